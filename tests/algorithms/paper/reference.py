"""Point sets of several shapes, and their reshapers' degrees by linear algebra."""

import flint

from planecode.algorithms.paper.point_set import PointSet
from tests.slow_field import distinct, grid


def point_sets(field, rng):
    xs = distinct(field, 24, rng)
    yield PointSet(field, xs, field.random(len(xs), rng))
    yield PointSet(field, xs, field.mul(xs, xs))
    yield PointSet(field, field.mul(xs, xs), xs)
    yield PointSet(field, *grid(xs[:5], xs[:3]))
    yield PointSet(field, xs[rng.integers(min(9, len(xs)), size=22)], field.random(22, rng))


def least_x_degree(points, eta, delta):
    """By linear algebra on the values; None if there is no reshaper."""
    p, pairs = points.field.order, list(zip(points.xs.tolist(), points.ys.tolist(), strict=True))
    for degree in range(len(points)):
        rows = [[x**i * y**j % p for x, y in pairs] for i in range(degree + 1) for j in range(delta)]
        if flint.nmod_mat(rows, p).rank() == flint.nmod_mat([*rows, [pow(y, eta, p) for _, y in pairs]], p).rank():
            return degree
    return None
