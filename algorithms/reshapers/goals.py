"""The precomputation of each of the paper's algorithms: its ideal, and the y-degree that its steps must reach.

Inputs are polynomials of shape (rows, columns): of y-degree below `rows`, and of x-degree below `columns`.
"""

from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.ideals import ModularIdeal, VanishingIdeal
from planecode.algorithms.paper.interpolate import sheared_ys
from planecode.algorithms.paper.point_set import PointSet, ranks
from planecode.algorithms.paper.reshape import Step
from planecode.algorithms.reshapers.precompute import Options, precompute_steps
from planecode.algorithms.reshapers.routes import Goal

_TRIES_IN_K = 24


def distinct_x_steps(field: Field, xs: Array, ys: Array, rows: int, columns: int, options: Options) -> list[Step]:
    goal = Goal(len(xs), rows, min(columns, len(xs)))
    return precompute_steps(VanishingIdeal(PointSet(field, xs, ys)), goal, options)


def split_steps(points: PointSet, rows: int, columns: int, options: Options) -> list[list[Step]]:
    """One chain for each layer of the points."""
    chains = []
    done = 0
    for layer in points.layers():
        part = options.share(done / len(points), (done + len(layer)) / len(points))
        done += len(layer)
        chains.append(distinct_x_steps(points.field, points.xs[layer], points.ys[layer], rows, columns, part))
    return chains


def shear_steps(L: QuadraticExtension, points: PointSet, degree: int, columns: int, options: Options) -> list[Step]:
    """For inputs of total degree at most `degree`."""
    return distinct_x_steps(L, L.join(points.xs, points.ys), L.array(points.ys), degree + 1, columns, options)


def mod_comp_steps(field: Field, M: Array, A: Array, rows: int, columns: int, options: Options) -> list[Step]:
    n = len(M) - 1
    return precompute_steps(ModularIdeal(field, M, A), Goal(n, rows, min(columns, n)), options)


def choose_shear(points: PointSet) -> tuple[Field, Array]:
    """A field L and a θ in it for which the θx + y are distinct.

    θ is 0 if that will do. Next best is an element of the points' own field, since the extension costs more.
    """
    K = points.field
    for theta in (K.zeros(1), *K.random((_TRIES_IN_K, 1), np.random.default_rng(0))):
        if ranks(sheared_ys(points, K, theta)).max() == len(points) - 1:
            return K, theta
    L = QuadraticExtension(K)
    return L, L.theta.reshape(1)


def interpolation_goal(n: int, rows: int, valency: int) -> Goal:
    return Goal(n, n, 1, rows, valency, max_columns=4 * n / rows)


def interpolation_steps(points: PointSet, L: Field, theta: Array, rows: int, options: Options) -> list[Step]:
    """For interpolants of y-degree below `rows`, which is at least the x-valency."""
    n = len(points)
    if L.nonzero(theta).any():  # shearing back adds the y-degree to the x-degree
        rows = min(rows, max(isqrt(n), points.x_valency))
    goal = interpolation_goal(n, rows, points.x_valency)
    sheared = PointSet(L, L.array(points.xs), sheared_ys(points, L, theta))
    return precompute_steps(VanishingIdeal(sheared), goal, options)
