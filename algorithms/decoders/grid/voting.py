"""Reed–Muller codes in two or more variables over any field, as generalised concatenated codes.

Blokh and Zyablov (1974); Kim and Kopparty, *Decoding Reed–Muller codes over product sets*. The kernels have the method.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from planecode.algorithms.decoders.grid.reed_muller import ReedMullerDecoder
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import primitive_element
from planecode.algorithms.kernels.voting import stages
from planecode.algorithms.kernels.voting.arithmetic import LOG, POWER, ZECH, TabledField
from planecode.algorithms.kernels.voting.lines import COORDINATE, FIRST, HEADER, STORE, WORK_ROWS
from planecode.algorithms.progress import Progress
from planecode.algorithms.repeats import ramps
from planecode.algorithms.strategies.grid.monomials import TotalDegree

_LONG_SECONDS = 0.1  # a word that takes longer reports each stage


def _tabled(field: Field) -> TabledField:
    units = field.order - 1
    powers = field.powers(field.array(primitive_element(field)), units)
    tables = np.zeros((3, 4 * units + 1), np.int32)
    tables[POWER, : 2 * units] = np.tile(powers, 2)
    tables[LOG, 0], tables[LOG, tables[POWER, :units]] = 2 * units, np.arange(units)
    tables[ZECH, : 2 * units] = np.tile(tables[LOG, field.add(powers, field.ones(())).astype(np.int64)], 2)
    return tables, field.characteristic, field.order


class _Tree(NamedTuple):
    nodes: Array
    levels: Array
    store_size: int


def _tree(field: TabledField, indices: Array, variables: int) -> _Tree:
    """Of the points that have these rising indices in GF(q)^m."""
    coordinates = []
    sizes = [np.zeros(len(indices), np.int64)]
    trials = [np.zeros(len(indices), np.int64)]
    heaviest = 1
    for level in range(variables):
        lines, coordinate = np.divmod(indices, field[2])
        indices, counts = np.unique(lines, return_counts=True)
        coordinates.append(coordinate)
        sizes.append(counts)
        trials.append(np.minimum(counts, heaviest if level < variables - 1 else 1))  # one for each distinct weight
        heaviest = min(heaviest * int(counts.max()), field[2])
    size = np.concatenate(sizes)
    levels = np.cumsum([0, *map(len, sizes)])
    nodes = np.zeros((4, len(size) + 1), np.int64)
    nodes[COORDINATE, :-2] = np.concatenate(coordinates)
    nodes[FIRST, 1:], nodes[STORE, 1:] = np.cumsum(size), np.cumsum(np.concatenate(trials) * (HEADER + 2 * size + 2))
    stages.fill_scales(field, nodes, levels[1])
    return _Tree(nodes, levels, int(nodes[STORE, -1]))


class Voting(ReedMullerDecoder):
    @cached_property
    def _field(self) -> TabledField:
        return _tabled(self.code.field)

    @cached_property
    def _order(self) -> Array:
        return np.argsort(self._indices)

    @cached_property
    def _tree(self) -> _Tree:
        return _tree(self._field, self._indices[self._order], self.variables)

    def _decode(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        nodes, levels, store_size = self._tree
        top = self.monomials.sides[0] - 1
        self.code.limits.check_table(4 * (WORK_ROWS * nodes.shape[1] + store_size))
        state = nodes, np.empty((WORK_ROWS, nodes.shape[1]), np.int32), np.empty(store_size, np.int32)
        symbols = np.where(erased, np.int32(-1), words.astype(np.int32)).take(self._order, axis=1)
        found = np.zeros((len(words), self.monomials.count), np.int32)
        counts = np.zeros(len(words), np.int64)
        step = int(_LONG_SECONDS / self.correction_seconds(0, 0))
        runs = [(top, 0)] if step else [(j, j) for j in range(top, -1, -1)]
        for first in range(0, len(words), step or 1):
            rows = slice(first, first + (step or 1))
            for high, low in runs:
                word = self.monomials.degree, symbols[rows], high, low, has_errors
                stages.decode(self._field, state, levels, *word, found[rows], counts[rows])
                progress((first + len(counts[rows]) * (1 - low / (top + 1))) / len(words))
        return self.code.field.array(found.take(self.monomials.falling_ranks, axis=1)), counts >= 0

    def _is_recoverable(self, erased: Array) -> bool:
        """A line with s survivors gives the coefficients of x^0, …, x^(s-1). So move them there, axis by axis."""
        q = self.code.field.order
        m = self.variables
        indices = self._indices[~erased]
        for _ in range(m):
            lines = np.sort(indices // q)
            indices = lines + q ** (m - 1) * ramps(np.unique(lines, return_counts=True)[1])
        degrees = sum(indices // q**i % q for i in range(m))
        return np.count_nonzero(degrees <= self.monomials.degree) == self.monomials.count

    def correction_seconds(self, erasures: int, radius: int) -> float:
        """Each level has a word for each monomial in the variables before it."""
        q = self.code.field.order
        r = self.monomials.degree
        n = self.code.length
        m = self.variables
        nodes = sum(
            min(n, q ** (m - level)) * (TotalDegree.of(level, r, q).count if level else 1) for level in range(m)
        )
        return 10 * nodes * (q + 8) * self.code.field.prices.word_product / 1e9
