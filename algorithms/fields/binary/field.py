"""GF(2^m) for m ≤ 16, on byte vectors."""

from functools import cached_property, partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap, MatrixProduct, ProductShape
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.in_lanes import additive_evaluator
from planecode.algorithms.fields.binary.long_products import BlockedProduct, matrix_products, transform_terms
from planecode.algorithms.fields.binary.passes import whole_vectors
from planecode.algorithms.fields.m_basis import CompiledMBasis
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.prices import Costs, Prices, binary_costs
from planecode.algorithms.fields.tables import Priced, by_coefficient, by_polynomial, checked_factor
from planecode.algorithms.kernels.binary import products as binary_products
from planecode.algorithms.kernels.binary.byte_paths import LANES, available_paths
from planecode.algorithms.kernels.binary.combinations import combinations
from planecode.algorithms.kernels.binary.products import TILES, products
from planecode.algorithms.kernels.memory import recycled

BEST_PATH = available_paths()[0]
_FEWEST_LEVELS = 4
_MOST_POINTS = 2**12  # of a blocked product's transforms: fewer gain nothing, more leave the cache
_BLOCK_STEP = 16


class BinaryField(BitMatrixField):
    def __init__(self, base: Field, modulus: Modulus, path: str = BEST_PATH) -> None:
        super().__init__(base, modulus, path)
        self.m_basis = CompiledMBasis(combinations(path).raise_order, self.combining, self.dtype)

    def costs_at(self, prices: Prices) -> Costs:
        return binary_costs(prices, self.dtype.itemsize)

    def padded_length(self, length: int) -> int:
        """The length, times how much more a coefficient of so long a product takes than one of a short product."""
        return int(max(length, LANES // 4) * self._growth[min(length.bit_length(), len(self._growth) - 1)])

    @cached_property
    def _growth(self) -> list[float]:
        """That factor, for each number of bits in a length."""
        halves = [3 * 2**bits // 8 + 1 for bits in range(25)]
        short = 2 * self.costs.transform + self.costs.pointwise
        return [max(self.product_cost(1, 1, half) / (2 * half * short), 1) for half in halves]

    def product_methods(self, inner: int, columns: int, length: int, fixed_length: int, width: int) -> list[Priced]:
        methods = super().product_methods(inner, columns, length, fixed_length, width)
        whole = length + fixed_length
        if min(length, fixed_length, width) < 4 * LANES or self.degree < _FEWEST_LEVELS:
            return methods
        least = -(-whole // (min(self.order, _MOST_POINTS) - 1) // _BLOCK_STEP) * _BLOCK_STEP
        for block in {least, max(least, 2 * _BLOCK_STEP), whole_vectors(least)}:
            points = -(-length // block) + -(-fixed_length // block) - 1
            each_symbol = transform_terms(points) * self.costs.schoolbook + 1.7 * self.prices.gather
            transforming = (inner + 2 * columns) * block * each_symbol
            padding = min(1 + LANES / block, whole_vectors(2 * block * columns) / (block * columns))
            cost = points * (transforming + self.product_cost(inner, columns, block) * padding)
            methods.append((cost, partial(BlockedProduct, self, block=block)))
        return methods

    def matrix_products(self, shape: ProductShape) -> list[MatrixProduct]:
        return matrix_products(self, shape)

    def add(self, a: Array, b: Array) -> Array:
        return np.asarray(a ^ b)

    sub = add

    def schoolbook(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        return VectorProduct(self, fixed, start, stop)

    def evaluator(self, points: Array, length: int) -> LinearMap | None:
        return additive_evaluator(self, points, length)

    def horner(self, coefficients: Array, points: Array) -> Array:
        return self._horner(binary_products.horner, coefficients, points, self.log, self.exp)

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        products(self.path).eliminate(matrix, row, column, self.log, self.exp, self.matrices)


class VectorProduct:
    """Schoolbook products. At 64 terms an instruction they beat transforms up to lengths in the hundreds."""

    def __init__(self, field: BinaryField, fixed: Array, start: int, stop: int) -> None:
        self.groups, self.inner, self.columns, length = fixed.shape
        self.field = field
        self.stop = stop
        self.width = stop - start
        span = length * self.columns
        useful = min(span + LANES, self.width * self.columns)
        self.tile = next((tile for tile in TILES if tile <= useful), LANES)
        self.layout = (span, self.columns, start * self.columns, self.tile)
        self.padded = field.zeros(self.tile + self.groups * self.inner * (span + self.tile))
        self.padded[self.tile :].reshape(self.groups, self.inner, -1)[..., :span] = by_coefficient(fixed)

    def __call__(self, a: Array) -> Array:
        field = self.field
        a = checked_factor(a, self.groups, self.inner, self.stop)
        sums = recycled((len(a), self.groups, -(-self.width * self.columns // self.tile) * self.tile), field.dtype)
        sums.fill(0)
        products(field.path).convolve(a, self.padded, self.layout, field.matrices, sums)
        return by_polynomial(sums, self.columns, self.width)
