"""How a file is cut into blocks, and where each part of its parity file stands."""

import operator
from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show

MOST_BLOCKS = 2**16  # of both files together: the length of a Reed–Solomon code over GF(2^16)
HASH_BYTES = 16
PAGE_BYTES = 512
PAGE_PAYLOAD = 432
_LARGEST_FILE = 2**60
_MOST_REDUNDANCY = 1000
_SECTOR = 4096
_USUAL_BLOCKS = 2**15
_MOST_GROUPS = 16


@dataclass(frozen=True)
class Layout:
    """The parity file is its blocks in order, with equal groups of pages at both ends and evenly between."""

    size: int
    block_bytes: int
    parity_blocks: int

    @classmethod
    def chosen(cls, size: int, redundancy: Any, blocks: Any) -> "Layout":
        share = _read_share(redundancy)
        most = floor(MOST_BLOCKS / (1 + share))
        if blocks is None:
            # Whole sectors, so that a bad one costs one block. Two blocks at least, so that one can still match.
            count = min(_USUAL_BLOCKS, most)
            block_bytes = _rounded_up(size, count, _SECTOR) if size > _SECTOR else _rounded_up(size, 2, 2)
        elif isinstance(blocks, bool) or not hasattr(blocks, "__index__") or not 1 <= blocks <= most:
            raise InputError(
                f"blocks is {show(blocks)}, but must be from 1 to {most:,}: "
                f"with those of the parity there can be {MOST_BLOCKS:,}"
            )
        else:
            block_bytes = _rounded_up(size, operator.index(blocks), 4)
        return cls(size, block_bytes, ceil(-(-size // block_bytes) * share))

    @property
    def is_sound(self) -> bool:
        """Whether `chosen` could have given such sizes."""
        return (
            self.size <= _LARGEST_FILE
            and 2 <= self.block_bytes <= self.size + _SECTOR
            and not self.block_bytes % 2
            and self.blocks + self.parity_blocks <= MOST_BLOCKS
            and min(self.blocks, 1) <= self.parity_blocks <= self.blocks * _MOST_REDUNDANCY // 100
        )

    @property
    def blocks(self) -> int:
        return -(-self.size // self.block_bytes)

    @property
    def needed_pages(self) -> int:
        """Any so many pages give the hashes of all blocks."""
        return max(1, -(-(self.blocks + self.parity_blocks) * HASH_BYTES // PAGE_PAYLOAD))

    @property
    def pages(self) -> int:
        """Half of the file holds at most two thirds of the groups, and a quarter of the pages is enough."""
        return _rounded_up(4 * self.needed_pages + 28, 1, len(self._groups))

    @property
    def parity_size(self) -> int:
        return self.parity_blocks * self.block_bytes + self.pages * PAGE_BYTES

    def extents(self) -> list[tuple[int, int]]:
        """The offset and the length of each block of the file."""
        return [(start, min(self.block_bytes, self.size - start)) for start in range(0, self.size, self.block_bytes)]

    def parity_extents(self) -> list[tuple[int, int]]:
        size, group = self.block_bytes, self._group_bytes
        return [(t * size + bisect_right(self._groups, t) * group, size) for t in range(self.parity_blocks)]

    def page_offset(self, page: int) -> int:
        slot, group = divmod(page, len(self._groups))
        return self._groups[group] * self.block_bytes + group * self._group_bytes + slot * PAGE_BYTES

    @cached_property
    def _groups(self) -> list[int]:
        """How many parity blocks stand before each."""
        gaps = min(self.parity_blocks, _MOST_GROUPS - 1)
        return [group * self.parity_blocks // max(gaps, 1) for group in range(gaps + 1)]

    @cached_property
    def _group_bytes(self) -> int:
        return self.pages // len(self._groups) * PAGE_BYTES


def _rounded_up(total: int, parts: int, unit: int) -> int:
    return max(1, -(-total // (parts * unit))) * unit


def _read_share(percent: Any) -> Fraction:
    try:
        if not isinstance(percent, bool) and 0 < (number := float(percent)) <= _MOST_REDUNDANCY:
            return Fraction(repr(number)) / 100
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"redundancy is {show(percent)}, but must be a percentage above 0 and at most {_MOST_REDUNDANCY}")
