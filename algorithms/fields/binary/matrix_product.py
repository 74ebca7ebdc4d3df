"""Products of large polynomial matrices over GF(2^m): an additive FFT of every entry, and a product at each point.

A matrix is laid out coefficient after coefficient and column after column, so the entries are the transform's lanes.
Factors too long for the field's points are cut into pieces. The pieces of b stand side by side, as more columns.
"""

from operator import attrgetter

import numpy as np

from planecode.algorithms.fields.base import Array, MatrixProduct, ProductShape
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.stacks import Stack, transform_terms
from planecode.algorithms.kernels.binary import rearrange
from planecode.algorithms.kernels.binary.combinations import HALF, combinations
from planecode.algorithms.kernels.binary.tabled import FEWEST_TARGETS

_CALLS = 14  # array operations in one product
_MOST_SYMBOLS = 2**28  # of a factor or a product. With its padding, a stack then stays within 32-bit offsets.


def _halves(count: int) -> int:
    return -(-count // HALF) * HALF


def _term(field: BitMatrixField, columns: int) -> float:
    """The cost of one term of a product with this many columns, relative to one of a schoolbook product."""
    if field.dtype.itemsize > 1 and field.path != "gfni" and columns >= FEWEST_TARGETS:
        return 0.4 + 14 / columns
    return 0.9 if columns >= 4 else 1.5


def _rows_adjacent(matrix: Array) -> Array:
    """Shape (length, columns, rows), with adjacent rows. NumPy would transpose one symbol at a time."""
    rows, columns, length = matrix.shape
    if matrix.strides[0] == matrix.itemsize or rows < HALF // 2:
        return matrix.T
    coefficients_adjacent = matrix.strides[2] == matrix.itemsize
    source = np.ascontiguousarray(matrix.swapaxes(0, 1) if coefficients_adjacent else matrix.swapaxes(1, 2))
    height, width = (columns * rows, length) if coefficients_adjacent else (rows, length * columns)
    target = np.empty(matrix.shape[::-1], matrix.dtype)
    work = np.empty(rearrange.TRANSPOSE_WORK, matrix.dtype)
    rearrange.transpose(source.ravel(), target.ravel(), work, 1, (height, width, width, height), False)
    return target


class PointwiseProduct:
    """A `MatrixProduct` in pieces of these lengths, which are equal if a has several."""

    def __init__(self, field: BitMatrixField, shape: ProductShape, a_piece: int, b_piece: int) -> None:
        self.field = field
        self.shape = shape
        self.a_piece = a_piece
        self.b_piece = b_piece
        self.points = points = a_piece + b_piece - 1
        self.a_pieces = -(-shape.a_length // a_piece)
        self.b_pieces = -(-shape.b_length // b_piece)
        height = _halves(shape.rows)
        b_columns = shape.columns * self.b_pieces
        self.out_columns = b_columns + shape.columns * (self.a_pieces - 1)
        forward = self.a_pieces * shape.inner * height * transform_terms(a_piece)
        forward += 2 * _halves(b_columns * shape.inner // 2 + 1) * transform_terms(b_piece)
        transforms = forward + self.out_columns * height * transform_terms(points) * 1.5
        terms = self.a_pieces * height * shape.inner * b_columns * _term(field, b_columns)
        self.time = _CALLS * self.a_pieces * field.costs.call + points * (transforms + terms) * field.schoolbook_term

    def _values(self, matrix: Array, piece: int, height: int) -> Array:
        length, columns, rows = matrix.shape
        pieces = -(-length // piece)
        stack = Stack(self.field, self.points, pieces * columns * height)
        if length % piece:
            stack.rows[:piece] = 0
        by_coefficient = stack.entries.reshape(self.points, -1, height)
        for k in range(pieces):
            part = matrix[k * piece : (k + 1) * piece]
            by_coefficient[: len(part), k * columns : (k + 1) * columns, :rows] = part
        stack.evaluate(piece)
        return stack.rows

    def __call__(self, a: Array, b: Array) -> Array:
        field = self.field
        rows, inner, columns, _, _, start, stop = self.shape
        piece = self.b_piece
        height = _halves(rows)
        b_columns = columns * self.b_pieces
        a = _rows_adjacent(a)
        b = self._values(_rows_adjacent(b), piece, inner)
        sums = Stack(field, self.points, self.out_columns * height)
        sums.rows.fill(0)
        offsets = np.arange(max(inner, b_columns)) * height
        add_products = combinations(field.path).add_products
        for k in range(self.a_pieces):
            values = self._values(a[k * self.a_piece : (k + 1) * self.a_piece], self.a_piece, height)
            layout = height, inner, b_columns, inner, k * columns * height
            add_products(values, b, sums.rows, layout, offsets, field.combining)
        del values, b
        sums.interpolate()
        pieces = sums.entries.reshape(self.points, -1, height)[..., :rows]
        if self.out_columns == columns and stop <= self.points:
            return pieces[start:stop].T
        product = np.zeros((stop - start, columns, rows), a.dtype)
        for k in range(self.out_columns // columns):
            low = max(k * piece, start)
            high = min(k * piece + self.points, stop)
            if low < high:
                part = pieces[low - k * piece : high - k * piece, k * columns : (k + 1) * columns]
                product[low - start : high - start] ^= part
        return product.T


class _Transposed:
    """(bᵀ·aᵀ)ᵀ, which fills the lanes where a has few rows."""

    def __init__(self, product: MatrixProduct) -> None:
        self.product = product
        self.time = product.time * 1.05

    def __call__(self, a: Array, b: Array) -> Array:
        return self.product(b.swapaxes(0, 1), a.swapaxes(0, 1)).swapaxes(0, 1)


class _InHalves:
    """The upper and the lower rows of a apart, for a product that is too large for one stack."""

    def __init__(self, field: BitMatrixField, shape: ProductShape) -> None:
        self.split = shape.rows // 2
        halves = (shape._replace(rows=rows) for rows in (self.split, shape.rows - self.split))
        self.upper, self.lower = (min(matrix_products(field, half), key=attrgetter("time")) for half in halves)
        self.time = self.upper.time + self.lower.time

    def __call__(self, a: Array, b: Array) -> Array:
        return np.concatenate([self.upper(a[: self.split], b), self.lower(a[self.split :], b)])


class _ByMultiplier:
    """For small matrices, whose coefficients have to be the lanes."""

    def __init__(self, field: BitMatrixField, shape: ProductShape) -> None:
        rows, inner, columns, a_length, b_length, start, stop = self.shape = shape
        each = min(cost for cost, _ in field.product_methods(inner, columns, a_length, b_length, stop - start))
        padding = 1 + 2 * HALF / (columns * b_length)
        self.field = field
        self.time = 2 * _CALLS * field.costs.call + (1.5 * rows + 0.5) * each * padding

    def __call__(self, a: Array, b: Array) -> Array:
        return self.field.multiplier(b[None], a.shape[2], self.shape.start, self.shape.stop)(a[:, None])[:, 0]


def _cuts(order: int, a_length: int, b_length: int) -> list[tuple[int, int]]:
    cuts = [(order // 2, order // 2)] if a_length > order // 4 else []
    if a_length < order:
        fewest = -(-b_length // (order + 1 - a_length))
        counts = {fewest, *(max(b_length // (a_length * ratio), fewest) for ratio in (1, 2, 4))}
        cuts += [(a_length, -(-b_length // count)) for count in counts]
    return cuts


def matrix_products(field: BitMatrixField, shape: ProductShape) -> list[MatrixProduct]:
    def upright(shape: ProductShape) -> list[MatrixProduct]:
        cuts = _cuts(field.order, shape.a_length, shape.b_length)
        return [_ByMultiplier(field, shape), *(PointwiseProduct(field, shape, *cut) for cut in cuts)]

    rows, inner, columns, a_length, b_length, start, stop = shape
    transposed = ProductShape(columns, inner, rows, b_length, a_length, start, stop)
    is_huge = max(rows * inner, inner * columns, rows * columns) * (a_length + b_length) > _MOST_SYMBOLS
    if is_huge and max(rows, columns) > 1:
        return [_InHalves(field, shape) if rows >= columns else _Transposed(_InHalves(field, transposed))]
    return upright(shape) + [_Transposed(product) for product in upright(transposed)]
