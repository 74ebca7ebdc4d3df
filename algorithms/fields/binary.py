"""GF(2^m) for m ≤ 16, on byte vectors."""

import numpy as np

from planecode.algorithms.fields.additive_evaluator import additive_evaluator
from planecode.algorithms.fields.base import Array, Costs, Field, LinearMap
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.tables import TableField, by_coefficient, by_polynomial, checked_factor
from planecode.algorithms.kernels import binary_products
from planecode.algorithms.kernels.additive import transforms
from planecode.algorithms.kernels.binary_products import WIDE_TILE, products
from planecode.algorithms.kernels.byte_paths import LANES, available_paths, matrix_table
from planecode.algorithms.kernels.cantor import cantor_transforms

BEST_PATH = available_paths()[0]
for _compile in (products, transforms, cantor_transforms):  # now, not in a request
    _compile(BEST_PATH)
_VECTOR_PRODUCT = {"gfni": 0.6, "shuffle": 0.9, "portable": 3.0}  # nanoseconds for one bit matrix on 64 bytes
_SHORT = 128  # coefficients of a product below which its padding to whole vectors costs as much as its terms


class BinaryField(TableField):
    def __init__(self, base: Field, modulus: Modulus, path: str = BEST_PATH) -> None:
        super().__init__(base, modulus)
        self.path, planes = path, self.dtype.itemsize
        bits = self.array([1 << bit if bit < self.degree else 0 for bit in range(8 * planes)])
        images = self.mul(self.array(np.arange(self.order))[:, None], bits)
        # By element, byte of the product, byte of the symbol, and bit of that byte.
        columns = images.view(np.uint8).reshape(self.order, planes, 8, planes).transpose(0, 3, 1, 2)
        self.matrices = matrix_table(path, columns.reshape(-1, 8))
        self.schoolbook_term = _VECTOR_PRODUCT[path] * planes**2 / LANES
        self.costs = Costs(
            call=3000,
            element=0.5 * planes,
            horner=0.8 * planes,
            matrix=self.schoolbook_term,
            matrix_entry=max(0.04 * planes, self.schoolbook_term),
            transform=0.15 * planes,
            pointwise=_SHORT / 4 * self.schoolbook_term,
            matrix_bytes=planes,
            transform_bytes=planes,
        )

    def padded_length(self, length: int) -> int:
        """A product is quadratic from `_SHORT` coefficients until Kronecker substitution takes over."""
        growth = min(max(length / _SHORT, 1), 11 * self.degree / self.costs.pointwise)
        return int(max(length, LANES // 4) * growth)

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
    """Schoolbook products. At 64 terms an instruction they beat transforms up to lengths in the thousands."""

    def __init__(self, field: BinaryField, fixed: Array, start: int, stop: int) -> None:
        self.groups, self.inner, self.columns, length = fixed.shape
        self.field, self.stop, self.width = field, stop, stop - start
        span = length * self.columns
        self.tile = WIDE_TILE if min(span, self.width * self.columns) >= WIDE_TILE else LANES
        self.layout = (span, self.columns, start * self.columns, self.tile)
        self.padded = field.zeros(self.tile + self.groups * self.inner * (span + self.tile))
        self.padded[self.tile :].reshape(self.groups, self.inner, -1)[..., :span] = by_coefficient(fixed)

    def __call__(self, a: Array) -> Array:
        field, a = self.field, checked_factor(a, self.groups, self.inner, self.stop)
        sums = field.zeros((len(a), self.groups, -(-self.width * self.columns // self.tile) * self.tile))
        products(field.path).convolve(a, self.padded, self.layout, field.matrices, sums)
        return by_polynomial(sums, self.columns, self.width)
