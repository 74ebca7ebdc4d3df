"""ShearPoly (Algorithm 3): f ↦ f(ax + by, y), by a Taylor shift of each homogeneous component."""

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.taylor_shift import TaylorShift


def _skew(f: Array, height: int, step: int) -> Array:
    """Move column i down by step·i rows, for step ±1, by reading the same memory with another row length."""
    inputs, _, columns = f.shape
    by_column = pad(f.transpose(0, 2, 1), height + step).reshape(inputs, -1)
    return pad(by_column, columns * height).reshape(inputs, columns, height).transpose(0, 2, 1)


class ShearPoly:
    """From shape (r, rows, columns) to (r, rows + columns - 1, columns)."""

    def __init__(self, field: Field, columns: int, a: Array, b: Array) -> None:
        self.taylor_shift = TaylorShift(field, columns, a, b)

    def __call__(self, f: Array) -> Array:
        degrees = f.shape[1] + f.shape[2] - 1
        homogeneous = _skew(f, degrees, 1)  # row t is h_t, with h_t[i] = f[t - i, i]
        return _skew(self.taylor_shift(homogeneous), degrees + 1, -1)[:, :degrees]
