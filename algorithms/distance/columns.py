"""Walks through the independent sets of a matrix's columns. Their time does not depend on the size of the field.

Columns are passed from the last to the first, and some are *chosen*. The rest are taken modulo the chosen ones, so the
matrix loses a row for each. The last two columns of a set are not walked through: they are found together, as columns
that have become multiples of each other.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from math import comb, inf
from typing import NamedTuple

import numpy as np

from planecode.algorithms.distance.search import CALL, STEP, Bounds, Piece, Result, as_float, in_order
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.linear.standard_form import StandardForm, elimination_seconds
from planecode.algorithms.repeats import labels, row_labels

_BATCH_ENTRIES = 2**16
_MOST_DEPTH = 400  # Python's stack holds no deeper walk
_ENDLESS_SECONDS = 1e9
_FEW_INVERSES = 32


class Quotients(NamedTuple):
    """A batch of sets of chosen columns, all of one size."""

    chosen: Array  # (count, depth)
    matrices: Array  # (count, rows - depth, columns): zero but for the columns that are still to be passed
    skipped: Array  # (count,): the columns that were passed, and neither zero then nor chosen


class Directions(NamedTuple):
    """The classes of nonzero columns that are multiples of each other, in all matrices of a batch."""

    owners: Array  # for each class, its matrix
    columns: Array  # one of its columns
    sizes: Array
    nonzero: Array  # for each matrix, how many of its columns are not zero


def _entry_seconds(field: Field) -> tuple[float, float]:
    """Roughly, to make an entry of a quotient, and to sort it into `Directions`."""
    element = field.reference_costs.seconds(element=1)
    return 30 * STEP + 12 * element, (600 if field.dtype == object else 200) * STEP + 3 * element


@lru_cache(maxsize=1024)
def walk_seconds(field: Field, rows: int, length: int, depth: int) -> float:
    """Roughly, to reach every set of `depth` columns and find its directions."""
    if depth > _MOST_DEPTH:
        return inf
    make, sort = _entry_seconds(field)
    made = sum(as_float(comb(length, i + 1) * (rows - i)) for i in range(depth + 1))
    return 70 * CALL * (depth + 2) + made * make + as_float(comb(length, depth + 1) * (rows - depth)) * sort


def _walk(field: Field, matrix: Array, depth: int, visit: Callable[[Quotients], Result]) -> Iterator[Piece[Result]]:
    """Pieces of work that visit every independent set of up to `depth` columns."""
    make, sort = _entry_seconds(field)

    def below(batch: Quotients) -> Iterator[Piece[Result]]:
        is_last = batch.chosen.shape[1] + 1 == depth
        is_nonzero = np.asarray(field.nonzero(batch.matrices).any(axis=1))
        skipped = batch.skipped[:, None] + np.cumsum(is_nonzero[:, ::-1], axis=1)[:, ::-1] - 1
        columns, parents = np.nonzero(is_nonzero.T)  # by column, so that the matrices of a batch end together
        rows = batch.matrices.shape[1] - 1
        step = max(1, _BATCH_ENTRIES // (rows * batch.matrices.shape[2]))
        for start in range(0, len(columns), step):
            part = slice(start, start + step)
            choose = partial(_choose, field, batch, parents[part], columns[part], skipped)
            entries = rows * int(columns[part].sum())
            if is_last:
                yield Piece(entries * (make + sort), partial(lambda choose: visit(choose()), choose))
            else:
                children = choose()
                yield Piece(entries * make, partial(visit, children))
                yield from below(children)

    root = Quotients(np.zeros((1, 0), np.int64), matrix[None], np.zeros(1, np.int64))
    yield Piece(matrix.size * sort, partial(visit, root))
    if depth:
        yield from below(root)


def _choose(field: Field, batch: Quotients, parents: Array, columns: Array, skipped: Array) -> Quotients:
    """From each of these matrices, the quotient by one of its columns. It is scaled, which spares a division."""
    width = max(1, int(columns[-1]))
    pivots = batch.matrices[parents, :, columns]
    row = field.nonzero(pivots).argmax(axis=1)[:, None]
    others = np.arange(pivots.shape[1] - 1)
    others = others + (others >= row)
    each = np.arange(len(parents))[:, None]
    kept = field.mul(batch.matrices[parents[:, None], others, :width], pivots[each, row][:, :, None])
    taken = field.mul(batch.matrices[parents[:, None], row, :width], pivots[each, others][:, :, None])
    matrices = np.where(np.arange(width) < columns[:, None, None], field.sub(kept, taken), field.zeros(()))
    return Quotients(np.column_stack([batch.chosen[parents], columns]), matrices, skipped[parents, columns])


def _inverses(field: Field, values: Array) -> Array:
    """By three products each, where an inverse takes many."""
    if len(values) <= _FEW_INVERSES:
        return field.inv(values)
    pairs = np.concatenate([values, field.ones(len(values) % 2)]).reshape(2, -1)
    both = _inverses(field, field.mul(pairs[0], pairs[1]))
    return field.mul(pairs[::-1], both).ravel()[: len(values)]


def _directions(field: Field, matrices: Array) -> Directions:
    is_nonzero = field.nonzero(matrices).any(axis=1)
    owners, columns = np.nonzero(is_nonzero)
    if not len(owners):
        return Directions(owners, columns, owners, is_nonzero.sum(axis=1))
    vectors = matrices[owners, :, columns]
    leading = vectors[np.arange(len(vectors)), field.nonzero(vectors).argmax(axis=1)]
    monic = field.mul(vectors, _inverses(field, leading)[:, None])
    keys = [column.astype(np.int64) if field.order < 2**32 else labels(column) for column in monic.T]
    _, firsts, sizes = np.unique(row_labels(np.column_stack([owners, *keys])), return_index=True, return_counts=True)
    return Directions(owners[firsts], columns[firsts], sizes, is_nonzero.sum(axis=1))


class DependentColumns:
    """A `Proof` for a low distance. A codeword of weight w is w dependent columns of a parity-check matrix."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form

    def seconds(self, bounds: Bounds, target: int) -> float:
        form = self.form
        weights = range(max(2, bounds.lower), target, bounds.divisor)
        if not weights:
            return 0.0
        last = walk_seconds(form.field, form.redundancy, form.length, weights[-1] - 2)
        if last > _ENDLESS_SECONDS:
            return last
        return sum(walk_seconds(form.field, form.redundancy, form.length, weight - 2) for weight in weights)

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        form = self.form
        bounds.offer(form.lightest_row())  # a codeword of weight 1 is a row on every information set
        bounds.raise_lower(2)
        checks = form.dual().generator()
        while (weight := bounds.lower) < min(target, bounds.upper):
            pieces = _walk(form.field, checks, weight - 2, partial(self._support, weight - 2))
            for seconds, support in in_order(pieces, threads):
                if support is not None:
                    bounds.offer(form.avoiding(support).lightest_row())
                    break
                yield seconds
            bounds.raise_lower(weight + 1)

    def _support(self, depth: int, batch: Quotients) -> Array | None:
        field = self.form.field
        if batch.chosen.shape[1] < depth:
            return None
        directions = _directions(field, batch.matrices)
        if directions.sizes.max(initial=0) < 2:
            return None
        at = directions.sizes.argmax()
        matrix = batch.matrices[directions.owners[at]]
        column = matrix[:, directions.columns[at]]
        row = field.nonzero(column).argmax()
        is_multiple = field.mul(matrix, column[row : row + 1]) == field.mul(matrix[row], column[:, None])
        pair = np.flatnonzero(is_multiple.all(axis=0) & field.nonzero(matrix[row]))[:2]
        return np.concatenate([batch.chosen[directions.owners[at]], pair])


