"""Interpolate (Algorithm 5): interpolate in y alone, then reshape.

Where y's repeat, the points are first sheared to (α, θα + β). That keeps the x-valency, and shearing back keeps the
y-degree, so one chain of reshapers on the sheared points reaches the bound, where the paper uses two.
"""

from collections.abc import Sequence
from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.ideals import VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet, ranks
from planecode.algorithms.paper.reshape import Reshape, Step
from planecode.algorithms.paper.shear_poly import ShearPoly
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.reshapers.precompute import Options, precompute_steps
from planecode.algorithms.reshapers.routes import Goal

_TRIES_IN_K = 24


def _sheared_ys(points: PointSet, L: Field, theta: Array) -> Array:
    return L.add(L.mul(L.array(points.xs), theta), L.array(points.ys))


def choose_shear(points: PointSet) -> tuple[Field, Array]:
    """(L, θ) that make the y's distinct: 0 if they are, else an element of K if one is soon found, as it is cheaper."""
    K = points.field
    for theta in (K.zeros(1), *K.random((_TRIES_IN_K, 1), np.random.default_rng(0))):
        if ranks(_sheared_ys(points, K, theta)).max() == len(points) - 1:
            return K, theta
    L = QuadraticExtension(K)
    return L, L.theta.reshape(1)


class Interpolate:
    """From (r, n) values at `points` to interpolants of shape (r, `rows`, `columns`)."""

    @staticmethod
    def precompute(points: PointSet, L: Field, theta: Array, rows: int, options: Options) -> list[Step]:
        """For y-degree below `rows`, which is at least the x-valency."""
        n = len(points)
        if L.nonzero(theta).any():  # shearing back adds the y-degree to the x-degree
            rows = min(rows, max(isqrt(n), points.x_valency))
        goal = Goal(n, n, 1, rows, points.x_valency, max_columns=4 * n / rows)
        sheared = PointSet(L, L.array(points.xs), _sheared_ys(points, L, theta))
        return precompute_steps(VanishingIdeal(sheared), goal, options)

    def __init__(self, points: PointSet, L: Field, theta: Array, steps: Sequence[Step]) -> None:
        K, xs = points.field, points.distinct_xs()
        self.L = L
        self.in_y = interpolator(L, _sheared_ys(points, L, theta)[None])
        self.reshape = Reshape(L, steps, len(points), 1)
        self.rows, columns = self.reshape.rows, self.reshape.columns
        self.shear_back = ShearPoly(L, self.rows, L.ones(()), theta) if L.nonzero(theta).any() else None
        columns += self.rows - 1 if self.shear_back else 0
        self.narrow = Remainder(K, vanishing(K, xs[None])[0], columns) if columns > len(xs) else None
        self.columns = min(columns, len(xs))

    def __call__(self, values: Array) -> Array:
        u = self.in_y(self.L.array(values)[:, None])
        f = self.reshape(u.transpose(0, 2, 1))
        if self.shear_back:
            f = self.shear_back(f.transpose(0, 2, 1)).transpose(0, 2, 1)
        if isinstance(self.L, QuadraticExtension):
            f = f["u"]  # the part with θ vanishes on the points
        return self.narrow(f) if self.narrow else f
