"""Where the values of a line come from, and where they go: shards, or a row of slots."""

from typing import Protocol

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.program import ABSENT, Program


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
