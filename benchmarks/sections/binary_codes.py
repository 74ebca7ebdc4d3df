"""Codes over GF(256), in batches. Speeds are in bytes of message, each side at the batch size that suits it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from math import isqrt
from typing import NamedTuple

from benchmarks.peers.galois_peers import galois_parity, galois_product
from benchmarks.peers.isal import isal_parity, isal_product
from benchmarks.peers.job import Job, NotInstalled
from benchmarks.peers.release import RELEASE, against_release, can_narrow
from benchmarks.reference import require_equal
from benchmarks.report import Row, skipped_row, throughput
from benchmarks.sections.shards import shard_rows
from benchmarks.timing import best_seconds, measure
from benchmarks.workloads import Workload, hermitian, product, reed_muller
from planecode import Encoder
from planecode.algorithms.fields.base import Array

_BATCHES = (64, 128, 256, 512, 1024, 4096)
_GALOIS_BATCHES = (16,)  # its speed does not depend on the batch
_BUDGET = 0.2


class Speed(NamedTuple):
    bytes_per_second: float
    setting: str


PeerSpeed = Callable[[], Speed]


def _best_batch(peer: Callable[[Array], Job], inputs: Array, expected: Array, batches: Sequence[int]) -> Speed:
    speeds = []
    for batch in batches:
        job = peer(inputs[:batch])
        result, seconds = measure(job.run, _BUDGET)
        require_equal(expected[:batch], job.read(result), f"{peer}, in a batch of {batch}")
        speeds.append(Speed(inputs[:batch].size / seconds, f"{job.setting}, batch {batch:,}"))
    return max(speeds)


def library_speed(workload: Workload, systematic: bool = False) -> Speed:
    code, messages = Encoder(**workload.body, systematic=systematic), workload.messages(max(_BATCHES))
    return max(
        Speed(messages[:batch].size / best_seconds(partial(code.encode, messages[:batch]), _BUDGET), f"batch {batch:,}")
        for batch in _BATCHES
    )


@cache
def parity_speed(workload: Workload, peer: Callable[[Array, Array], Job], batches: Sequence[int] = _BATCHES) -> Speed:
    """The peer applies the last n - k columns of the generator matrix, and is compared on those symbols."""
    code, messages = workload.code(), workload.messages(max(batches))
    k = code.message_length
    return _best_batch(partial(peer, code.generator_matrix()[:, k:]), messages, code.encode(messages)[:, k:], batches)


@cache
def product_speed(workload: Workload, peer: Callable[[Array, Array], Job], batches: Sequence[int] = _BATCHES) -> Speed:
    """The peer is given the first quarter of each of Planecode's codewords, and must find the other three."""
    code = workload.code()
    words, n, k = code.encode(workload.messages(max(batches))), isqrt(code.length), isqrt(code.message_length)
    line = workload.code(ys=[0], y_degree=0, systematic=True).generator_matrix()
    return _best_batch(partial(peer, line[:, k:]), words.reshape(-1, n, n)[:, :k, :k], words, batches)


def throughput_row(work: str, ours: Speed, name: str, peer: PeerSpeed, at_least: float | None = None) -> Row:
    try:
        theirs = peer()
    except NotInstalled as install:
        return skipped_row(work, name, install, at_least)
    figures = [throughput(speed.bytes_per_second) for speed in (ours, theirs)]
    ratio = ours.bytes_per_second / theirs.bytes_per_second
    return Row(
        f"{work} ({ours.setting})", figures[0], f"{name} ({theirs.setting})", figures[1], ratio, at_least=at_least
    )


def headline_hermitian(small: bool) -> Workload:
    """Toy sizes keep the field, which is the only one that ISA-L has."""
    return product(256, 16) if small else hermitian(256)


def headline_product(small: bool) -> Workload:
    return product(256, 16 if small else 256)


def _against_release(
    workload: Workload, systematic: bool, batch: int, at_least: float, budget: float, avx2_only: bool = False
) -> Row:
    work, messages = f"{'systematic' if systematic else 'plain'} {workload.name}", workload.messages(batch)
    try:
        with against_release(workload.body | {"systematic": systematic}, avx2_only) as rivals:
            theirs, ours, setting = rivals.race("encode", messages, budget)
    except NotInstalled as install:
        return skipped_row(work, f"release {RELEASE}", install, at_least)
    figures = [throughput(messages.nbytes / seconds) for seconds in (ours, theirs)]
    return Row(f"{work} (batch {batch:,})", figures[0], setting, figures[1], theirs / ours, at_least=at_least)


def _release_rows(small: bool) -> Iterator[Row]:
    """Each batch is 4 MiB of codewords, as a stream makes them."""
    if small:
        yield _against_release(hermitian(16), True, 64, 3, 0.05)
        return
    for avx2_only in (False, True)[: 1 + can_narrow()]:
        yield _against_release(hermitian(256), False, 1024, 1.5, 1.0, avx2_only)
    yield _against_release(hermitian(256), True, 1024, 3, 1.0)
    yield _against_release(product(256, 256), True, 64, 3, 1.0)
    yield _against_release(reed_muller(256, 127), True, 64, 7, 1.0)


def binary_codes(small: bool) -> Iterator[Row]:
    curve = headline_hermitian(small)
    row = partial(throughput_row, curve.name, library_speed(curve))
    yield row("ISA-L", partial(parity_speed, curve, isal_parity), 25)
    yield row("galois", partial(parity_speed, curve, galois_parity, _GALOIS_BATCHES))
    grid = headline_product(small)
    row = partial(throughput_row, grid.name, library_speed(grid))
    yield row("ISA-L on rows, then columns", partial(product_speed, grid, isal_product), 3)
    yield row("galois on rows, then columns", partial(product_speed, grid, galois_product, _GALOIS_BATCHES))
    yield from _release_rows(small)
    yield from shard_rows(small)
