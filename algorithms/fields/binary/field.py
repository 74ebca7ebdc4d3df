"""GF(2^m) for m ≤ 16, on byte vectors."""

from functools import cached_property, partial

import numpy as np

from planecode.algorithms.fields.base import Array, Costs, Field, LinearMap, MatrixProduct, ProductShape
from planecode.algorithms.fields.binary.additive_evaluator import additive_evaluator
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.blocked_product import BlockedProduct
from planecode.algorithms.fields.binary.lanes import whole_vectors
from planecode.algorithms.fields.binary.matrix_product import matrix_products
from planecode.algorithms.fields.binary.stacks import transform_terms
from planecode.algorithms.fields.m_basis import CompiledMBasis
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.tables import Priced, by_coefficient, by_polynomial, checked_factor
from planecode.algorithms.kernels.binary import products as binary_products
from planecode.algorithms.kernels.binary.byte_paths import LANES, available_paths
from planecode.algorithms.kernels.binary.combinations import combinations
from planecode.algorithms.kernels.binary.products import TILES, products

BEST_PATH = available_paths()[0]
_VECTOR_PRODUCT = {"gfni": 0.6, "shuffle": 1.6, "portable": 6.0}  # nanoseconds for one bit matrix on 64 bytes
_FEWEST_LEVELS = 4
_MOST_POINTS = 2**12  # of a blocked product's transforms: fewer gain nothing, more leave the cache
_BLOCK_STEP = 16
_COPIES = 0.6  # nanoseconds to lay one symbol out for them
_SHORT = 128  # coefficients of a product below which its padding to whole vectors costs as much as its terms


class BinaryField(BitMatrixField):
    def __init__(self, base: Field, modulus: Modulus, path: str = BEST_PATH) -> None:
        super().__init__(base, modulus, path)
        planes = self.dtype.itemsize
        self.schoolbook_term = _VECTOR_PRODUCT[path] * (1 if planes == 1 else 5) / LANES
        self.m_basis = CompiledMBasis(combinations(path).raise_order, self.combining, self.dtype, self.schoolbook_term)
        self.costs = Costs(
            call=3000,
            element=0.5 * planes,
            horner=0.8 * planes,
            matrix=self.schoolbook_term,
            matrix_entry=0.015 * planes,
            transform=0.15 * planes,
            pointwise=_SHORT / 4 * self.schoolbook_term,
            matrix_bytes=planes,
            transform_bytes=planes,
        )

    def padded_length(self, length: int) -> int:
        """`costs` are those of short products. The work for each coefficient of a long one counts as padding."""
        return int(max(length, LANES // 4) * self._growth[min(length.bit_length(), len(self._growth) - 1)])

    @cached_property
    def _growth(self) -> list[float]:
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
            transforming = (inner + 2 * columns) * block * (transform_terms(points) * self.schoolbook_term + _COPIES)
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
        sums = field.zeros((len(a), self.groups, -(-self.width * self.columns // self.tile) * self.tile))
        products(field.path).convolve(a, self.padded, self.layout, field.matrices, sums)
        return by_polynomial(sums, self.columns, self.width)
