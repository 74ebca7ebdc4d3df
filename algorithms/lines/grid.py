"""Maps on a grid that are a map on every line of one axis after the other.

A grid is one row of an array, in which the first axis runs fastest.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import prod
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.lines.choice import CheapestMap, Way, batch_class, cheapest
from planecode.algorithms.lines.line import Line
from planecode.algorithms.lines.strips import StripMap
from planecode.algorithms.polynomials.cost import Cost, pass_cost
from planecode.algorithms.polynomials.multipoint import evaluation_cost

MOST_ENTRIES = 2**50  # that a cost counts in the grid around a few chosen points. No limit admits so many.
_RUN_BYTES = 2**19  # of grids that stay in the cache between their rows and their columns
_BATCH = 256  # messages, by which the price of each further one is found


class AxisStep(NamedTuple):
    """The work along one axis, for one grid."""

    axis: int
    inputs: int  # of each line
    outputs: int
    lines: int


def axis_steps(inputs: Sequence[int], outputs: Sequence[int]) -> list[AxisStep]:
    """From grids with the first sides to grids with the second. An axis of one point has nothing to do."""
    steps = []
    entries = prod(inputs)
    for axis, (before, after) in enumerate(zip(inputs, outputs, strict=True)):
        if max(before, after) > 1:
            steps.append(AxisStep(axis, before, after, min(entries // before, MOST_ENTRIES)))
        entries = entries // before * after
    return steps


def corner_positions(sides: Sequence[int], corner: Sequence[int]) -> Array:
    """Of the box with the sides `corner` at the start of a grid, rising."""
    positions = np.zeros(1, np.int64)
    stride = 1
    for side, length in zip(sides, corner, strict=True):
        positions = (stride * np.arange(length)[:, None] + positions).ravel()
        stride *= side
    return positions


def widest_grid(steps: Sequence[AxisStep]) -> int:
    return max((step.lines * max(step.inputs, step.outputs) for step in steps), default=1)


def grid_evaluation_cost(field: Field, steps: Sequence[AxisStep], lines: Sequence[Line] | None) -> tuple[Cost, float]:
    """With the nanoseconds to prepare. Without `lines`, the points are taken to have no structure."""
    one, setup = _evaluation_cost(field, steps, lines, 1)
    if lines is None:
        return one, setup
    # A batch may take other ways than one message does.
    each = min(_evaluation_cost(field, steps, lines, _BATCH)[0].time(_BATCH) / _BATCH, one.time())
    return Cost(one.time() - each, each, one.bytes, one.peak), setup


def cheapest_evaluation(lines: Sequence[Line], step: AxisStep, messages: int) -> Way:
    rows = batch_class(messages * step.lines)
    return cheapest(lines[step.axis].evaluations(step.inputs, rows), rows)


def _evaluation_cost(
    field: Field, steps: Sequence[AxisStep], lines: Sequence[Line] | None, messages: int
) -> tuple[Cost, float]:
    total = Cost(bytes=2 * widest_grid(steps) * field.dtype.itemsize)
    setup = 0.0
    for step in steps:
        rows = batch_class(messages * step.lines)
        turns = len(steps) > 1
        if lines is None:
            cost = evaluation_cost(field, 1, step.outputs, step.inputs, rows)
            setup += 30 * cost.time()
        else:
            way = cheapest_evaluation(lines, step, messages)
            cost = way.cost
            setup += way.setup
            turns &= way.name != "coset" or len(steps) > 2
        total += cost.repeated(step.lines) + pass_cost(field, step.outputs * step.lines * (2 if turns else 0.5))
    return total, setup


class AlongAxes:
    """Applies one map to every line of each step's axis."""

    def __init__(self, steps: Sequence[AxisStep], maps: Sequence[LinearMap], lanes: int = 1) -> None:
        self.steps = steps
        self.maps = maps
        self._lanes = lanes

    @classmethod
    def evaluation(cls, lines: Sequence[Line], lengths: Sequence[int]) -> "AlongAxes":
        """From boxes of coefficients with these sides. What one message takes is built at once."""
        steps = axis_steps(lengths, [len(line) for line in lines])
        found = cls(
            steps, [lines[step.axis].evaluator(step.inputs) for step in steps], max(line.lanes for line in lines)
        )
        found.for_grids(1)
        return found

    def batch(self, entries: int) -> int:
        """How many grids one call should take, for the cache to hold so many entries and the lanes to be full."""
        lines = min((step.lines for step in self.steps), default=1)
        return max(entries // widest_grid(self.steps), self._lanes // lines, 1)

    def for_grids(self, count: int) -> LinearMap:
        """The map that so many grids take."""
        maps = [
            apply.for_rows(count * step.lines) if isinstance(apply, CheapestMap) else apply
            for step, apply in zip(self.steps, self.maps, strict=True)
        ]
        if len(maps) == 1:
            return maps[0]
        if len(maps) == 2 and isinstance(maps[0], StripMap) and isinstance(maps[1], StripMap):
            return _BothAxesInPlace(maps[0], maps[1], self.steps[1].inputs, self.steps[0].inputs)
        return _Turning(self.steps, maps)

    def __call__(self, grids: Array) -> Array:
        return self.for_grids(len(grids))(grids)


@dataclass(frozen=True, eq=False)
class _Turning:
    steps: Sequence[AxisStep]
    maps: Sequence[LinearMap]

    def __call__(self, grids: Array) -> Array:
        count = len(grids)
        for step, apply in zip(self.steps, self.maps, strict=True):
            lines = apply(grids.reshape(-1, step.inputs))
            # The axis that is done becomes the slowest, so that after the last all are in order again.
            grids = lines.reshape(count, -1, step.outputs).transpose(0, 2, 1)
        return grids.reshape(count, -1)


def _cached_runs(results: Array) -> Iterator[slice]:
    step = max(1, _RUN_BYTES // max(results[:1].nbytes, 1))
    return (slice(first, first + step) for first in range(0, len(results), step))


def _columns_of(grids: Array) -> Array:
    return grids.swapaxes(1, 2)


class _BothAxesInPlace(LimbMap):
    """For grids of `rows` by `columns` inputs. Neither map has fewer outputs than inputs."""

    def __init__(self, in_x: StripMap, in_y: StripMap, rows: int, columns: int) -> None:
        self.field = in_x.field
        self.in_x = in_x
        self.in_y = in_y
        self.shape = rows, columns

    def on_limbs(self, rows: Array) -> Array:
        count, _, limbs = rows.shape
        grids = rows.reshape(count, *self.shape, limbs)
        results = np.empty((count, self.in_y.outputs, self.in_x.outputs, limbs), np.uint64)
        for run in _cached_runs(results):
            top = results[run, : self.shape[0]]
            self.in_x.write(grids[run], top)
            self.in_y.write(_columns_of(top), _columns_of(results[run]))  # a strip is read before it is written
        return results.reshape(count, self.in_y.outputs * self.in_x.outputs, limbs)


def corner_extension(
    corner: tuple[int, int], shape: tuple[int, int], in_x: LinearMap | None, in_y: LinearMap | None
) -> LinearMap:
    """From the first corner of a grid to all of it: each row is extended, and then each column.

    Both pairs are rows and columns. A map gives the rest of a line from its start, and is None if there is no rest.
    """
    if (in_x or in_y) and isinstance(in_x, StripMap | None) and isinstance(in_y, StripMap | None):
        return _CornerInPlace(corner, shape, in_x, in_y)
    return _CornerByTurning(corner, shape, in_x, in_y)


class _CornerByTurning:
    def __init__(
        self, corner: tuple[int, int], shape: tuple[int, int], in_x: LinearMap | None, in_y: LinearMap | None
    ) -> None:
        self.corner = corner
        self.shape = shape
        self.in_x = in_x
        self.in_y = in_y

    def __call__(self, messages: Array) -> Array:
        count = len(messages)
        rows, columns = self.corner
        words = np.empty((count, *self.shape), messages.dtype)
        words[:, :rows, :columns] = messages.reshape(count, rows, columns)
        if self.in_x is not None:
            words[:, :rows, columns:] = self.in_x(messages.reshape(-1, columns)).reshape(count, rows, -1)
        if self.in_y is not None:
            below = self.in_y(_columns_of(words[:, :rows]).reshape(-1, rows))
            words[:, rows:] = _columns_of(below.reshape(count, self.shape[1], -1))
        return words.reshape(count, -1)


class _CornerInPlace(LimbMap):
    def __init__(
        self, corner: tuple[int, int], shape: tuple[int, int], in_x: StripMap | None, in_y: StripMap | None
    ) -> None:
        self.field = next(apply.field for apply in (in_x, in_y) if apply)
        self.corner = corner
        self.shape = shape
        self.in_x = in_x
        self.in_y = in_y

    def on_limbs(self, rows: Array) -> Array:
        count, _, limbs = rows.shape
        height, width = self.corner
        messages = rows.reshape(count, height, width, limbs)
        words = np.empty((count, *self.shape, limbs), np.uint64)
        # Where a word is a single line, a short run of words would leave lanes of the strips idle.
        for run in _cached_runs(words) if min(self.shape) > 1 else [slice(None)]:
            top = words[run, :height]
            top[:, :, :width] = messages[run]
            if self.in_x:
                self.in_x.write(messages[run], top[:, :, width:])
            if self.in_y:
                self.in_y.write(_columns_of(top), _columns_of(words[run, height:]))
        return words.reshape(count, prod(self.shape), limbs)
