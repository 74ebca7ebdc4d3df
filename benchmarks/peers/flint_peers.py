"""Evaluation and composition on python-flint.

Precomputation is free, so Planecode's own arithmetic fills the tables: python-flint would take minutes over them.
"""

from collections.abc import Callable, Iterable
from itertools import chain
from typing import Any

import numpy as np
from flint import nmod_mat, nmod_poly

from benchmarks.peers.job import Job
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.strategies.composition import Composition
from planecode.algorithms.strategies.points.problem import Evaluation

_LEAF = 512  # points that one Vandermonde matrix takes


def _matrix(array: Array, p: int) -> nmod_mat:
    return nmod_mat(*array.shape, array.ravel().tolist(), p)


def _integers(elements: Iterable[Any]) -> Array:
    return np.array(list(map(int, elements)), np.uint64)


def _column(polynomial: nmod_poly, length: int) -> nmod_mat:
    coefficients = polynomial.coeffs()
    return nmod_mat(length, 1, coefficients + [0] * (length - len(coefficients)), polynomial.modulus())


def _coefficients(length: int) -> Callable[[nmod_poly], Array]:
    return lambda polynomial: pad(_integers(polynomial.coeffs()), length)


def compose_mod(problem: Composition, f: Array) -> Job:
    """f has one column, and fewer rows than M has coefficients: a longer one would send python-flint to Horner."""
    g, A, M = (nmod_poly(a.tolist(), problem.field.order) for a in (f[:, 0], problem.A, problem.M))
    return Job(lambda: g.compose_mod(A, M), _coefficients(problem.length))


class _NueskenZiegler:
    """Σ f_j(x)·(A^j rem M) as a product of polynomial matrices, by evaluation and interpolation.

    Every power of A is a baby step, so no giant step is left. Each is cut into pieces as long as a row of f, and the
    pieces are stored evaluated. The sum is congruent to f(x, A), and longer than M by one row.
    """

    def __init__(self, field: Field, M: Array, A: Array, rows: int, columns: int) -> None:
        p, nodes = field.order, 2 * columns - 1
        self.p, self.columns, self.pieces = p, columns, -(-(len(M) - 1) // columns)
        vandermonde = field.powers(field.array(np.arange(nodes)), nodes).T
        self.evaluate, self.interpolate = _matrix(vandermonde[:, :columns].T, p), _matrix(vandermonde.T, p).inv()
        powers = pad(Modulus(field, M).powers(A, rows), self.pieces * columns)
        values = field.matmul(powers.reshape(-1, columns), vandermonde[:, :columns].T).reshape(rows, self.pieces, nodes)
        self.tables = [_matrix(table, p) for table in np.ascontiguousarray(values.T)]

    def __call__(self, f: nmod_mat) -> nmod_poly:
        p, columns, at_nodes = self.p, self.columns, (f * self.evaluate).transpose().tolist()
        sums = [(table * nmod_mat(len(v), 1, v, p)).entries() for table, v in zip(self.tables, at_nodes, strict=True)]
        pieces = (nmod_mat(sums, p).transpose() * self.interpolate).tolist()
        # A piece of the result overlaps only the next, so the even ones and the odd ones can each be laid end to end.
        even, odd = (nmod_poly(list(chain.from_iterable((*c, 0) for c in pieces[t::2])), p) for t in (0, 1))
        return even + odd.left_shift(columns)


def nuesken_ziegler_composition(problem: Composition, f: Array) -> Job:
    p = problem.field.order
    combine = _NueskenZiegler(problem.field, problem.M, problem.A, *f.shape)
    rows, M = _matrix(f, p), nmod_poly(problem.M.tolist(), p)
    return Job(lambda: combine(rows) % M, _coefficients(problem.length))


class _ScaledTree:
    """Bernstein's scaled remainder tree, cached, with dense leaves. python-flint's own rebuilds its tree each call."""

    def __init__(self, field: Field, xs: Array) -> None:
        self.degree, half = len(xs), len(xs) // 2
        self.children = [_ScaledTree(field, xs[:half]), _ScaledTree(field, xs[half:])] if len(xs) > _LEAF else []
        if self.children:
            self.modulus: nmod_poly = self.children[0].modulus * self.children[1].modulus
        else:
            self.modulus = nmod_poly(vanishing(field, xs[None])[0].tolist(), field.order)
            self.vandermonde = _matrix(field.powers(xs, len(xs)).T, field.order)

    def values(self, scaled: nmod_poly) -> list[nmod_mat]:
        """Of g at the points, leaf by leaf, from `scaled` = ⌊x^degree · g / modulus⌋ mod x^degree."""
        if not self.children:
            return [self.vandermonde * _column((scaled * self.modulus).right_shift(self.degree), self.degree)]
        return [
            leaf
            for child, sibling in (self.children, self.children[::-1])
            for leaf in child.values(scaled.mul_low(sibling.modulus, self.degree).right_shift(sibling.degree))
        ]


def nuesken_ziegler_evaluation(problem: Evaluation, f: Array) -> Job:
    """f(x, A) at the distinct x's, where A interpolates the y's. The few points that repeat an x go by Horner."""
    field, p = problem.field, problem.field.order
    xs, firsts = np.unique(problem.xs, return_index=True)
    others = np.setdiff1d(np.arange(problem.length), firsts)
    repeats = list(zip(problem.xs[others].tolist(), problem.ys[others].tolist(), strict=True))
    A = interpolator(field, xs[None])(problem.ys[None, None, firsts])[0, 0]
    combine, tree = _NueskenZiegler(field, vanishing(field, xs[None])[0], A, *f.shape), _ScaledTree(field, xs)
    precision = len(xs) + f.shape[1]
    reciprocal = nmod_poly([1], p).left_shift(len(xs) + precision) // tree.modulus
    matrix, rows = _matrix(f, p), [nmod_poly(row, p) for row in f.tolist()]

    def run() -> tuple[list[nmod_mat], list[Any]]:
        scaled = combine(matrix).mul_low(reciprocal, precision + len(xs)).right_shift(precision)
        return tree.values(scaled), [nmod_poly([row(x) for row in rows], p)(y) for x, y in repeats]

    def read(result: tuple[list[nmod_mat], list[Any]]) -> Array:
        leaves, rest = result
        return _integers(chain(*(leaf.entries() for leaf in leaves), rest))[np.argsort(np.append(firsts, others))]

    return Job(run, read)


def row_by_row_horner(problem: Evaluation, f: Array) -> Job:
    """Each row of f at every x, by a matrix product with cached powers; then Horner's rule in y at each point."""
    field, p, transposed = problem.field, problem.field.order, _matrix(f.T, problem.field.order)
    parts = [slice(first, first + _LEAF) for first in range(0, problem.length, _LEAF)]
    blocks = [(_matrix(field.powers(problem.xs[part], f.shape[1]).T, p), problem.ys[part].tolist()) for part in parts]

    def run() -> list[Any]:
        return [
            nmod_poly(in_y, p)(y)
            for powers, ys in blocks
            for in_y, y in zip((powers * transposed).tolist(), ys, strict=True)
        ]

    return Job(run, _integers)
