"""Errors and erasures on product and Reed–Muller codes. No peer decodes them at these sizes."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from benchmarks.reference import require_equal
from benchmarks.report import Row, time_row
from benchmarks.timing import in_turns
from benchmarks.workloads import BABY_BEAR, Workload, product, reed_muller
from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.fields.base import Array

_BUDGET = 0.3


def _decoded(code: PreparedCode, words: Array) -> Array:
    return code.decode(words).messages


def _row(name: str, code: PreparedCode, messages: Array, run: Callable[[], Array], at_most: float | None = None) -> Row:
    require_equal(run(), messages, name)
    times = in_turns({"encode": partial(code.encode, messages), "mend": run}, _BUDGET)
    return time_row(name, times["mend"], "its encoding", times["encode"], at_most)


def _at_the_radius(workload: Workload, count: int = 1, in_a_block: bool = False) -> Row:
    """A block of errors stops the rows and columns, and leaves the word to the method with the proof."""
    code, messages, rng = workload.code(), workload.messages(count), np.random.default_rng(2)
    words, errors = code.encode(messages), (code.describe()["designed_distance"] - 1) // 2
    keys = rng.random(words.shape) + (code.points().max(axis=1) if in_a_block else 0)
    wrong = np.arange(count)[:, None], keys.argsort(axis=1)[:, :errors]
    words[wrong] = code.field.add(words[wrong], code.field.array(rng.integers(1, code.field.order, (count, errors))))
    name = f"{workload.name}, {errors:,} errors" + " in one block" * in_a_block + f", batch {count:,}" * (count > 1)
    return _row(name, code, messages, partial(_decoded, code, words))


def _without_errors(workload: Workload, count: int) -> Row:
    code, messages = workload.code(), workload.messages(count)
    name = f"{workload.name}, no errors, batch {count}"
    return _row(name, code, messages, partial(_decoded, code, code.encode(messages)), at_most=4)


def _repair(workload: Workload, share: float) -> Row:
    """Each run has a pattern of its own, so none finds its solver in the cache."""
    code, messages, rng = workload.code(), workload.messages(1), np.random.default_rng(3)
    words = code.encode(messages)

    def recover() -> Array:
        erased = rng.random(words.shape) < share
        return code.recover(words * ~erased, erased)

    return _row(f"{workload.name}, {share:.0%} erased at random", code, messages, recover)


def grid_decoding(small: bool) -> Iterator[Row]:
    order = 16 if small else 256
    for workload in product(order, order), reed_muller(order, order // 2 - 1):
        yield _at_the_radius(workload)
        yield _at_the_radius(workload, in_a_block=True)
        yield _without_errors(workload, 256)
    yield _at_the_radius(reed_muller(2, 3, 8), 1000)
    yield _at_the_radius(reed_muller(2, 4, 10) if small else reed_muller(2, 8, 20))
    yield _at_the_radius(reed_muller(7, 3, 3) if small else reed_muller(31, 20, 4))
    yield _repair(product(BABY_BEAR, 32 if small else 512), 0.5 if small else 0.54)
