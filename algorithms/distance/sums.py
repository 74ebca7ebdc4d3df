"""Sums of a few rows of a matrix, in tables that the kernels compare with each other.

A *pattern* of weight w is w rows, rising, each with a coefficient that is not zero. It is *monic* if its first
coefficient is 1. Patterns of one weight are numbered by falling first row, so those that lie wholly after a given row
come first. A heavy pattern is cut into a head, a middle and a tail: middles and tails come from tables, and the
weight of the whole sum is the distance of head + middle from minus the tail.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import comb, inf
from typing import NamedTuple

import numpy as np

from planecode.algorithms.distance.search import CALL, STEP, Piece, as_float
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.distance.planes import BLOCK, add_rows, find_nearest
from planecode.algorithms.repeats import ramps

MOST_TABLE_BYTES = 2**28
_MOST_ORDER = 2**16
_CACHED_BYTES = 2**21  # of a table of middles or tails
_PACKED_SYMBOLS = 2**20  # at a time
_HEAD_PLANES = 2**16  # made at a time
_PIECE_SECONDS = 0.02


class Packing:
    """Words of one length over one field as the bit planes of `kernels.distance.planes`."""

    def __init__(self, field: Field, length: int) -> None:
        p = field.characteristic
        self.field = field
        self.length = length
        self.bits = (p - 1).bit_length()
        self.planes = self.bits * field.degree
        self.chunks = max(1, -(-length // 64))
        self.width = self.chunks * self.planes
        self.shape = (self.planes, self.bits, p)
        self.distance_seconds = STEP * (0.3 if self.width == 1 else 0.3 * self.chunks + 0.12 * self.width)
        self.sum_seconds = STEP * (4 + self.width * (1 if p == 2 else 4))
        self.row_seconds = 40 * STEP + self.sum_seconds  # to find one row of a numbered pattern, and add it

    def multiples_seconds(self, rows: int) -> float:
        """Roughly, for `multiples` of so many rows. It is endless where they would not fit."""
        count = rows * self.field.order
        if self.field.order > _MOST_ORDER or 8 * count * self.width > MOST_TABLE_BYTES:
            return inf
        return 30 * CALL + STEP * count * self.length * (4 + self.planes)

    def pack(self, words: Array) -> Array:
        p = self.field.characteristic
        packed = np.zeros((self.planes, len(words), 8 * self.chunks), np.uint8)
        symbols: Array = words.astype(np.uint8 if self.field.order < 256 else np.uint16)
        for plane in range(self.planes):
            digit, bit = divmod(plane, self.bits)
            flags = symbols & 1 << plane if p == 2 else symbols // p**digit % p & 1 << bit
            packed[plane, :, : -(-self.length // 8)] = np.packbits(flags != 0, axis=1)
        return np.ascontiguousarray(packed.view(np.int64).transpose(1, 2, 0)).reshape(len(words), self.width)

    def multiples(self, rows: Array) -> Array:
        """Packed: c times row i is number i·q + c."""
        field = self.field
        count = len(rows) * field.order
        table = np.empty((count, self.width), np.int64)
        step = max(1, _PACKED_SYMBOLS // (64 * self.chunks))
        for start in range(0, count, step):
            row, factor = np.divmod(np.arange(start, min(count, start + step)), field.order)
            table[start : start + step] = self.pack(field.mul(rows[row], field.array(factor)[:, None]))
        return table

    def add(self, sums: Array, table: Array, indices: Array) -> Array:
        """Adds table[indices] to the packed `sums` in place, and gives them."""
        add_rows(sums, table, np.ascontiguousarray(indices), self.shape)
        return sums

    def as_tails(self, packed: Array) -> Array:
        blocks = np.zeros((-(-len(packed) // BLOCK), BLOCK, self.width), np.int64)
        blocks.reshape(-1, self.width)[: len(packed)] = packed
        return blocks.transpose(0, 2, 1).ravel()


def pattern_count(rows: int, order: int, weight: int, monic: bool = False) -> int:
    return comb(rows, weight) * (order - 1) ** (weight - monic)


class Patterns(NamedTuple):
    rows: Array  # (count, weight)
    coefficients: Array  # their integer forms, in the same shape

    def last_rows(self) -> Array:
        return self.rows[:, -1] if self.rows.shape[1] else np.full(len(self.rows), -1)


class Lightest(NamedTuple):
    """Patterns whose sums, each added to an offset, weigh less than was asked: the lightest for each such offset."""

    offsets: Array
    messages: Array  # (len(offsets), rows of the matrix)


def _cut(packing: Packing, rows: int, weight: int, monic: bool) -> tuple[int, int, int]:
    """The weights of a pattern's head, middle and tail. A monic pattern has its 1 in the head."""
    most = min(1, weight)
    while most < weight and 8 * packing.width * pattern_count(rows, packing.field.order, most + 1) <= _CACHED_BYTES:
        most += 1
    tail = min(most, (weight - monic + 1) // 2)
    middle = min(most, weight - monic - tail)
    return weight - middle - tail, middle, tail


def sweep_seconds(packing: Packing, rows: int, weight: int, monic: bool) -> tuple[float, float]:
    """Roughly, for `RowSums.sweep`: once, and for each offset."""
    order = packing.field.order
    head, middle, tail = _cut(packing, rows, weight, monic)
    made = packing.row_seconds
    once = 70 * CALL + made * sum(part * pattern_count(rows, order, part) for part in (middle, tail))
    heads = as_float(pattern_count(rows, order, head, monic)) * (head + 2) * made
    visits = as_float(pattern_count(rows, order, head + middle, monic)) * _visit_seconds(packing)
    return once, heads + visits + as_float(pattern_count(rows, order, weight, monic)) * packing.distance_seconds


def _visit_seconds(packing: Packing) -> float:
    """For each head and middle: their sum, and the unused part of the last block of tails."""
    return packing.sum_seconds + BLOCK / 2 * packing.distance_seconds


@dataclass(frozen=True, eq=False)
class _Tables:
    """Of the middles and tails of a sweep."""

    weights: tuple[int, int]
    middles: Array
    tails: Array
    reaches: Array  # for each middle, how many tails lie after it
    seconds_before: Array  # for each middle and for the end, what a head spends on the middles before it


class RowSums:
    """The sums of the patterns of one matrix. Threads share it."""

    def __init__(self, field: Field, matrix: Array) -> None:
        self.field = field
        self.rows = len(matrix)
        self.packing = Packing(field, matrix.shape[1])
        self._multiples = self.packing.multiples(matrix)
        self._counts = [np.ones(self.rows + 1, np.int64)]
        self._tables: dict[tuple[int, int], _Tables] = {}

    def count(self, weight: int, monic: bool = False) -> int:
        return pattern_count(self.rows, self.field.order, weight, monic)

    def counts_after(self, weight: int, rows: Array) -> Array:
        """How many patterns lie wholly after each of these rows."""
        return self._counts_among_last(weight)[self.rows - 1 - rows]

    def patterns(self, weight: int, numbers: Array, monic: bool = False) -> Patterns:
        units = self.field.order - 1
        rows = np.empty((weight, len(numbers)), np.int64)
        coefficients = np.empty_like(rows)
        for i in range(weight):
            counts = self._counts_among_last(weight - i)
            if monic and i == 0:
                counts = counts // units
            later = np.searchsorted(counts, numbers, "right") - 1
            coefficients[i], numbers = np.divmod(numbers - counts[later], self._counts[weight - i - 1][later])
            rows[i] = self.rows - 1 - later
        return Patterns(rows.T, coefficients.T + 1)

    def sums(self, patterns: Patterns, offsets: Array | None = None) -> Array:
        """Packed. They are added to `offsets` in place, if there are any."""
        sums = np.zeros((len(patterns.rows), self.packing.width), np.int64) if offsets is None else offsets
        for multiples in (patterns.rows * self.field.order + patterns.coefficients).T:
            self.packing.add(sums, self._multiples, multiples)
        return sums

    def table(self, weight: int) -> Array:
        """The packed sums of all patterns."""
        count = self.count(weight)
        table = np.zeros((count, self.packing.width), np.int64)
        for start in range(0, count, _HEAD_PLANES):
            numbers = np.arange(start, min(count, start + _HEAD_PLANES))
            self.sums(self.patterns(weight, numbers), table[start : start + _HEAD_PLANES])
        return table

    def messages(self, patterns: Patterns) -> Array:
        """With a symbol for each row of the matrix."""
        messages = self.field.zeros((len(patterns.rows), self.rows))
        np.put_along_axis(messages, patterns.rows, self.field.array(patterns.coefficients), axis=1)
        return messages

    def sweep(
        self, weight: int, below: int, near_enough: int, offsets: Array | None = None
    ) -> Iterator[Piece[Lightest]]:
        """Pieces of work that look for patterns whose sum with one of the packed `offsets` weighs less than `below`.

        Without offsets only monic patterns are tried. A piece may overlook lighter sums once it has one `near_enough`.
        """
        monic = offsets is None
        offsets = np.zeros((1, self.packing.width), np.int64) if offsets is None else offsets
        head, middle, tail = _cut(self.packing, self.rows, weight, monic)
        tables = self._tables_for(middle, tail)
        count = self.count(head, monic)
        step = max(1, _HEAD_PLANES // self.packing.width)
        for start in range(0, len(offsets) * count, step):
            owners, numbers = np.divmod(np.arange(start, min(len(offsets) * count, start + step)), count)
            heads = self.patterns(head, numbers, monic)
            sums = self.sums(heads, offsets[owners])
            reaches = self.counts_after(tail, heads.last_rows())
            for seconds, chosen, spans in _portions(self.counts_after(middle, heads.last_rows()), tables):
                spans = np.column_stack([spans, reaches[chosen]])
                some = Patterns(heads.rows[chosen], heads.coefficients[chosen])
                run = partial(self._lightest, tables, some, owners[chosen], sums[chosen], spans, below, near_enough)
                yield Piece(seconds, run)

    def _lightest(
        self, tables: _Tables, heads: Patterns, owners: Array, sums: Array, spans: Array, below: int, near_enough: int
    ) -> Lightest:
        found = np.full((len(sums), 3), below, np.int64)
        work = np.empty(BLOCK + self.packing.width, np.int64)
        shape = self.packing.shape
        find_nearest(sums, spans, tables.middles, tables.reaches, tables.tails, shape, near_enough, work, found)
        hits = np.flatnonzero(found[:, 0] < below)
        if not len(hits):
            return Lightest(hits, self.field.zeros((0, self.rows)))
        hits = hits[np.argsort(found[hits, 0], kind="stable")]
        hits = hits[np.unique(owners[hits], return_index=True)[1]]
        head = self.messages(Patterns(heads.rows[hits], heads.coefficients[hits]))
        middle = self.messages(self.patterns(tables.weights[0], found[hits, 1]))
        tail = self.messages(self.patterns(tables.weights[1], found[hits, 2]))
        return Lightest(owners[hits], self.field.sub(self.field.add(head, middle), tail))

    def _counts_among_last(self, weight: int) -> Array:
        """Entry i is the number of patterns in the last i rows."""
        counts = self._counts
        while len(counts) <= weight:
            counts = [*counts, np.concatenate([[0], np.cumsum(counts[-1][:-1] * (self.field.order - 1))])]
            self._counts = counts
        return counts[weight]

    def _tables_for(self, middle: int, tail: int) -> _Tables:
        if (middle, tail) not in self._tables:
            patterns = self.patterns(middle, np.arange(self.count(middle)))
            middles = self.sums(patterns)
            tails = self.packing.as_tails(middles if middle == tail else self.table(tail))
            reaches = self.counts_after(tail, patterns.last_rows())
            seconds = np.cumsum(reaches * self.packing.distance_seconds + _visit_seconds(self.packing))
            self._tables[middle, tail] = _Tables((middle, tail), middles, tails, reaches, np.append(0, seconds))
        return self._tables[middle, tail]


def _portions(middle_counts: Array, tables: _Tables) -> Iterator[tuple[float, Array, Array]]:
    """Work of about equal length: its seconds, the heads, and a span of middles for each. A long head is cut up."""
    seconds_before = tables.seconds_before
    pieces = np.ceil(seconds_before[middle_counts] / _PIECE_SECONDS).astype(np.int64)
    heads = np.repeat(np.arange(len(pieces)), pieces)
    edges = (ramps(pieces)[:, None] + np.arange(2)) * _PIECE_SECONDS
    spans = np.minimum(np.searchsorted(seconds_before, edges), middle_counts[heads, None])
    spans[np.cumsum(pieces)[pieces > 0] - 1, 1] = middle_counts[pieces > 0]  # so that rounding loses no middle
    seconds = seconds_before[spans[:, 1]] - seconds_before[spans[:, 0]]
    starts = np.flatnonzero(np.diff(np.cumsum(seconds) // _PIECE_SECONDS, prepend=-1)).tolist()
    for start, stop in zip(starts, [*starts[1:], len(heads)], strict=False):
        yield float(seconds[start:stop].sum()), heads[start:stop], spans[start:stop]
