"""Division of rows of polynomials by a square matrix: through its inverse as a series in 1/x, or by schoolbook."""

from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field, ProductShape
from planecode.algorithms.fields.tables import TableField
from planecode.algorithms.polynomials.arithmetic import add, identity, multiply, pad, quotient, significant_length, trim
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.matrices import PREPARED_BYTES, best_product, multiply_matrices

_MOST_BLOCKS = 8  # of a quotient, past which a table pays
_MOST_TABLE_BYTES = 2**28


def shifted(a: Array, shifts: Array, length: int) -> Array:
    """Polynomial j of the last axis but one, times x^shifts[j], cut to this length. Negative powers are dropped."""
    out = np.zeros((*a.shape[:-1], length), a.dtype)
    for j, shift in enumerate(shifts.tolist()):
        kept = a[..., j, max(-shift, 0) : max(length - shift, 0)]
        out[..., j, max(shift, 0) : max(shift, 0) + kept.shape[-1]] = kept
    return out


def _inverse(field: Field, matrix: Array) -> Array:
    m = len(matrix)
    work = np.concatenate([matrix, identity(field, m)], axis=1)
    for i in range(m):
        pivot = i + int(field.nonzero(work[i:, i]).argmax())
        work[[i, pivot]] = work[[pivot, i]]
        field.eliminate(work, i, i)
    return field.mul(work[:, m:], field.inv(work.diagonal())[:, None])


def _inverse_series(field: Field, a: Array, precision: int) -> Array:
    """Newton's iteration, for a matrix whose constant term is invertible."""
    if precision == 1:
        return _inverse(field, a[..., 0])[..., None]
    known = (precision + 1) // 2
    inverse = _inverse_series(field, a, known)
    error = multiply_matrices(field, inverse, a, known, precision)
    correction = multiply_matrices(field, error, inverse, 0, precision - known)
    return np.concatenate([inverse, field.neg(correction)], axis=-1)


class _FixedProduct:
    """Rows times a fixed matrix. For many rows, or a large matrix, products that prepare nothing are better."""

    def __init__(self, field: Field, matrix: Array, length: int, start: int, stop: int) -> None:
        self.field = field
        self.matrix = matrix
        inner, columns, fixed_length = matrix.shape
        self.shape = ProductShape(1, inner, columns, length, fixed_length, start, stop)
        self.cost = product_cost(field, 1, inner, columns, max(stop, length + fixed_length - 1 - start))
        # A table field prepares a large matrix as polynomials over its prime field, at many times its size.
        is_small = inner <= 8 if isinstance(field, TableField) else self.cost.bytes <= PREPARED_BYTES
        self.prepared = field.multiplier(matrix[None], length, start, stop) if is_small else None

    def __call__(self, rows: Array) -> Array:
        shape = self.shape._replace(rows=len(rows))
        if self.prepared is None or best_product(self.field, shape).time < self.cost.time(len(rows)):
            return multiply_matrices(self.field, rows, self.matrix, shape.start, shape.stop)
        return self.prepared(rows[:, None])[:, 0]


