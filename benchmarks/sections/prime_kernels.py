"""Evaluation and composition over prime fields, against the first release."""

from collections.abc import Iterator, Mapping

from benchmarks.peers.job import NotInstalled
from benchmarks.peers.release import RELEASE, against_release, can_narrow
from benchmarks.report import Row, skipped_row, speed_row
from benchmarks.workloads import BABY_BEAR, PRIME_31, PRIME_61, Workload, composition, random_points


def _rows(workload: Workload, targets: Mapping[int, float | None], avx2_only: bool, budget: float) -> Iterator[Row]:
    """`targets` has one for each size of batch."""
    try:
        with against_release(workload.body, avx2_only) as rivals:
            for batch, target in targets.items():
                theirs, ours, setting = rivals.race("encode", workload.messages(batch), budget, batch)
                work = f"{workload.name}, {f'each of {batch} messages' if batch > 1 else 'one message'}"
                yield speed_row(work, ours, setting, theirs, target)
    except NotInstalled as install:
        yield skipped_row(workload.name, f"release {RELEASE}", install, targets[1])


def prime_kernels(small: bool) -> Iterator[Row]:
    n, budget = (1024, 0.1) if small else (65536, 3.0)
    for avx2_only in (False, True)[: 1 + can_narrow()]:
        yield from _rows(random_points(PRIME_31, n), {1: 1.5, 32: 2.5}, avx2_only, budget)
        yield from _rows(composition(PRIME_61, n, True), {1: 1.5}, avx2_only, budget)
    yield from _rows(random_points(BABY_BEAR, n), {1: 4, 32: None}, False, budget)
    yield from _rows(random_points(PRIME_61, n), {1: None}, False, budget)
