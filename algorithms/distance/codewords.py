"""Going through all codewords of a code of low rank over a small field, one on each line through 0."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf

import numpy as np

from planecode.algorithms.distance.search import CALL, STEP, Bounds, Piece, Result, as_float, in_order
from planecode.algorithms.distance.sums import Packing
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.distance.planes import BLOCK, HISTOGRAMS, count_distances, find_nearest
from planecode.algorithms.linear.standard_form import StandardForm

_TAIL_PLANES = 2**11  # they and their distances stay in the first-level cache
_COUNT_SECONDS = 0.4 * STEP
_PIECE_SECONDS = 0.02
_PIECE_PLANES = 2**20
_MOST_RANK = 1000  # of which the words are worth counting, for an estimate


def codewords_seconds(field: Field, rank: int, length: int) -> float:
    """Roughly, for the pieces of `Codewords`."""
    packing = Packing(field, length)
    multiples = packing.multiples_seconds(rank)
    if multiples == inf or rank > _MOST_RANK:
        return inf
    lines = as_float(field.order**rank // (field.order - 1))
    return multiples + 16 * CALL * rank + lines * (packing.distance_seconds + _COUNT_SECONDS)


class Codewords:
    """Those whose last nonzero coefficient is 1: a row, plus any word in the span of the rows before it.

    A word is numbered by its coefficients, as base-q digits. The span of the first few rows is a table of *tails*, and
    the weights are the distances from those of the *heads*, which are zero in these rows.
    """

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.order = form.field.order
        self.packing = Packing(form.field, form.length)
        self.multiples = self.packing.multiples(form.generator())
        enough = max(BLOCK, _TAIL_PLANES // self.packing.width)
        self.tail_rows = 1
        while self.order**self.tail_rows < enough and self.tail_rows < form.rank:
            self.tail_rows += 1
        self.tails = self.packing.as_tails(self._words(np.arange(self.order**self.tail_rows), range(self.tail_rows)))

    def weights(self) -> Iterator[Piece[Array]]:
        """Pieces of work whose results add up to the number of lines of each weight."""
        return self._pieces(self._count)

    def lightest(self) -> Iterator[Piece[Array]]:
        """Pieces of work that each give a codeword. One of those is lightest."""
        return self._pieces(self._lightest)

    def searches(self, words: int) -> Iterator[Callable[[Array, int], tuple[Array, Array]]]:
        """Calls for about so many words, which between them try every codeword and not only one on each line.

        Each takes packed words and a radius. It gives those that a codeword, when added, makes so light, and that.
        """
        reach = self.order**self.tail_rows
        heads = range(0, self.order**self.form.rank, reach)
        step = self._heads_at_once(words * reach * self.packing.distance_seconds)
        for start in range(0, len(heads), step):
            yield partial(self._within, heads[start : start + step])

    def _within(self, heads: range, offsets: Array, radius: int) -> tuple[Array, Array]:
        return self._near(offsets, radius, radius, self.form.rank - 1, heads)

    def _heads_at_once(self, seconds_each: float) -> int:
        return max(1, min(int(_PIECE_SECONDS / seconds_each), _PIECE_PLANES // self.packing.width))

    def _pieces(self, work: Callable[[int, range], Result]) -> Iterator[Piece[Result]]:
        """The work takes the last row, and the numbers of some heads. Their step is the number of tails to use."""
        for row in range(self.form.rank):
            reach = self.order ** min(row, self.tail_rows)
            each = reach * (self.packing.distance_seconds + _COUNT_SECONDS)
            step = self._heads_at_once(each)
            heads = range(self.order**row, 2 * self.order**row, reach)
            for start in range(0, len(heads), step):
                some = heads[start : start + step]
                yield Piece(len(some) * each, partial(work, row, some))

    def _words(self, numbers: Array, rows: range) -> Array:
        """Packed. Their coefficients outside these rows are zero."""
        words = np.zeros((len(numbers), self.packing.width), np.int64)
        for row in rows:
            self.packing.add(words, self.multiples, row * self.order + numbers // self.order**row % self.order)
        return words

    def _heads(self, row: int, heads: range) -> Array:
        return self._words(np.arange(heads.start, heads.stop, heads.step), range(min(row, self.tail_rows), row + 1))

    def _count(self, row: int, heads: range) -> Array:
        counts = np.zeros((self.form.length + 1, HISTOGRAMS), np.int64)
        work = np.empty(heads.step + BLOCK, np.int64)
        count_distances(self._heads(row, heads), self.tails, heads.step, self.packing.planes, work, counts)
        return counts.sum(axis=1)

    def _lightest(self, row: int, heads: range) -> Array:
        zero = np.zeros((1, self.packing.width), np.int64)
        return self._near(zero, self.form.length, 0, row, heads)[1][0]

    def _near(self, offsets: Array, radius: int, near_enough: int, row: int, heads: range) -> tuple[Array, Array]:
        """Which packed offsets become as light as `radius` with one of these codewords, and the best for each.

        To the kernel, the offsets are the heads and these heads are the middles.
        """
        field = self.form.field
        spans = np.tile([0, len(heads), heads.step], (len(offsets), 1))
        reaches = np.full(len(heads), heads.step)
        work = np.empty(BLOCK + self.packing.width, np.int64)
        found = np.full((len(offsets), 3), radius + 1)
        middles = self._heads(row, heads)
        find_nearest(offsets, spans, middles, reaches, self.tails, self.packing.shape, near_enough, work, found)
        hits = np.flatnonzero(found[:, 0] <= radius)
        powers = self.order ** np.arange(self.form.rank)
        head = field.array((heads.start + found[hits, 1:2] * heads.step) // powers % self.order)
        tail = field.array(found[hits, 2:] // powers % self.order)
        return hits, self.form.encode(field.sub(head, tail))


class AllCodewords:
    """A `Proof` for a low rank and a small field."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form

    def seconds(self, bounds: Bounds, target: int) -> float:
        return codewords_seconds(self.form.field, self.form.rank, self.form.length)

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        for seconds, word in in_order(Codewords(self.form).lightest(), threads):
            bounds.offer(word)
            yield seconds
            if bounds.is_closed:
                return
        bounds.raise_lower(bounds.upper)
