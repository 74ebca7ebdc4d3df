"""Interpolation at an encoder's points: by the paper's Interpolate, or fibre by fibre where that is as narrow."""

from contextlib import suppress
from math import isqrt

import numpy as np

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.paper.interpolate import Interpolate
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.point_ideals import fibre_sizes
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.repeats import distinct_count, pair_labels
from planecode.algorithms.reshapers.options import Options, Unbalanced
from planecode.algorithms.reshapers.precompute import choose_shear, interpolation_steps
from planecode.algorithms.strategies.method import Chain, State, load_steps, store_steps
from planecode.algorithms.strategies.points.additive import additive_inverse
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.support import Support

_PATIENCE = 4
_MOST_COEFFICIENTS_A_POINT = 8  # of an interpolant that counts as of linear size
MAX_COEFFICIENTS = 2**26  # of an interpolant found fibre by fibre


class FibreInterpolate:
    """In y along each fibre, then each row across the distinct x's.

    From (r, n) values, in the given order of the points, to polynomials of shape (r, rows, number of distinct x's).
    Of a fibre with more than `rows` points only that many are read. The result need not be the lightest interpolant.
    """

    def __init__(self, points: PointSet, rows: int) -> None:
        sizes = np.minimum(points.fibre_sizes, rows)
        self.field = points.field
        self.rows = rows
        self.columns = len(sizes)
        self.height = int(sizes.max())
        self.in_x = interpolator(self.field, points.distinct_xs()[None])
        self.classes = []
        for size in np.unique(sizes):
            fibres = np.flatnonzero(sizes == size)
            members = points.fibre_starts[fibres, None] + np.arange(size)
            self.classes.append((fibres, points.firsts[members], interpolator(self.field, points.ys[members])))

    def __call__(self, values: Array) -> Array:
        f = self.field.zeros((len(values), self.rows, self.columns))
        for fibres, positions, in_y in self.classes:
            f[:, : positions.shape[1], fibres] = in_y(values.take(positions, axis=1)).swapaxes(1, 2)
        used = f[:, : self.height]
        used[:] = self.in_x(used.reshape(-1, 1, self.columns)).reshape(used.shape)
        return f


def box_interpolant(field: Field, xs: Array, ys: Array, rows: int) -> LinearMap | None:
    """By additive FFTs, to coefficients row after row, where each fibre has `rows` points and the field allows."""
    if (fibre_sizes(xs) != rows).any() or distinct_count(pair_labels(xs, ys)) < len(xs):
        return None
    return additive_inverse(MonomialsAtPoints(field, Support.box(len(xs) // rows - 1, rows - 1), xs, ys))


class _InRows:
    """A `box_interpolant` whose coefficients are cut into rows."""

    def __init__(self, interpolate: LinearMap, rows: int, columns: int) -> None:
        self.interpolate = interpolate
        self.shape = rows, columns

    def __call__(self, values: Array) -> Array:
        return self.interpolate(values).reshape(len(values), *self.shape)


def plane_interpolant(field: Field, xs: Array, ys: Array, rows: int) -> LinearMap:
    """`FibreInterpolate`, or the same map by additive FFTs where the points allow them."""
    if additive := box_interpolant(field, xs, ys, rows):
        return _InRows(additive, rows, len(xs) // rows)
    return FibreInterpolate(PointSet(field, xs, ys), rows)


def check_valency(y_degree: int, valency: int) -> None:
    if y_degree < valency - 1:
        raise InputError(
            f"interpolation_y_degree is {y_degree}, but must be at least the x-valency minus 1, "
            f"which is {valency - 1}: {valency} points share an x"
        )


def is_worth_reshaping(n: int, distinct_xs: int, y_degree: int, curve_y_degree: int | None) -> bool:
    """Whether interpolation by fibres is far wider. On a curve, powers of y past its degree gain next to nothing."""
    return distinct_xs * min(y_degree + 1, isqrt(n), curve_y_degree or n) > 3 * n


def precompute_interpolation(problem: MonomialsAtPoints, y_degree: int, progress: Progress = ignore_progress) -> State:
    points = problem.points
    n = len(problem.points)
    xs = len(points.fibre_sizes)
    valency = points.x_valency
    check_valency(y_degree, valency)
    causes: list[str] = []
    if is_worth_reshaping(n, xs, y_degree, min(problem.curve_y_degree or n, points.y_count)):
        L, theta = choose_shear(points)
        with suppress(Unbalanced):
            options = Options(None, _PATIENCE, progress, causes.append)
            steps = store_steps(L, interpolation_steps(points, L, theta, y_degree + 1, options))
            shear = {"extended": L is not problem.field, "theta": L.to_integers(theta)}
            remark = causes and f"Interpolation is not quasi-linear: {' and '.join(dict.fromkeys(causes))}."
            return {"method": "interpolate", **shear, "steps": steps, "remark": remark or None}
        causes = ["narrow reshapers for these points are out of reach"]
    if xs * valency > MAX_COEFFICIENTS:
        raise LimitError(
            f"an interpolant at these points has {xs * valency} coefficients; the fixed limit is {MAX_COEFFICIENTS}"
        )
    remark = f"Interpolation goes fibre by fibre, with x-degree {xs - 1}" + "".join(f", as {why}" for why in causes)
    if xs * valency > _MOST_COEFFICIENTS_A_POINT * n:
        return {"method": "fibres", "remark": f"{remark}; it is not quasi-linear."}
    return {"method": "fibres", "remark": f"{remark}." if causes else None}


class Interpolation:
    """From (r, n) values to interpolants of shape (r, y_degree + 1, x_degree + 1)."""

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        points = problem.points
        self.chains: list[Chain] = []
        self.firsts = points.firsts
        self.places = points.places
        self.algorithm: Interpolate | FibreInterpolate
        if state["method"] == "fibres":
            self.algorithm = FibreInterpolate(points, points.x_valency)
        else:
            L = quadratic_extension(problem.field) if state["extended"] else problem.field
            theta = L.from_integers(state["theta"])
            steps = load_steps(L, state["steps"])
            self.algorithm = Interpolate(points, L, theta, steps)
            if steps:
                self.chains.append(Chain("interpolate", L, len(points), steps, shear=theta))
        self.x_degree = self.algorithm.columns - 1
        self.y_degree = self.algorithm.rows - 1

    def __call__(self, values: Array) -> Array:
        if len(self.firsts) < len(self.places):
            for r, i in np.argwhere(values[:, self.firsts[self.places]] != values)[:1]:
                first = self.firsts[self.places[i]]
                raise InputError(
                    f"points {first} and {i} are the same, "
                    f"but their values {values[r, first]} and {values[r, i]} differ"
                )
        return self.algorithm(values)
