"""Hash tables of the syndromes of light error patterns. Two patterns with one syndrome differ by a codeword."""

from collections.abc import Iterator
from functools import cached_property, partial
from math import inf

import numpy as np

from planecode.algorithms.distance.search import CALL, STEP, Bounds, Piece, as_float, in_order
from planecode.algorithms.distance.sums import MOST_TABLE_BYTES, Packing, Patterns, RowSums, pattern_count
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.distance.planes import look_up
from planecode.algorithms.linear.standard_form import StandardForm

_RUN = 2**16  # words that are entered or looked up at a time
_CACHED_ENTRIES = 2**17


def syndrome_sums(form: StandardForm) -> RowSums:
    """Its rows are the positions, and the sum of a pattern is what `form.syndromes` gives."""
    return RowSums(form.field, np.ascontiguousarray(form.dual().generator().T))


def look_up_seconds(packing: Packing, entries: int) -> float:
    return packing.sum_seconds + (10 if entries < _CACHED_ENTRIES else 40) * STEP


def table_seconds(field: Field, length: int, redundancy: int, weight: int) -> float:
    """Roughly, to make the table of one weight. It is endless where that would not fit."""
    packing = Packing(field, redundancy)
    if (multiples := packing.multiples_seconds(length)) == inf:
        return inf
    entries = pattern_count(length, field.order, weight)
    if entries * (8 * packing.width + 12) > 2 * MOST_TABLE_BYTES:
        return inf
    return 70 * CALL + multiples + entries * (weight * packing.row_seconds + look_up_seconds(packing, entries))


class SyndromeTable:
    """The patterns of one weight, by their syndromes. `fill` must run to its end before anything is looked up."""

    def __init__(self, sums: RowSums, weight: int) -> None:
        self.sums = sums
        self.weight = weight
        self.entries = np.zeros((sums.count(weight), sums.packing.width), np.int64)
        self._slots = np.full(2 << len(self.entries).bit_length(), -1, np.int32)

    def fill(self) -> Iterator[Array | None]:
        """Yields once for each run of patterns: a codeword if one had the syndrome of an earlier one, or None."""
        for start in range(0, len(self.entries), _RUN):
            entries = self.entries[start : start + _RUN]
            numbers = start + np.arange(len(entries))
            self.sums.sums(self.sums.patterns(self.weight, numbers), entries)
            earlier = self._look_up(entries, start)
            at = int(earlier.argmax())
            pair = self.errors(np.array([numbers[at], earlier[at]])) if earlier[at] >= 0 else None
            yield None if pair is None else self.sums.field.sub(pair[0], pair[1])

    def find(self, syndromes: Array) -> Array:
        """The number of the pattern that has each packed syndrome, or -1."""
        return self._look_up(syndromes, -1)

    def errors(self, numbers: Array) -> Array:
        return self.sums.messages(self.sums.patterns(self.weight, numbers))

    def _look_up(self, syndromes: Array, first_entry: int) -> Array:
        found = np.empty(len(syndromes), np.int64)
        look_up(syndromes, self.entries, self._slots, first_entry, found)
        return found


class Collisions:
    """A `Proof` for a high rate and a small field. A codeword of weight w is cut into two halves of equal syndrome."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self._packing = Packing(form.field, form.redundancy)
        self._table: SyndromeTable | None = None

    def seconds(self, bounds: Bounds, target: int) -> float:
        weights = range(bounds.lower, target, bounds.divisor)
        if self._table_seconds(weights[-1] // 2) == inf:
            return inf
        tables = sum(map(self._table_seconds, {weight // 2 for weight in weights}))
        odd = [weight for weight in weights if weight % 2]
        order = self.form.field.order
        counts = [as_float(pattern_count(self.form.length, order, w // 2 + 1, monic=True)) for w in odd]
        return tables + sum(count * self._each_seconds(w // 2) for w, count in zip(odd, counts, strict=True))

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        while (weight := bounds.lower) < min(target, bounds.upper):
            if self._table is None or self._table.weight != weight // 2:
                yield from self._make_table(weight // 2, bounds)
            if weight % 2 and not bounds.is_closed:
                for seconds, word in in_order(self._heavier_halves(), threads):
                    if word is not None:
                        bounds.offer(word)
                        break
                    yield seconds
            bounds.raise_lower(weight + 1)

    @cached_property
    def _sums(self) -> RowSums:
        return syndrome_sums(self.form)

    def _table_seconds(self, weight: int) -> float:
        if self._table is not None and self._table.weight == weight:
            return 0.0
        return table_seconds(self.form.field, self.form.length, self.form.redundancy, weight)

    def _each_seconds(self, weight: int) -> float:
        return look_up_seconds(self._packing, pattern_count(self.form.length, self.form.field.order, weight))

    def _make_table(self, weight: int, bounds: Bounds) -> Iterator[float]:
        """No codeword is lighter than twice the weight, so a repeated syndrome gives a lightest one."""
        self._table = None
        table = SyndromeTable(self._sums, weight)
        seconds = self._table_seconds(weight) / -(-len(table.entries) // _RUN)
        for word in table.fill():
            if word is not None:
                bounds.offer(word)
                return
            yield seconds
        self._table = table

    def _heavier_halves(self) -> Iterator[Piece[Array | None]]:
        """Work that looks up the monic patterns of one more row than the table has: a first row, and an entry."""
        table = self._table
        assert table is not None
        each = self._each_seconds(table.weight)
        rows = np.arange(self.form.length)
        counts = self._sums.counts_after(table.weight, rows)
        ends = np.cumsum(counts)
        for start in range(0, int(ends[-1]), _RUN):
            stop = min(int(ends[-1]), start + _RUN)
            yield Piece((stop - start) * each, partial(self._match, table, counts, ends, start, stop))

    def _match(self, table: SyndromeTable, counts: Array, ends: Array, start: int, stop: int) -> Array | None:
        sums = self._sums
        rows = np.arange(np.searchsorted(ends, start, "right"), np.searchsorted(ends, stop) + 1)
        taken = np.minimum(ends[rows], stop) - np.maximum(ends[rows] - counts[rows], start)
        numbers = np.arange(start, stop) - np.repeat(ends[rows] - counts[rows], taken)
        firsts = np.repeat(rows, taken)[:, None]
        syndromes = sums.sums(Patterns(firsts, np.ones_like(firsts)), table.entries.take(numbers, axis=0))
        found = table.find(syndromes)
        at = int(found.argmax())
        if found[at] < 0:
            return None
        heavier, lighter = table.errors(np.array([numbers[at], found[at]]))
        heavier[firsts[at]] = 1
        return sums.field.sub(heavier, lighter)
