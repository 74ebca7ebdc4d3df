"""Additive FFTs as steps of a program, truncated to what is known and what is wanted.

The points of a line are *in binary order*: point i is point 0 plus a sum of fixed vectors, one for each bit of i.
0, 1, 2, … are so, and so is any sorted coset of a subspace. Coefficients are those of the basis of Lin, Chung and Han
(2014), whose polynomial j has degree j. So a polynomial's degree shows in them, and they need never be converted.
"""

from typing import Protocol

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.program import ABSENT, Program

BLOCK = 64  # slots that stay in the first-level cache together


class Known(Protocol):
    def fetch(self, first: int, slot: int, size: int) -> int:
        """Where a block's values are. It may put them at `slot`."""


class Wanted(Protocol):
    def any(self, first: int, size: int) -> bool:
        """Whether a value of this block is wanted. No known one is."""

    def slot(self, first: int, size: int) -> int:
        """Where to compute a block's values."""

    def deliver(self, first: int, slot: int, size: int) -> None:
        """Take them from there."""


def numbered(indices: Array, size: int) -> Array:
    """For each index below `size`, where it stands among `indices`."""
    numbers = np.full(size, ABSENT)
    numbers[indices] = np.arange(len(indices))
    return numbers


class InShards:
    """Value i is shard numbers[i], and is multiplied on its way by the program's constant `scales` + i."""

    def __init__(self, program: Program, numbers: Array, scales: int | None = None) -> None:
        self.program = program
        self.numbers = numbers.tolist()
        self.scales = scales
        self._before = [0, *np.cumsum(numbers != ABSENT).tolist()]

    def fetch(self, first: int, slot: int, size: int) -> int:
        self.program.load(slot, *self._block(first, size))
        return slot

    def any(self, first: int, size: int) -> bool:
        return bool(self._before[first + size] > self._before[first])

    def slot(self, first: int, size: int) -> int:
        return self.program.reserve(size)

    def deliver(self, first: int, slot: int, size: int) -> None:
        self.program.store(slot, *self._block(first, size))

    def _block(self, first: int, size: int) -> tuple[list[int], int | None]:
        return self.numbers[first : first + size], None if self.scales is None else self.scales + first


class InRow:
    """Value i is in slot `row` + i. Those from `start` to `stop` are wanted."""

    def __init__(self, program: Program, row: int, start: int, stop: int) -> None:
        self.program = program
        self.row = row
        self.start = start
        self.stop = stop

    def fetch(self, first: int, slot: int, size: int) -> int:
        return self.row + first

    def any(self, first: int, size: int) -> bool:
        return max(first, self.start) < min(first + size, self.stop)

    def slot(self, first: int, size: int) -> int:
        return self.row + first if first + size <= self.stop else self.program.reserve(size)

    def deliver(self, first: int, slot: int, size: int) -> None:
        self.program.copy(self.row + first, slot, min(size, self.stop - first))


def binary_order(points: Array) -> Array | None:
    """Rows of points, continued to a power of two, if all are in binary order with the same independent vectors."""
    offsets = points[0, :1] * 0
    while len(offsets) < points.shape[1]:
        offsets = np.concatenate([offsets, offsets ^ points[0, len(offsets)] ^ points[0, 0]])
    whole = points[:, :1] ^ offsets
    is_subspace = np.count_nonzero(offsets) == len(offsets) - 1
    return whole if is_subspace and np.array_equal(whole[:, : points.shape[1]], points) else None


def transform(program: Program, target: int, source: int, size: int, twiddles: int, inverse: bool) -> None:
    """A whole block that fits the cache, level by level."""
    levels = size.bit_length() - 1
    passes = [(1 << level, min(levels - level, 2)) for level in range(0, levels, 2)]
    for span, depth in passes if inverse else passes[::-1]:
        program.butterflies(target, source, size, span, twiddles, inverse, depth)
        source = target
    program.copy(target, source, size)


