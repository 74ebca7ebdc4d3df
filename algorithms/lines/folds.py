"""Number-theoretic transforms of one line at a time, and the choice between these and lines side by side.

A line of A·B symbols is *folded* into a strip of A slots and B lanes. As coefficients, lane b is then the fᵦ in
f = Σ x^b·fᵦ(x^B). Transforming the lanes leaves in slot a the remainder of f modulo x^B - ρ^B, where ρ is leaf a·B.
The *twist* multiplies its coefficient b by ρ^b. A transform of length B across the slot then gives f at the leaves from
a·B on. This is Bailey's four-step FFT.
"""

from collections.abc import Callable
from functools import cached_property, partial
from math import log2, prod

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import limb_count
from planecode.algorithms.kernels.memory import scratch
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.lines.strip_arithmetic import Arithmetic, lane_bytes
from planecode.algorithms.lines.strips import SideBySide, Steps, StripMap, butterfly_time, strip_cost
from planecode.algorithms.polynomials.cost import Cost

LEAST_FOLDED = LANE_STEP**2
_LARGEST_STRIP = 2**26  # bytes of lines side by side
_HIGHEST_UNREDUCED = 2**14  # slots: an inverse and a forward transform then have fewer levels than digits have room for
_LANES = 64  # of a folded line, and of the slots that are turned together, which then stay in the cache


def needs_folding(field: Field, slots: int) -> bool:
    """Whether such lines take too much memory side by side."""
    return slots * LANE_STEP * lane_bytes(field) > _LARGEST_STRIP


def transform_cost(field: Field, slots: int, size: int, transforms: float, moved: int, lines: int) -> Cost:
    """Of so many transforms of a size on each line, with `moved` symbols read or written."""
    cost = _folded_cost if _folds(field, slots, size, lines) else strip_cost
    return cost(field, slots, size, transforms, moved, lines)


def _folds(field: Field, slots: int, size: int, lines: int) -> bool:
    if size < LEAST_FOLDED:
        return False
    work = field, slots, size, slots / size + 1, slots, lines
    return needs_folding(field, slots) or _folded_cost(*work).time(lines) < strip_cost(*work).time(lines)


def _folded_cost(field: Field, slots: int, size: int, transforms: float, moved: int, lines: int) -> Cost:
    """The twist and the turns take about three butterflies for each symbol."""
    memory = slots * lane_bytes(field)
    arithmetic = transforms * size * (log2(size) / 2 + 3) * butterfly_time(field, memory)
    calls = (4 + transforms * (1 + size / _LANES**2)) * field.prices.call
    each = calls + arithmetic + moved * limb_count(field) * field.prices.word_product
    return Cost(field.costs.call, each, 4 * memory, 3 * memory)


class Transform(StripMap):
    """Each call takes the cheaper layout for its number of lines."""

    def __init__(self, arithmetic: Arithmetic, steps: Steps) -> None:
        self.field = arithmetic.field
        self.outputs = len(steps.targets)
        self._arithmetic = arithmetic
        self._steps = steps

    def write(self, source: Array, target: Array) -> None:
        steps = self._steps
        groups, lines, inputs, limbs = source.shape
        if (inputs, limbs) != (len(steps.sources), limb_count(self.field)) or (
            target.shape != (groups, lines, self.outputs, limbs)
        ):
            raise ValueError(f"cannot transform shape {source.shape} into {target.shape}")  # no kernel checks bounds
        if _folds(self.field, steps.slots, steps.size, groups * lines):
            for line in np.ndindex(groups, lines):
                self._folded.write(source[line], target[line])
        else:
            self._side_by_side.write(source, target)

    @cached_property
    def _folded(self) -> "Folded":
        return Folded(self._arithmetic, self._steps)

    @cached_property
    def _side_by_side(self) -> SideBySide:
        return SideBySide(self._arithmetic, self._steps)


