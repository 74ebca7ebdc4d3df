"""All the reshapers of an ideal that lead from one y-degree to another, and those of each of the paper's algorithms.

Inputs are polynomials of shape (rows, columns): of y-degree below `rows`, and of x-degree below `columns`.
"""

from dataclasses import replace
from itertools import pairwise, takewhile
from math import inf, isqrt

import numpy as np

from planecode.algorithms.errors import LimitError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.compute_reshaper import balanced_bound
from planecode.algorithms.paper.ideals import Ideal, ModularIdeal, VanishingIdeal
from planecode.algorithms.paper.interpolate import sheared_ys
from planecode.algorithms.paper.point_set import PointSet, ranks
from planecode.algorithms.paper.reshape import Step
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.reshapers.basis_costs import BASIS_BYTES
from planecode.algorithms.reshapers.options import Options, Unbalanced
from planecode.algorithms.reshapers.routes import Goal, cheapest_route
from planecode.algorithms.reshapers.solver import Request, TooCostly, compute_reshapers

_FAR = 3  # steps that are this many times slower or wider than they should be do not count as quasi-linear
_TRIES_IN_K = 24


def _too_large(ideal: Ideal, delta: int) -> LimitError:
    return LimitError(
        f"reshapers with delta = {delta} for this input of size {ideal.dimension} need more than the fixed limit of "
        f"{BASIS_BYTES} bytes for one basis; use another strategy or sequence"
    )


def precompute_steps(ideal: Ideal, goal: Goal, options: Options) -> list[Step]:
    if options.sequence is None:
        return _searched_steps(ideal, goal, options)
    steps = []
    for i, (high, eta) in enumerate(pairwise(options.sequence)):
        request = Request(eta, 2 * eta - high + 1)
        total = len(options.sequence) - 1
        try:
            tails = compute_reshapers(ideal, request, options.share(i / total, (i + 1) / total).progress)
        except TooCostly:
            raise _too_large(ideal, request.delta) from None
        steps.append(_check_width(ideal, Step(eta, high - eta, tails), options))
    return steps


def _is_cramped(field: Field, goal: Goal) -> bool:
    """Whether the limit on the memory of one basis forces a far slower route."""
    route = cheapest_route(field, goal)
    if _FAR * route.peak < goal.max_bytes:  # spares a second search
        return False
    return route.time > _FAR * cheapest_route(field, replace(goal, max_bytes=inf)).time


def _check_width(ideal: Ideal, step: Step, options: Options) -> Step:
    if step.tails.shape[2] > _FAR * (balanced_bound(ideal.dimension, min(step.delta, ideal.y_span)) + 1):
        options.held_back("the reshapers are far wider than their bound")
    return step


def _searched_steps(ideal: Ideal, goal: Goal, options: Options) -> list[Step]:
    """Take the first step of the cheapest route, and search again from the width that it really gave."""
    steps: list[Step] = []
    done = 0.0
    if _is_cramped(ideal.field, goal):
        options.held_back("reshapers of large delta would take too much memory to compute")
    while route := cheapest_route(ideal.field, goal).steps:
        # The next steps whose δ is pinned to the least are solved with one basis.
        together = route[: len(list(takewhile(goal.pins, (delta for _, delta in route))))]
        delta = goal.min_delta if together else route[0][1]
        runs = []
        rows = goal.rows
        for eta, planned_delta in together or route[:1]:
            block = eta + 1 - planned_delta
            runs.append((-(-(rows - eta) // block), eta, block))
            rows = eta
        count, eta, block = runs[0]
        widest = options.patience * balanced_bound(goal.n, delta)
        request = Request(eta, delta, count, block, False, widest, tuple(runs[1:]))
        reached = done + (1 - done) * len(runs) / len(route)
        try:
            tails = compute_reshapers(ideal, request, options.share(done, reached).progress)
        except TooCostly:
            if delta <= goal.min_delta:
                raise (Unbalanced if options.patience < inf else _too_large(ideal, delta)) from None
            goal = replace(goal, max_delta=max(min(isqrt(goal.n), delta * 3 // 4), goal.min_delta))
            options.held_back("this input has no reshapers of large delta within reach")
            continue
        options.progress(reached)  # a step with δ = 1 solves nothing, and reports nothing
        for count, eta, block in runs:
            step = Step(eta, block, trim_bivariate(ideal.field, tails[:count]))
            tails = tails[count:]
            steps.append(_check_width(ideal, step, options))
            goal = replace(goal, rows=eta, columns=goal.columns + step.tails.shape[2] - 1)
        done = reached
    return steps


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
