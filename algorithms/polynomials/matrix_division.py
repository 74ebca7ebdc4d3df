"""Division of rows of polynomials by a square matrix, through the matrix's inverse as a series in 1/x."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import identity, significant_length
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.matrices import multiply_matrices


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


def division_cost(field: Field, m: int, degree: int, length: int) -> tuple[float, float]:
    """Rough seconds to make a `Divisor`, and for each dividend."""
    blocks = max(1, length / (degree + 1))
    block = product_cost(field, 1, m, m, 2 * degree + 1)
    return 1e-9 * (200 * field.costs.call + 2 * block.time(m)), 2e-9 * blocks * block.each


class Divisor:
    """A matrix B whose rows have independent leading vectors, once column j is multiplied by x^shifts[j].

    The quotient of v is the polynomial part of v·B⁻¹. If B is a minimal basis for weights that refine the shifts, no
    row that differs from v by a combination of B's has a lighter leading term than the remainder.
    """

    def __init__(self, field: Field, matrix: Array, shifts: Array, length: int) -> None:
        """Dividends have at most `length` coefficients."""
        self.field, self.shifts, m = field, shifts - shifts.min(), len(matrix)
        aligned = shifted(matrix, self.shifts, matrix.shape[2] + int(self.shifts.max()))
        degrees = np.array([significant_length(field, row) - 1 for row in aligned])
        self.degree, self.lags = int(degrees.max()), degrees - degrees.min()
        self.spread = int(self.lags.max())
        aligned = shifted(aligned.swapaxes(0, 1), self.spread - self.lags, self.degree + 1).swapaxes(0, 1)
        # A long quotient comes in blocks. Only the lowest may reach below a row's degree.
        needed = max(1, length + int(self.shifts.max()) - int(degrees.min()))
        self.blocks = -(-needed // max(self.degree + 1, 2**14 // m**2))
        self.block = block = max(-(-needed // self.blocks), min(needed, self.spread + 1))
        inverse = _inverse_series(field, aligned[..., ::-1], block)[..., ::-1]
        self._leading = field.multiplier(inverse[None], block, block - 1, 2 * block - 1)
        self._multiple = field.multiplier(aligned[None], block, 0, block + self.degree)

    def divide(self, v: Array) -> tuple[Array, Array]:
        """Quotients and remainders of shape (r, m, ·)."""
        field, block, degree = self.field, self.block, self.degree
        rest = shifted(v, self.shifts + self.spread, self.blocks * block + degree)
        quotient = field.zeros((*v.shape[:2], self.blocks * block))
        for start in range((self.blocks - 1) * block, -1, -block):
            window = rest[..., start : start + block + degree]
            part = self._leading(window[:, None, :, degree:])
            if not start:
                part = np.where(np.arange(block) >= self.lags[:, None], part, field.zeros(()))
            quotient[..., start : start + block] = part[:, 0]
            window[:] = field.sub(window, self._multiple(part)[:, 0])
        return shifted(quotient, -self.lags, quotient.shape[2]), shifted(rest, -self.shifts - self.spread, degree + 1)