class AdditiveLine:
    """The points with these `twiddles`, which the program keeps from index `table` on.

    A block is `size` points from index `first`, for a power of two that divides `first`.
    """

    def __init__(self, program: Program, twiddles: Array, table: int) -> None:
        self.program = program
        self.twiddles = twiddles
        self.table = table

    def interpolate(self, target: int, first: int, size: int, values: Known) -> None:
        """The coefficients of a block."""
        if size <= BLOCK:
            transform(self.program, target, values.fetch(first, target, size), size, self.table + first, True)
            return
        depth = 1 if size == 2 * BLOCK else 2
        for at in range(0, size, size >> depth):
            self.interpolate(target + at, first + at, size >> depth, values)
        self.program.butterflies(target, target, size, size >> depth, self.table + first, True, depth)

    def evaluate(self, source: int, length: int, first: int, size: int, wanted: Wanted) -> None:
        """The wanted values on a block, of the `length` coefficients at `source`, which stay as they are."""
        if not wanted.any(first, size):
            return
        program = self.program
        half = size // 2
        with program.scope():
            if (length == size and wanted.any(first, half) and wanted.any(first + half, half)) or size == 1:
                self._evaluate_whole(wanted.slot(first, size), source, first, size, wanted)
            elif length <= half:
                self.evaluate(source, length, first, half, wanted)
                self.evaluate(source, length, first + half, half, wanted)
            else:
                part = program.reserve(half)
                upper = length - half
                twiddle = int(self.twiddles[first + half])
                program.copy(part + upper, source + upper, half - upper)
                for start, multiple in ((first, twiddle), (first + half, twiddle ^ 1)):
                    if wanted.any(start, half):
                        program.combine(part, source, multiple, source + half, upper)
                        self.evaluate(part, half, start, half, wanted)

    def _evaluate_whole(self, target: int, source: int, first: int, size: int, wanted: Wanted) -> None:
        if size <= BLOCK:
            transform(self.program, target, source, size, self.table + first, False)
            wanted.deliver(first, target, size)
            return
        depth = 1 if size == 2 * BLOCK else 2
        self.program.butterflies(target, source, size, size >> depth, self.table + first, False, depth)
        for at in range(0, size, size >> depth):
            if wanted.any(first + at, size >> depth):
                self._evaluate_whole(target + at, target + at, first + at, size >> depth, wanted)

    def complete(
        self, values: Known, known: int, upper: int, length: int, wanted: Wanted, target: int | None = None
    ) -> None:
        """The wanted values of a polynomial of `length` coefficients, from its first `known` values.

        Coefficient i, from `known` on, is in slot `upper` + i. Those before go to `target`, if there is one, which may
        be `upper`. This is van der Hoeven's truncated inverse, which meets the other values on its way.
        """
        _TruncatedInverse(self, values, wanted).solve(target, 0, len(self.twiddles), known, upper, length)


class _TruncatedInverse:
    def __init__(self, line: AdditiveLine, values: Known, wanted: Wanted) -> None:
        self.line = line
        self.program = line.program
        self.values = values
        self.wanted = wanted

    def solve(self, target: int | None, first: int, size: int, known: int, upper: int, length: int) -> None:
        if target is None and not self.wanted.any(first, size):
            return
        if not known:
            self.line.evaluate(upper, length, first, size, self.wanted)
        elif known == size:
            assert target is not None
            self.line.interpolate(target, first, size, self.values)
        else:
            with self.program.scope():
                split = self._past_half if known > size // 2 else self._within_half
                split(target, first, size // 2, known, upper, length)

    def _past_half(self, target: int | None, first: int, half: int, known: int, upper: int, length: int) -> None:
        """The lower half is interpolated. The upper half's coefficients are those plus the polynomial's upper ones."""
        program = self.program
        twiddle = int(self.line.twiddles[first + half])
        rest = known - half
        low = program.reserve(half) if target is None else target
        self.line.interpolate(low, first, half, self.values)
        high = self._sum(low, 1, upper + half, rest, length - half, half)
        self.solve(None if target is None else low + half, first + half, half, rest, high, half)
        if target is not None:
            program.combine(low + half, low + half, 1, low, rest)
            program.combine(low, low, twiddle, low + half, rest)
            program.combine(low + rest, low + rest, twiddle, upper + known, length - known)

    def _within_half(self, target: int | None, first: int, half: int, known: int, upper: int, length: int) -> None:
        program = self.program
        twiddle = int(self.line.twiddles[first + half])
        wanted = self.wanted
        top = max(length - half, 0)
        goes_on = wanted.any(first + half, half)
        low = self._sum(upper, twiddle, upper + half, known, top, half)
        lower_length = min(length, half)
        solved = program.reserve(known) if target is None and goes_on else target
        self.solve(solved, first, half, known, low, lower_length)
        if solved is None:
            return
        if goes_on:
            high = solved
            if length > known:
                high = program.reserve(half)
                for source, start, stop in ((solved, 0, known), (low, known, lower_length)):
                    middle = min(max(top, start), stop)
                    program.combine(high + start, source + start, 1, upper + half + start, middle - start)
                    program.copy(high + middle, source + middle, stop - middle)
            self.line.evaluate(high, lower_length, first + half, half, wanted)
        if target is not None:
            program.combine(target, target, twiddle, upper + half, min(known, top))

    def _sum(self, source: int, multiple: int, term: int, start: int, middle: int, stop: int) -> int:
        """Where source + multiple·term is, from `start` to `stop`. The term is zero from `middle` on."""
        if middle <= start or not multiple:
            return source
        total = self.program.reserve(stop - start) - start
        self.program.combine(total + start, source + start, multiple, term + start, middle - start)
        self.program.copy(total + middle, source + middle, stop - middle)
        return total
