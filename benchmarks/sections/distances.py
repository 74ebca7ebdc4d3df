"""Minimum distances and weight distributions of random codes, from their generator matrices."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf
from typing import Any

import numpy as np

from benchmarks.peers.guava import run_guava
from benchmarks.peers.job import NotInstalled
from benchmarks.report import Row, duration, skipped_row, speed_row
from benchmarks.timing import measure
from planecode.algorithms.distance.minimum import lightest_codeword
from planecode.algorithms.distance.weights import weight_distribution
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.notation.fields import make_field

_MOST_SECONDS = 40.0  # for GUAVA
# The field, the length, the rank, GUAVA's functions that can end on such a code, and the target.
_DISTANCES = [
    (2, 120, 60, ["MinimumWeight"], 10),
    (3, 72, 36, ["MinimumWeight"], 10),
    (4, 24, 12, ["WeightDistribution", "MinimumDistance"], 100),
    (16, 14, 7, ["WeightDistribution", "MinimumDistance"], 100),
]


def _distance(field: Field, generator: Array) -> int:
    return int(np.count_nonzero(lightest_codeword(StandardForm.from_generator(field, generator))))


def _weights(field: Field, generator: Array) -> list[int]:
    return weight_distribution(StandardForm.from_generator(field, generator))


def _row(
    what: str, ours: Callable[[Field, Array], Any], order: int, length: int, rank: int, theirs: list[str], target: int
) -> Row:
    field = make_field(order)
    generator = field.random((rank, length), np.random.default_rng(0))
    work = f"{what} of a random [{length}, {rank}] code over GF({order})"
    ours(field, generator)  # loads the kernels
    answer, seconds = measure(partial(ours, field, generator))
    times: dict[str, float] = {}
    for function in theirs:
        try:
            found, times[function] = run_guava(function, field, generator, min([_MOST_SECONDS, *times.values()]))
        except NotInstalled as install:
            return skipped_row(work, "GUAVA", install, target)
        if isinstance(found, list) and ours is _distance:
            found = int(np.flatnonzero(found)[1])
        assert found in (None, answer), f"{function} gives {found}, and Planecode {answer}"
    fastest = min(times, key=times.__getitem__)
    if times[fastest] == inf:
        return Row(work, duration(seconds), f"GUAVA `{fastest}`", f"stopped after {duration(_MOST_SECONDS)}")
    return speed_row(work, seconds, f"GUAVA `{fastest}`", times[fastest], target)


def distances(small: bool) -> Iterator[Row]:
    shrink = 3 if small else 1
    for order, length, rank, functions, target in _DISTANCES[: 1 if small else None]:
        yield _row("distance", _distance, order, length // shrink, rank // shrink, functions, target)
    yield _row("weights", _weights, 2, 58 // shrink, 29 // shrink, ["WeightDistribution"], 10)