class Divisor:
    """A matrix B whose rows have independent leading vectors, once column j is multiplied by x^shifts[j].

    The quotient of v is the polynomial part of v·B⁻¹. If B is a minimal basis for weights that refine the shifts, no
    row that differs from v by a combination of B's has a lighter leading term than the remainder.
    """

    def __init__(self, field: Field, matrix: Array, shifts: Array, length: int) -> None:
        """Dividends have at most `length` coefficients."""
        self.field = field
        self.shifts = shifts - shifts.min()
        m = len(matrix)
        aligned = shifted(matrix, self.shifts, matrix.shape[2] + int(self.shifts.max()))
        degrees = np.array([significant_length(field, row) - 1 for row in aligned])
        self.degree = int(degrees.max())
        self.lags = degrees - degrees.min()
        self.spread = int(self.lags.max())
        aligned = shifted(aligned.swapaxes(0, 1), self.spread - self.lags, self.degree + 1).swapaxes(0, 1)
        # A long quotient comes in blocks. Only the lowest may reach below a row's degree.
        needed = max(1, length + int(self.shifts.max()) - int(degrees.min()))
        self.blocks = -(-needed // max(self.degree + 1, 2**14 // m**2))
        self.block = block = max(-(-needed // self.blocks), min(needed, self.spread + 1))
        inverse = _inverse_series(field, aligned[..., ::-1], block)[..., ::-1]
        self._leading = _FixedProduct(field, inverse, block, block - 1, 2 * block - 1)
        self._multiple = _FixedProduct(field, aligned, block, 0, block + self.degree)

    def divide(self, v: Array) -> tuple[Array, Array]:
        """Quotients and remainders of shape (r, m, ·)."""
        field = self.field
        block = self.block
        degree = self.degree
        rest = shifted(v, self.shifts + self.spread, self.blocks * block + degree)
        quotient = field.zeros((*v.shape[:2], self.blocks * block))
        for start in range((self.blocks - 1) * block, -1, -block):
            window = rest[..., start : start + block + degree]
            part = self._leading(window[..., degree:])
            if not start:
                part = np.where(np.arange(block) >= self.lags[:, None], part, field.zeros(()))
            quotient[..., start : start + block] = part
            window[:] = field.sub(window, self._multiple(part))
        return shifted(quotient, -self.lags, quotient.shape[2]), shifted(rest, -self.shifts - self.spread, degree + 1)


class RowRemainder:
    """The remainders of rows of at most `length` coefficients, in which only the first `height` entries are not zero.

    A row that is far longer than the matrix is cut into pieces. A table holds the remainder of each piece's power of x,
    so that one product folds the row down to twice the matrix's length.
    """

    def __init__(self, field: Field, matrix: Array, shifts: Array, height: int, length: int) -> None:
        m = len(matrix)
        self.height = height
        self.piece = matrix.shape[2] + int(np.ptp(shifts))
        self.pieces = -(-length // self.piece)
        self._fold = None
        if not _is_folded(field, m, self.piece, height, length):
            self._divisor = Divisor(field, matrix, shifts, length)
            return
        self._divisor = Divisor(field, matrix, shifts, 2 * self.piece)
        table = pad(identity(field, m)[..., None], self.piece)
        power = self._short(np.concatenate([field.zeros(table.shape), table], axis=2))
        table = table[:height]
        while missing := height * self.pieces - len(table):
            # The power of x is squared in the same product, if it is needed again.
            rows = np.concatenate([table, power]) if missing > len(table) else table[:missing]
            further, power = np.split(self._short(multiply_matrices(field, rows, power)), [min(missing, len(table))])
            table = np.concatenate([table, further])
        self._fold = _FixedProduct(field, table, self.piece, 0, 2 * self.piece)

    def _short(self, rows: Array) -> Array:
        return pad(self._divisor.divide(rows)[1], self.piece)

    def __call__(self, rows: Array) -> Array:
        if self._fold is not None:
            cut = pad(rows[:, : self.height], self.pieces * self.piece).reshape(len(rows), self.height, self.pieces, -1)
            rows = self._fold(cut.swapaxes(1, 2).reshape(len(rows), -1, self.piece))
        return self._short(rows)


def _is_folded(field: Field, m: int, piece: int, height: int, length: int) -> bool:
    table_bytes = height * length * m * (field.costs.matrix_bytes if field.dtype == object else field.dtype.itemsize)
    return length > _MOST_BLOCKS * max(piece, 2**14 // m**2) and 8 * height <= m and table_bytes <= _MOST_TABLE_BYTES


def remainder_seconds(field: Field, m: int, degree: int, height: int, length: int) -> tuple[float, float]:
    """Roughly, to make a `RowRemainder`, and for each row."""
    blocks = max(1, length / (degree + 1))
    row = product_cost(field, 1, m, m, 2 * degree + 1).each / 1e9
    square = best_product(field, ProductShape(m, m, m, degree + 1, degree + 1, 0, 2 * degree + 1)).time / 1e9
    if _is_folded(field, m, degree + 1, height, length):
        tabled = height * blocks / m
        return (3 + 4 * (log2(blocks) + tabled)) * square, (3 + tabled) * row
    return field.costs.seconds(call=200) + 3 * square, 2 * blocks * row


def popov_remainder(field: Field, v: Array, P: Array) -> Array:
    """v rem P, for shapes (m, ·) and (m, m, ·): the vector of least degree that differs from v by a sum of rows.

    Its entry i has a lower degree than P[i, i], which makes it unique. This is schoolbook division, for small sizes.
    """
    pivots = [trim(field, P[i, i]) for i in range(len(P))]
    while too_long := [i for i, pivot in enumerate(pivots) if significant_length(field, v[i]) >= len(pivot)]:
        for i in too_long:
            v = trim(field, add(field, v, field.neg(multiply(field, P[i], quotient(field, v[i], pivots[i])))))
    return v
