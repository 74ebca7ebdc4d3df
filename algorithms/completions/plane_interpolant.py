"""A polynomial with given values at any distinct points: along each fibre, then across the fibres."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.point_ideals import fibre_sizes
from planecode.algorithms.repeats import distinct_count, pair_labels
from planecode.algorithms.strategies.points.additive import additive_inverse
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support


def box_interpolant(field: Field, xs: Array, ys: Array, rows: int) -> LinearMap | None:
    """By additive FFTs, to coefficients row after row, where each fibre has `rows` points and the field allows."""
    if (fibre_sizes(xs) != rows).any() or distinct_count(pair_labels(xs, ys)) < len(xs):
        return None
    return additive_inverse(Evaluation(field, Support.box(len(xs) // rows - 1, rows - 1), xs, ys))


class PlaneInterpolant:
    """From (r, n) values to polynomials of shape (r, rows, number of distinct x's).

    Of a fibre with more than `rows` points, only that many are read. The result need not be the lightest interpolant.
    """

    def __init__(self, field: Field, xs: Array, ys: Array, rows: int) -> None:
        points = PointSet(field, xs, ys)
        sizes = np.minimum(points.fibre_sizes, rows)
        self.field = field
        self.rows = rows
        self.columns = len(sizes)
        self.height = int(sizes.max())
        self.additive = box_interpolant(field, xs, ys, rows)
        if self.additive is None:
            self.across = interpolator(field, points.distinct_xs()[None])
            self.along = []
            for size in np.unique(sizes):
                fibres = np.flatnonzero(sizes == size)
                members = points.fibre_starts[fibres, None] + np.arange(size)
                self.along.append((fibres, points.firsts[members], interpolator(field, points.ys[members])))

    def __call__(self, values: Array) -> Array:
        r = len(values)
        if self.additive is not None:
            return self.additive(values).reshape(r, self.rows, self.columns)
        f = self.field.zeros((r, self.rows, self.columns))
        for fibres, positions, interpolate in self.along:
            f[:, : positions.shape[1], fibres] = interpolate(values.take(positions, axis=1)).swapaxes(1, 2)
        used = f[:, : self.height]
        used[:] = self.across(used.reshape(-1, 1, self.columns)).reshape(used.shape)
        return f
