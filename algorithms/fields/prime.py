"""GF(p) for p < 2^64, on uint64 arrays."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.m_basis import CompiledMBasis
from planecode.algorithms.fields.prices import Costs, Prices, prime_costs
from planecode.algorithms.kernels.jit import Kernel
from planecode.algorithms.kernels.memory import recycled
from planecode.algorithms.kernels.prime import m_basis, words
from planecode.algorithms.kernels.prime.int32.remainders import SHORT_LIMIT
from planecode.algorithms.kernels.prime.int32.systems import MAX_SIGNED_SIZE, transform_primes
from planecode.algorithms.kernels.prime.limb_matrix import LimbMatrix, limb_counts
from planecode.algorithms.kernels.prime.multiplier import (
    BivariateMultiplier,
    fits_bivariate,
    prime_multiplier,
    transform_points,
)
from planecode.algorithms.kernels.prime.residues import LAZY_LIMIT

_FEW = 64  # up to here Python's own inverse beats a hundred array products


def _spread(a: Array, shape: tuple[int, ...]) -> Array:
    spread = recycled(shape, np.uint64)
    spread[...] = a
    return spread


class PrimeField(Field):
    """The integers modulo p. The caller has checked that p is prime."""

    degree = 1
    modulus = None
    dtype = np.dtype(np.uint64)
    releases_gil = True

    def __init__(self, p: int) -> None:
        self.order = self.characteristic = p
        self._p = np.uint64(p)
        if p < m_basis.HALF_WORD_LIMIT:
            self.m_basis = CompiledMBasis(m_basis.on_half_words, m_basis.ring_of(p), np.uint32)
        else:
            self.m_basis = CompiledMBasis(m_basis.on_words, m_basis.ring_of(p), np.uint64)
        self.has_short_tree = 2 < p < SHORT_LIMIT

    def costs_at(self, prices: Prices) -> Costs:
        p = self.order
        primes = len(transform_primes(p, 2**14, MAX_SIGNED_SIZE).moduli)
        return prime_costs(prices, primes, limb_counts(p, 256), p < LAZY_LIMIT, p < m_basis.HALF_WORD_LIMIT)

    def _elementwise(self, operation: Kernel, a: Array, b: Array) -> Array:
        out = np.empty(np.broadcast(a, b).shape, np.uint64)
        if out.size:
            a, b = (x if x.size == out.size else _spread(x, out.shape) for x in (a, b))
            operation(a.ravel(), b.ravel(), out.ravel(), self._p)
        return out

    def add(self, a: Array, b: Array) -> Array:
        return self._elementwise(words.add, a, b)

    def sub(self, a: Array, b: Array) -> Array:
        return self._elementwise(words.sub, a, b)

    def mul(self, a: Array, b: Array) -> Array:
        return self._elementwise(words.mul, a, b)

    def inv(self, a: Array) -> Array:
        if a.size > _FEW:
            return super().inv(a)
        return self.array([pow(value, -1, self.order) for value in a.ravel().tolist()]).reshape(a.shape)

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        from planecode.algorithms.kernels.prime.int32 import few_columns

        if few_columns.suits(self.order, fixed):
            return few_columns.FewColumns(self.order, fixed)
        return LimbMatrix(self.order, fixed)

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        return prime_multiplier(self.order, fixed, length, start, stop)

    def padded_length(self, length: int) -> int:
        return transform_points(length)

    def has_bivariate_multiplier(self, rows: int, length: int) -> bool:
        return fits_bivariate(self.order, rows, length)

    def bivariate_multiplier(self, pieces: Array, rows: int, columns: int) -> LinearMap:
        return BivariateMultiplier(self.order, pieces, rows, columns)

    def horner(self, coefficients: Array, points: Array) -> Array:
        from planecode.algorithms.kernels.prime import horner

        if not coefficients.shape[1]:
            return self.zeros((len(coefficients), *points.shape))
        if coefficients.shape[2] != points.shape[1]:  # the kernel checks no bounds
            raise ValueError(f"{coefficients.shape[2]} polynomials for {points.shape[1]} groups of points")
        values = np.empty((len(coefficients), *points.shape), np.uint64)
        kernel = horner.on_lazy_residues if self.order < LAZY_LIMIT else horner.on_words
        kernel(np.ascontiguousarray(coefficients), np.ascontiguousarray(points), values, self._p)
        return values

    def short_tree(self, siblings: Sequence[Array]) -> LinearMap:
        from planecode.algorithms.kernels.prime.int32.short_tree import ShortTree

        return ShortTree(self.order, siblings)

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        minus_inverse = pow(-matrix.item(row, column), -1, self.order)
        words.eliminate(matrix, row, column, np.uint64(minus_inverse), self._p)