class Folded:
    """For a size of at least LEAST_FOLDED. Symbol i lies in lane i mod B of slot ⌊i/B⌋."""

    def __init__(self, arithmetic: Arithmetic, steps: Steps) -> None:
        self.arithmetic = arithmetic
        self.steps = steps
        self.lanes = min(steps.size // LANE_STEP, _LANES)
        self.height = steps.size // self.lanes
        self._reads_in_place = _are_first(steps.sources, steps.size)
        self._writes_in_place = _are_first(steps.targets, steps.slots)
        self.before = self._table(steps.before, steps.sources, steps.size)
        self.between = self._table(steps.between, None, steps.size)
        self.after = self._table(steps.after, steps.targets, steps.slots)
        if steps.interpolates:
            self.untwists = arithmetic.untwists(steps.size, self.lanes)
        if steps.node is not None:
            self.twists = arithmetic.twists(steps.node * steps.size, steps.slots, self.lanes)

    def write(self, source: Array, target: Array) -> None:
        """Both have shape (positions, limbs)."""
        arithmetic = self.arithmetic
        steps = self.steps
        strip, turned = self._space()
        first = strip[: self.height]
        arithmetic.read_folded(source if self._reads_in_place else _placed(source, steps.sources, steps.size), first)
        if self.before is not None:
            arithmetic.multiply(first, self.before)
        if steps.interpolates:
            for run in _runs(first, turned):
                self._across(first[run], turned, arithmetic.inverse)
                arithmetic.multiply(first[run], self.untwists[run])
            arithmetic.inverse(first)
        if self.between is not None:
            arithmetic.multiply(first, self.between)
        elif steps.interpolates and self.height > _HIGHEST_UNREDUCED:
            arithmetic.reduce(first)
        if steps.node is not None:
            arithmetic.forward(strip, self.height, steps.node)
            forward = partial(arithmetic.forward, size=self.lanes, node=0)
            for run in _runs(strip, turned):
                arithmetic.multiply(strip[run], self.twists[run])
                self._across(strip[run], turned, forward)
        if self.after is not None:
            arithmetic.multiply(strip, self.after)
        if self._writes_in_place:
            arithmetic.write_folded(target, strip)
        else:
            symbols = np.empty((steps.slots, target.shape[1]), np.uint64)
            arithmetic.write_folded(symbols, strip)
            target[...] = symbols.take(steps.targets, axis=0)

    def _space(self) -> tuple[Array, Array]:
        """The strip, and room for some of its slots when they are turned."""
        rows = self.arithmetic.rows
        shape = self.steps.slots // self.lanes, rows, self.lanes
        turned = self.lanes, rows, min(self.height, _LANES)
        entries = prod(shape) + prod(turned)
        space = scratch(entries, self.arithmetic.dtype)
        return space[: prod(shape)].reshape(shape), space[prod(shape) : entries].reshape(turned)

    def _across(self, slots: Array, turned: Array, transform: Callable[[Array], None]) -> None:
        self.arithmetic.turn(slots, turned)
        transform(turned)
        self.arithmetic.turn(turned, slots)

    def _table(self, factors: Array | None, places: Array | None, count: int) -> Array | None:
        if factors is None:
            return None
        placed = _placed(factors, np.arange(len(factors)) if places is None else places, count)
        return self.arithmetic.lane_factors(placed, self.lanes)


def _runs(strip: Array, turned: Array) -> list[slice]:
    return [slice(start, start + turned.shape[2]) for start in range(0, len(strip), turned.shape[2])]


def _are_first(places: Array, count: int) -> bool:
    return np.array_equal(places, np.arange(count))


def _placed(symbols: Array, places: Array, count: int) -> Array:
    """With zeros at the other places."""
    result = np.zeros((count, symbols.shape[1]), np.uint64)
    for limb in range(symbols.shape[1]):  # NumPy is slow on many short rows
        result[:, limb][places] = symbols[:, limb]
    return result