class Hyperplanes:
    """A `Proof` for a low rank k ≥ 2. A lightest codeword vanishes at k - 1 independent positions, which fix it."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form

    def seconds(self, bounds: Bounds, target: int) -> float:
        form = self.form
        walk = walk_seconds(form.field, form.rank, form.length, form.rank - 2)
        return walk + elimination_seconds(form.field, form.rank, form.redundancy)

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        form = self.form
        for seconds, found in in_order(_walk(form.field, form.generator(), form.rank - 2, self._lightest), threads):
            if found is not None and found[0] < bounds.upper:
                order = np.concatenate([found[1], np.delete(np.arange(form.length), found[1])])
                bounds.offer(form.preferring(order).lightest_row())
            yield seconds
            if bounds.is_closed:
                return
        bounds.raise_lower(bounds.upper)

    def _lightest(self, batch: Quotients) -> tuple[int, Array] | None:
        """A weight, and positions where a codeword that is no heavier vanishes."""
        if batch.matrices.shape[1] > 2:
            return None
        owners, columns, sizes, nonzero = _directions(self.form.field, batch.matrices)
        if not len(owners):
            return None
        weights = (batch.skipped + nonzero)[owners] - sizes
        at = weights.argmin()
        return int(weights[at]), np.append(batch.chosen[owners[at]], columns[at])


Terms = Counter[tuple[int, int]]  # the coefficients of (1 - z)^i·z^j, by (i, j)


def enumerator_terms(form: StandardForm) -> Iterator[Piece[Terms]]:
    """Pieces of work whose terms add up to the weight enumerator Σ z^weight of a code of rank 2 or more.

    At a column that is not zero, a space of words has the enumerator z·(that of all its words on the later columns)
    + (1 - z)·(that of the words which vanish there). Skipping the column is the first term, and choosing it the second.
    """
    return _walk(form.field, form.generator(), form.rank - 2, partial(_terms, form.field))


def _terms(field: Field, batch: Quotients) -> Terms:
    q = field.order
    depth = batch.chosen.shape[1]
    rank = batch.matrices.shape[1]
    terms: Terms = Counter()

    def add(exponents: Array, factor: int) -> None:
        for exponent, count in zip(*np.unique(exponents, return_counts=True), strict=True):
            terms[depth, int(exponent)] += factor * int(count)

    if rank > 2:
        add(batch.skipped + field.nonzero(batch.matrices).any(axis=1).sum(axis=1), q**rank)
        return terms
    # Of the q + 1 lines through 0 in a plane of words, one vanishes on each direction and the others on none.
    owners, _, sizes, nonzero = _directions(field, batch.matrices)
    full = batch.skipped + nonzero
    add(batch.skipped, 1)
    add(full, q * q - 1)
    add(full[owners], 1 - q)
    add(full[owners] - sizes, q - 1)
    return terms
