"""Programs for shards as systematic encoders of words."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.lanes import CACHE_BYTES, aligned_rows, arena, whole_vectors
from planecode.algorithms.fields.binary.shard_map import ShardMap
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.rearrange import TRANSPOSE_WORK
from planecode.algorithms.kernels.binary.words import MOST_LANES, word_encoder


def runs_of(*lists: Array) -> Array:
    """A row for each stretch in which all these lists rise by ones: the first entry of each, and the length."""
    breaks = np.any([np.diff(entries, prepend=-2) != 1 for entries in lists], axis=0)
    starts = np.flatnonzero(breaks)
    return np.stack([*(entries[starts] for entries in lists), np.diff(starts, append=len(breaks))], axis=1)


class WordMap:
    """From (r, k) messages, which stand at `information`, to (r, n) codewords. Each lane has a word."""

    def __init__(self, shards: ShardMap, information: Array, parity: Array) -> None:
        self.field = shards.field
        self.k = len(information)
        self.n = len(information) + len(parity)
        # Only the blocks of positions that hold some parity are transposed. The message is copied over them.
        blocks = np.unique(parity // LANES)
        transposed = runs_of(blocks[blocks < self.n // LANES]) * LANES
        if blocks[-1] == self.n // LANES:
            transposed = np.vstack([transposed, [max(self.n - LANES, 0), min(self.n, LANES)]])
        self._runs = transposed, runs_of(np.arange(self.k), information)
        self._slots = self.k + self.n + shards.slots
        self._slots_across = 0
        self._along = self._across = shards.bind(1 + np.arange(self.k), 1 + self.k + parity)

    def __call__(self, messages: Array) -> Array:
        return self._encode(messages.reshape(1, len(messages), self.k), len(messages))[0]

    def _encode(self, messages: Array, lines: int) -> Array:
        dtype = self.field.dtype
        count = len(messages)
        words = aligned_rows(dtype, count * lines, self.n).reshape(count, lines, self.n)
        most = min(max(CACHE_BYTES // (self._slots * dtype.itemsize) & -LANES, LANES), MOST_LANES)
        pieces = -(-messages.shape[1] // most)
        lanes = whole_vectors(-(-messages.shape[1] // pieces))
        size = TRANSPOSE_WORK + self._slots * lanes + self._slots_across * MOST_LANES
        scratch = arena(size * dtype.itemsize).view(dtype)
        encode = word_encoder(self.field.path)
        encode(np.ascontiguousarray(messages), words, scratch, lanes, self._runs, self._along, self._across)
        return words


class ProductMap(WordMap):
    """For a product code with at least 64 x's. The lanes have the rows of one word, and then its columns.

    `along` and `across` extend a row and a column. Each pair of sizes is the dimension and the length.
    """

    def __init__(self, along: ShardMap, row: tuple[int, int], across: ShardMap, column: tuple[int, int]) -> None:
        super().__init__(along, np.arange(row[0]), np.arange(*row))
        self.known_lines, self.lines = column
        self._across = across.bind(1 + np.arange(column[0]), 1 + np.arange(*column))
        self._slots_across = across.slots

    def __call__(self, messages: Array) -> Array:
        boxes = messages.reshape(len(messages), self.known_lines, self.k)
        return self._encode(boxes, self.lines).reshape(len(messages), self.lines * self.n)
