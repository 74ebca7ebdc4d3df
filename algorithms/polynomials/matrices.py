"""Products of polynomial matrices that are used once, by the method that suits their shape, in bounded memory."""

from collections.abc import Callable
from functools import lru_cache
from math import ceil, isqrt
from operator import attrgetter

import numpy as np

from planecode.algorithms.fields.base import Array, Field, MatrixProduct, ProductShape
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.polynomials.cost import matrix_cost, product_cost, transform_time
from planecode.algorithms.polynomials.lagrange import TreeInterpolator

PREPARED_BYTES = 2**27  # of a factor that is held in transformed form at one time
_COLD = 1.5  # how much slower a `multiplier` is on fresh memory than its field's costs say
_MOST_POINTS = 256
_CHUNK = 2**16  # values that one product with a Vandermonde matrix gives


def multiply_matrices(field: Field, a: Array, b: Array, start: int = 0, stop: int | None = None) -> Array:
    """Coefficients start, …, stop - 1 of a·b, by default all: (r, s, ·) and (s, t, ·) give (r, t, stop - start)."""
    stop = a.shape[2] + b.shape[2] - 1 if stop is None else stop
    skipped = max(start + 1 - a.shape[2], 0)
    a = a[..., :stop]
    b = b[..., skipped:stop]
    if start >= stop or not a.size or not b.size:
        return field.zeros((len(a), b.shape[1], max(stop - start, 0)))
    shape = ProductShape(len(a), len(b), b.shape[1], a.shape[2], b.shape[2], start - skipped, stop - skipped)
    return best_product(field, shape)(a, b)


@lru_cache(maxsize=4096)
def best_product(field: Field, shape: ProductShape) -> MatrixProduct:
    return min(product_methods(field, shape), key=attrgetter("time"))


