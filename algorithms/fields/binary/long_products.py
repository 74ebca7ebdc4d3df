"""Long products over GF(2^m), of polynomials and of their matrices, by additive FFTs.

The transforms work on a *stack*, whose row i holds coefficient i, or value i, of many polynomials. Their points are
the first elements of the field, in an order that is the same for every size.
"""

from functools import lru_cache
from operator import attrgetter

import numpy as np

from planecode.algorithms.fields.base import Array, MatrixProduct, ProductShape
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.passes import Transform, transpose_into, whole_vectors
from planecode.algorithms.fields.binary.subspaces import Cosets, SubspaceChain, levels_for
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.combinations import FEWEST_TARGETS, HALF, combinations
from planecode.algorithms.kernels.memory import fresh, scratch

_CALLS = 14  # array operations in one product
_MOST_SYMBOLS = 2**28  # of a factor or a product. With its padding, a stack then stays within 32-bit offsets.


@lru_cache(maxsize=128)
def _chain(field: BitMatrixField, levels: int) -> SubspaceChain:
    return SubspaceChain(field, [], levels)


class _FirstCosets(Cosets):
    """The fewest cosets that hold the first `points` elements."""

    def __init__(self, field: BitMatrixField, points: int, length: int) -> None:
        self.levels = levels_for(length)
        self.fit_registers = False
        self.chain = _chain(field, self.levels)
        self.size = -(-points >> self.levels) << self.levels

    def twiddles(self) -> Array:
        return self.chain.twiddles(np.arange(self.size >> self.levels)[None])


@lru_cache(maxsize=512)
def _transform(field: BitMatrixField, length: int, points: int, pitch: int) -> Transform:
    cosets = _FirstCosets(field, points, length)
    places = np.where(np.arange(cosets.size) < points, np.arange(cosets.size) * pitch, -1)[None]
    return Transform(field, cosets, places[:, :length], places, np.zeros(1, np.int64))


