"""Shearing: the change of variables that gives any point set distinct x's, and evaluation through it."""

from collections.abc import Sequence

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.evaluation import MpeDistinctX
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Step
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.taylor_shift import TaylorShift


def _skew(f: Array, height: int, step: int) -> Array:
    """Move column i down by step·i rows, for step ±1, by reading the same memory with another row length."""
    inputs, _, columns = f.shape
    by_column = pad(f.transpose(0, 2, 1), height + step).reshape(inputs, -1)
    return pad(by_column, columns * height).reshape(inputs, columns, height).transpose(0, 2, 1)


class ShearPoly:
    """ShearPoly (Algorithm 3): f ↦ f(ax + by, y), by a Taylor shift of each homogeneous component.

    From shape (r, rows, columns) to (r, rows + columns - 1, columns).
    """

    def __init__(self, field: Field, columns: int, a: Array, b: Array) -> None:
        self.taylor_shift = TaylorShift(field, columns, a, b)

    def __call__(self, f: Array) -> Array:
        degrees = f.shape[1] + f.shape[2] - 1
        homogeneous = _skew(f, degrees, 1)  # row t is h_t, with h_t[i] = f[t - i, i]
        return _skew(self.taylor_shift(homogeneous), degrees + 1, -1)[:, :degrees]


class MpeShear:
    """MPE-Shear (Algorithm 4): the points (α + θβ, β) have distinct x's, for θ outside K.

    From shape (r, ·, columns), of total degree at most `degree`, to the values at the points as given.
    """

    def __init__(
        self, L: QuadraticExtension, points: PointSet, steps: Sequence[Step], degree: int, columns: int
    ) -> None:
        self.L = L
        self.rows = degree + 1
        self.places = points.places
        self.shear = ShearPoly(L, columns, L.ones(()), L.neg(L.theta))
        self.evaluate = MpeDistinctX(L, L.join(points.xs, points.ys), steps, self.rows, columns)

    def __call__(self, f: Array) -> Array:
        return self.evaluate(self.shear(self.L.array(f))[:, : self.rows])["u"].take(self.places, axis=1)