def product_methods(field: Field, shape: ProductShape) -> list[MatrixProduct]:
    if methods := field.matrix_products(shape):
        return methods
    a_length = shape.a_length
    width = shape.stop - shape.start
    points = min(isqrt(field.order) if field.dtype.names else field.order, _MOST_POINTS)
    if not shape.start:
        methods.append(ByTransforms(field, shape))
        if shape.stop == a_length + shape.b_length - 1 <= points:
            methods.append(ByPoints(field, shape))
    if shape.start or shape.b_length > 2 * a_length:
        size = max(64, 1 << (min(2 * a_length, a_length + width) - 2).bit_length())
        methods += [InWindows(ByTransforms, field, shape, times * size + 1 - a_length) for times in (1, 2)]
        if 2 * a_length <= points:
            step = -(-width // -(-width // min(2 * a_length, points - a_length)))
            methods.append(InWindows(ByPoints, field, shape, step))
    return methods


class InWindows:
    """A long b is cut into overlapping windows, which stand side by side. Each gives `step` coefficients."""

    def __init__(
        self, method: Callable[[Field, ProductShape], MatrixProduct], field: Field, shape: ProductShape, step: int
    ) -> None:
        self.field = field
        self.shape = shape
        self.step = step
        self.size = shape.a_length - 1 + step
        count = -(-(shape.stop - shape.start) // step)
        window = shape.inner * shape.columns * self.size
        rounds = ceil(count / max(PREPARED_BYTES // (window * field.costs.transform_bytes), 1))
        self.count = -(-count // rounds)  # in one round
        windows = shape._replace(columns=shape.columns * self.count, b_length=self.size)
        self.product = method(field, windows._replace(start=self.size - step, stop=self.size))
        self.time = rounds * (self.product.time + 8 * field.costs.call + self.count * window * field.costs.element)

    def _round(self, a: Array, b: Array, start: int) -> Array:
        first = start + self.step - self.size
        series = self.field.zeros((*b.shape[:2], (self.count - 1) * self.step + self.size))
        part = b[..., max(first, 0) : first + series.shape[2]]
        series[..., max(-first, 0) : max(-first, 0) + part.shape[2]] = part
        shape = (*b.shape[:2], self.count, self.size)
        strides = series.strides
        windows = np.lib.stride_tricks.as_strided(series, shape, (*strides[:2], self.step * strides[2], strides[2]))
        return self.product(a, windows.reshape(len(b), -1, self.size)).reshape(len(a), b.shape[1], -1)

    def __call__(self, a: Array, b: Array) -> Array:
        start = self.shape.start
        width = self.shape.stop - self.shape.start
        stretch = self.count * self.step
        if width <= stretch:
            return self._round(a, b, start)[..., :width]
        product = np.empty((len(a), b.shape[1], width), a.dtype)
        for at in range(0, width, stretch):
            product[..., at : at + stretch] = self._round(a, b, start + at)[..., : width - at]
        return product


class ByTransforms:
    """The smaller factor is the fixed one of a `multiplier`, some columns at a time."""

    def __init__(self, field: Field, shape: ProductShape) -> None:
        rows, inner, columns, a_length, b_length, start, stop = self.shape = shape
        self.field = field
        self.transposed = rows < columns
        if self.transposed:
            rows, columns = columns, rows
        length = max(stop, a_length + b_length - 1 - start)
        column = product_cost(field, 1, inner, 1, length)
        self.chunk = int(min(max(PREPARED_BYTES // column.bytes, 1), columns))
        size = field.padded_length(length)
        prepare = 12 * field.costs.call + 1.5 * inner * self.chunk * size * transform_time(field, size)
        each = prepare + product_cost(field, 1, inner, self.chunk, length).time(rows)
        self.time = _COLD * each * columns / self.chunk

    def __call__(self, a: Array, b: Array) -> Array:
        start = self.shape.start
        stop = self.shape.stop
        a, b = (b.swapaxes(0, 1), a.swapaxes(0, 1)) if self.transposed else (a, b)
        if self.chunk == b.shape[1]:
            product = self.field.multiplier(b[None], a.shape[2], start, stop)(a[:, None])[:, 0]
        else:
            a = np.ascontiguousarray(a)
            product = np.empty((len(a), b.shape[1], stop - start), a.dtype)
            for first in range(0, b.shape[1], self.chunk):
                part = slice(first, first + self.chunk)
                product[:, part] = self.field.multiplier(b[None, :, part], a.shape[2], start, stop)(a[:, None])[:, 0]
        return product.swapaxes(0, 1) if self.transposed else product


@lru_cache(maxsize=64)
def _vandermonde(field: Field, count: int) -> tuple[Array, Array]:
    """From coefficients to values at the first `count` elements, and back."""
    points = field.array(np.arange(count))
    return field.powers(points, count).T, TreeInterpolator(field, points[None])(identity(field, count)[:, None])[:, 0].T


class ByPoints:
    """For large matrices of low degree: a product of constant matrices at each of `stop` points.

    It gives a whole product, or by the transposed method the coefficients that every one of a's has a part in.
    """

    def __init__(self, field: Field, shape: ProductShape) -> None:
        rows, inner, columns, a_length, b_length, start, stop = self.shape = shape
        self.field = field

        def time(rows: int, inner: int, columns: int) -> float:
            """Nanoseconds for one product of constant matrices, neither of them prepared."""
            costs = field.costs
            preparing = inner * columns * (4 * costs.element + 60 * costs.matrix)
            # On fresh memory an entry of the result takes 72 terms at least, of which `matrix_cost` counts a part.
            storing = rows * columns * (4 * costs.element + max(72 * costs.matrix - costs.matrix_result, 0))
            return matrix_cost(field, inner, columns).time(rows) + 12 * costs.call + preparing + storing

        self.time = time(stop, a_length, rows * inner) + time(stop, b_length, inner * columns)
        self.time += stop * time(rows, inner, columns) + time(stop - start, stop, rows * columns)

    def _apply(self, matrix: Array, coefficients: Array, out: Array | None = None) -> Array:
        _, rows, columns = coefficients.shape
        out = np.empty((len(matrix), rows, columns), matrix.dtype) if out is None else out
        matrix = np.ascontiguousarray(matrix)
        step = max(_CHUNK // (len(matrix) * columns), 1)
        for first in range(0, rows, step):
            part = coefficients[:, first : first + step].reshape(len(coefficients), -1)
            out[:, first : first + step] = self.field.matmul(matrix, part).reshape(len(matrix), -1, columns)
        return out

    def __call__(self, a: Array, b: Array) -> Array:
        rows, inner, columns, a_length, b_length, start, stop = self.shape
        evaluate, interpolate = _vandermonde(self.field, stop)
        a = a.transpose(2, 0, 1)
        b = b.transpose(2, 0, 1)
        if start:
            a = a[::-1]
            b = self._apply(interpolate.T, b)
            last = evaluate[:, : stop - start].T
        else:
            b = self._apply(evaluate[:, :b_length], b)
            last = interpolate
        a = self._apply(evaluate[:, :a_length], a)
        values = a[..., :columns] if columns <= inner else np.empty((stop, rows, columns), a.dtype)
        for point in range(stop):
            values[point] = self.field.matmul(a[point], b[point])
        del b
        return self._apply(last, values, values[: len(last)] if columns >= inner else None).transpose(1, 2, 0)