class Stack:
    """Room for `points` values of each of `count` polynomials. `entries` has that shape, and starts undefined."""

    def __init__(self, field: BitMatrixField, points: int, count: int) -> None:
        self.field = field
        # An odd number of vectors in a row, so that the rows do not share their cache sets.
        self.rows = fresh((points, whole_vectors(count) | LANES), field.dtype)
        if self.rows.size >= 2**31:
            raise MemoryError(f"a transform of {self.rows.size} symbols at once is past the reach of its tables")
        self.entries = self.rows[:, :count]
        # The transform sees each vector of the first row as an input. Its places, a pitch apart, reach the other rows.
        self._lanes = self.rows.reshape(-1, LANES)[: -(-count // LANES)]

    def evaluate(self, length: int) -> None:
        """From coefficients in the first `length` rows to values in all."""
        transform = _transform(self.field, length, *self.rows.shape)
        transform.forward(self._lanes, self._lanes, scratch(transform.work_size, self.field.dtype))

    def interpolate(self) -> None:
        transform = _transform(self.field, len(self.rows), *self.rows.shape)
        transform.backward(self._lanes, self._lanes, scratch(transform.work_size, self.field.dtype))


def transform_terms(length: int) -> float:
    """The cost of each point of a transform, with its change of basis, in terms of a schoolbook product."""
    levels = levels_for(length)
    return 3 + levels * (levels + 3) / 8


def _as_items(blocks: Array) -> Array:
    """The last axis as one item, which NumPy copies far faster than a short run."""
    return blocks.view(f"V{blocks.shape[-1] * blocks.itemsize}")


class BlockedProduct:
    """`Field.multiplier` as many short products. The field must have an element for each block of the product.

    A polynomial is cut into blocks, and read as Σ a_i(x)·y^i with y = x^block. An additive FFT evaluates y on a
    subspace, with a block's coefficients in the lanes. At each point two blocks are multiplied, by the field's own
    choice of method. The inverse transform gives the blocks of the product, which overlap by half.
    """

    def __init__(self, field: BitMatrixField, fixed: Array, length: int, start: int, stop: int, block: int) -> None:
        self.field = field
        self.block = block
        self.start = start
        self.stop = stop
        self.length = min(length, stop)
        self.points = -(-self.length // block) + -(-fixed.shape[3] // block) - 1
        self.product = field.multiplier(
            self._evaluate(fixed).reshape(-1, *fixed.shape[1:3], block), block, 0, 2 * block
        )

    def _evaluate(self, polynomials: Array) -> Array:
        """With the points along a new first axis."""
        *batch, length = polynomials.shape
        padded = self.field.zeros((*batch, -(-length // self.block) * self.block))
        padded[..., :length] = polynomials
        blocks = _as_items(padded.reshape(-1, padded.shape[3] // self.block, self.block)).swapaxes(0, 1)
        stack = Stack(self.field, self.points, blocks.shape[1] * self.block)
        _as_items(stack.entries.reshape(self.points, -1, self.block))[: len(blocks)] = blocks
        stack.evaluate(len(blocks))
        return stack.entries.reshape(self.points, *batch, self.block)

    def __call__(self, a: Array) -> Array:
        inputs, groups, inner, _ = a.shape
        block = self.block
        points = self.points
        values = self._evaluate(a[..., : self.length]).swapaxes(0, 1)
        values = self.product(values.reshape(inputs, points * groups, inner, block)).reshape(inputs, points, -1)
        stack = Stack(self.field, points, values.size // points)
        stack.entries.reshape(points, inputs, -1)[...] = values.swapaxes(0, 1)
        stack.interpolate()
        first = self.start // block
        last = -(-self.stop // block)
        halves = _as_items(stack.entries.reshape(points, -1, 2, block)).transpose(2, 1, 0, 3)
        low, high = self.field.zeros((2, halves.shape[1], last - first, block))
        _as_items(low)[:, : max(min(last, points) - first, 0)] = halves[0, :, first:last]
        carried = halves[1, :, max(first - 1, 0) : last - 1]
        _as_items(high)[:, int(not first) :][:, : carried.shape[1]] = carried
        product = (low ^ high).reshape(inputs, groups, -1, (last - first) * block)
        return product[..., self.start - first * block : self.stop - first * block]


def _whole_halves(count: int) -> int:
    """Rounds a count of symbols up to whole half vectors."""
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
    transpose_into(target.reshape(width, height), source.reshape(height, width))
    return target


class PointwiseProduct:
    """A `MatrixProduct`: an additive FFT of every entry, and a product of constant matrices at each point.

    A matrix is laid out coefficient after coefficient and column after column, so its entries are the lanes. Factors
    too long for the field's points are cut into pieces of the given lengths, which must be equal if a has several.
    The pieces of b stand side by side, as more columns.
    """

    def __init__(self, field: BitMatrixField, shape: ProductShape, a_piece: int, b_piece: int) -> None:
        self.field = field
        self.shape = shape
        self.a_piece = a_piece
        self.b_piece = b_piece
        self.points = points = a_piece + b_piece - 1
        self.a_pieces = -(-shape.a_length // a_piece)
        self.b_pieces = -(-shape.b_length // b_piece)
        height = _whole_halves(shape.rows)
        b_columns = shape.columns * self.b_pieces
        self.out_columns = b_columns + shape.columns * (self.a_pieces - 1)
        forward = self.a_pieces * shape.inner * height * transform_terms(a_piece)
        forward += 2 * _whole_halves(b_columns * shape.inner // 2 + 1) * transform_terms(b_piece)
        transforms = forward + self.out_columns * height * transform_terms(points) * 1.5
        terms = self.a_pieces * height * shape.inner * b_columns * _term(field, b_columns)
        self.time = _CALLS * self.a_pieces * field.costs.call + points * (transforms + terms) * field.costs.schoolbook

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
        height = _whole_halves(rows)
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
    """Lengths for the pieces of a and of b that are worth comparing."""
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
