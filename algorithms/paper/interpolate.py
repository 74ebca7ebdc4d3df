"""Interpolate (Algorithm 5): interpolate in y alone, then reshape.

Where y's repeat, the points are first sheared to (α, θα + β). That keeps the x-valency, and shearing back keeps the
y-degree, so one chain of reshapers on the sheared points reaches the bound, where the paper uses two.
"""

from collections.abc import Sequence

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.paper.shear import ShearPoly
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.polynomials.tree import vanishing


def sheared_ys(points: PointSet, L: Field, theta: Array) -> Array:
    """θα + β for each point (α, β)."""
    return L.add(L.mul(L.array(points.xs), theta), L.array(points.ys))


class Interpolate:
    """From (r, n) values, in the given order of the `points`, to interpolants of shape (r, `rows`, `columns`)."""

    def __init__(self, points: PointSet, L: Field, theta: Array, steps: Sequence[Step]) -> None:
        K = points.field
        xs = points.distinct_xs()
        self.L = L
        self.firsts = points.firsts
        self.in_y = interpolator(L, sheared_ys(points, L, theta)[None])
        self.reshape = Reshape(L, steps, len(points), 1)
        self.rows = self.reshape.rows
        columns = self.reshape.columns
        self.shear_back = ShearPoly(L, self.rows, L.ones(()), theta) if L.nonzero(theta).any() else None
        columns += self.rows - 1 if self.shear_back else 0
        self.narrow = Remainder(K, vanishing(K, xs[None])[0], columns) if columns > len(xs) else None
        self.columns = min(columns, len(xs))

    def __call__(self, values: Array) -> Array:
        u = self.in_y(self.L.array(values.take(self.firsts, axis=1))[:, None])
        f = self.reshape(u.transpose(0, 2, 1))
        if self.shear_back:
            f = self.shear_back(f.transpose(0, 2, 1)).transpose(0, 2, 1)
        if isinstance(self.L, QuadraticExtension):
            f = f["u"]  # the part with θ vanishes on the points
        return self.narrow(f) if self.narrow else f
