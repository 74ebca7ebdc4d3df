"""Systematic encoding, and messages back from whole words, on the structured families."""

from collections.abc import Iterator
from functools import partial

from benchmarks.peers.isal import isal_parity, isal_product
from benchmarks.reference import require_equal
from benchmarks.report import Row, time_row
from benchmarks.sections.binary_codes import (
    headline_hermitian,
    headline_product,
    library_speed,
    parity_speed,
    product_speed,
    throughput_row,
)
from benchmarks.timing import best_seconds, measure
from benchmarks.workloads import BLS12_381, PRIME_31, Workload, hermitian, product, reed_muller

_BUDGET = 0.3


def _cases(small: bool) -> Iterator[tuple[Workload, int, str]]:
    """Each with a number of messages, and a name."""
    order, side, prime = (16, 16, 31) if small else (256, 256, 1021)
    binary = hermitian(order), product(order, side), reed_muller(order, order // 2 - 1)
    odd = hermitian(9 if small else 31**2), product(PRIME_31, side), reed_muller(prime, prime * 49 // 100)
    for workload in (*binary, *odd, product(BLS12_381, side)):
        yield workload, 1, workload.name
        if workload in binary:
            yield workload, 256, f"{workload.name}, batch 256"


def systematic(small: bool) -> Iterator[Row]:
    curve, grid = headline_hermitian(small), headline_product(small)
    for workload, name, peer in (
        (curve, "ISA-L", partial(parity_speed, curve, isal_parity)),
        (grid, "ISA-L on rows, then columns", partial(product_speed, grid, isal_product)),
    ):
        yield throughput_row(f"systematic {workload.name}", library_speed(workload, systematic=True), name, peer)
    for workload, count, name in _cases(small):
        code, plain, messages = workload.encoder(systematic=True), workload.encoder(), workload.messages(count)
        words, seconds = measure(partial(code.encode, messages), _BUDGET)
        require_equal(words[:, code.information_set()], messages, f"the information set of {name}")
        require_equal(words, plain.encode(plain.recover(words)), f"a systematic word of {name}")
        encoding = best_seconds(partial(plain.encode, messages), _BUDGET)
        yield time_row(f"systematic {name}", seconds, "its plain encoding", encoding)


def recovery(small: bool) -> Iterator[Row]:
    for workload, count, name in _cases(small):
        code, messages = workload.encoder(), workload.messages(count)
        words, encoding = measure(partial(code.encode, messages), _BUDGET)
        recovered, seconds = measure(partial(code.recover, words), _BUDGET)
        require_equal(recovered, messages, f"recovery of {name}")
        yield time_row(name, seconds, "its encoding", encoding, at_most=5)
