"""Evaluation at listed points: what a job will cost, and the slow way that a plan is checked against."""

from dataclasses import replace
from functools import partial
from math import isqrt
from typing import ClassVar, Self

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.linear.elimination import ListedSystem, System
from planecode.algorithms.polynomials.arithmetic import digit_count, listed_powers, total
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.progress import Progress
from planecode.algorithms.repeats import first_indices, pair_labels
from planecode.algorithms.reshapers.precompute import interpolation_goal
from planecode.algorithms.reshapers.routes import cheapest_route
from planecode.algorithms.strategies.candidates import Candidate, Estimate, rank
from planecode.algorithms.strategies.method import Method, State
from planecode.algorithms.strategies.points.additive import AdditiveFibres
from planecode.algorithms.strategies.points.additive_layout import recognise
from planecode.algorithms.strategies.points.direct import GeneratorMatrix, PowerTables
from planecode.algorithms.strategies.points.fibre import Fibres
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.points.interpolation import (
    MAX_COEFFICIENTS,
    Interpolation,
    is_worth_reshaping,
    precompute_interpolation,
)
from planecode.algorithms.strategies.points.reshaping import ReshapePoints, Shear
from planecode.algorithms.strategies.problem import BOOKKEEPING, BivariateProblem, Interpolator, bivariate_estimate
from planecode.algorithms.strategies.support import Outline, Support

_NANOSECONDS = 1e9  # spent on a check: at every point where that is enough, else on a sample
_FEWEST_POINTS = 8
_ENTRIES = 2**19  # terms at one time
ON_ANY_POINTS = (GeneratorMatrix, PowerTables, Fibres, ReshapePoints, Shear)


def _point_time(field: Field, monomials: int, rows: int, columns: int) -> float:
    """Nanoseconds to check one point."""
    digits = digit_count(monomials, rows - 1) + digit_count(monomials, columns - 1)
    return 12 * digits * field.costs.element * monomials


def reference_time(outline: Outline) -> float:
    """In nanoseconds."""
    point = _point_time(outline.field, outline.monomials, outline.rows, outline.columns)
    return min(outline.length * point, max(_NANOSECONDS, _FEWEST_POINTS * point))


def term_by_term(problem: MonomialsAtPoints, message: Array) -> tuple[Array, Array]:
    """Random positions and the values there, by elementwise sums and products alone."""
    field = problem.field
    support = problem.support
    i, j = problem.support.exponents.T
    affordable = int(_NANOSECONDS / _point_time(field, len(support), support.rows, support.columns))
    positions = np.random.default_rng().permutation(problem.length)[: max(_FEWEST_POINTS, affordable)]
    powers = partial(listed_powers, field.powers, field.mul)
    values = []
    for some in np.array_split(positions, min(len(positions), -(-len(positions) * (len(support) + 16) // _ENTRIES))):
        terms = field.mul(powers(problem.xs[some], i), powers(problem.ys[some], j))
        values.append(total(field, field.mul(terms, message[:, None])))
    return positions, np.concatenate(values)


class Evaluation(MonomialsAtPoints, BivariateProblem):
    """f ↦ its values at the points."""

    methods: ClassVar[tuple[type[Method], ...]] = (*ON_ANY_POINTS, AdditiveFibres)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        is_additive = strategy in ("auto", "fibre") and recognise(self) is not None
        swapped = self.swapped.outline if may_swap else None
        return rank(self.methods if is_additive else ON_ANY_POINTS, strategy, self.outline, swapped)

    def oriented(self, swapped: bool) -> Self:
        return self.swapped if swapped else self

    def reference(self, message: Array) -> tuple[Array, Array]:
        return term_by_term(self, message)

    def coordinates(self) -> Array:
        return np.stack([self.xs, self.ys], axis=1)

    def distinct_positions(self) -> Array:
        return first_indices(pair_labels(self.xs, self.ys))

    def system(self, encode: LinearMap) -> System:
        return ListedSystem(self.field, self.dimension, self.length, encode, self._generator_columns)

    def _generator_columns(self, positions: Array) -> Array:
        field = self.field
        i, j = self.support.exponents.T
        powers = partial(listed_powers, field.powers, field.mul)
        return field.mul(powers(self.xs[positions], i), powers(self.ys[positions], j))

    def precompute_interpolation(self, y_degree: int, progress: Progress) -> State:
        return precompute_interpolation(self, y_degree, progress)

    def interpolator(self, state: State) -> Interpolation:
        return Interpolation(self, state)

    def verify_interpolator(self, interpolate: Interpolator) -> None:
        values = self.field.random(len(self.points), np.random.default_rng())[self.points.places]
        box = replace(self, support=Support.box(interpolate.x_degree, interpolate.y_degree))
        positions, found = box.reference(interpolate(values[None]).ravel())
        if (found != values[positions]).any():
            raise ArithmeticError("an interpolant disagrees with an independent evaluation")


def estimate_on_points(problem: Evaluation, strategy: str) -> Estimate:
    """By the real fibres, which takes a sort of the points."""
    return _estimate(problem.outline, problem.swapped.outline, strategy)


def estimate_on_sizes(field: Field, support: Support, length: int, distinct_xs: int, strategy: str) -> Estimate:
    """Fibres are taken to be of like size."""
    valency = max(round(length / distinct_xs), 1)
    ys = min(length, field.order)
    if distinct_xs**2 <= length:  # as good as a grid
        ys = valency
    plain = replace(Outline.of(field, length, support), fibres=((valency, distinct_xs),), distinct_ys=ys)
    fibres = ((max(length // ys, 1), ys),)
    swapped = replace(plain, rows=plain.columns, columns=plain.rows, fibres=fibres, distinct_ys=distinct_xs)
    return _estimate(plain, swapped, strategy)


def _estimate(plain: Outline, swapped: Outline, strategy: str) -> Estimate:
    return bivariate_estimate(plain, rank(ON_ANY_POINTS, strategy, plain, swapped), reference_time(plain))


def interpolation_cost(
    field: Field, n: int, distinct_xs: int, valency: int, y_degree: int, curve_y_degree: int | None, ys_differ: bool
) -> tuple[float, float]:
    """Seconds and bytes to precompute interpolation, and to check it."""
    n = min(n, distinct_xs * valency)  # a repeated point counts once
    coefficients = distinct_xs * valency
    setup = 0.0
    memory = 0.0
    if is_worth_reshaping(n, distinct_xs, y_degree, curve_y_degree):
        if not ys_differ and field.order < n**2 // 8:  # no θ in the field is likely to separate the y's
            field = quadratic_extension(field)
        route = cheapest_route(field, interpolation_goal(n, y_degree + 1, valency))
        # Past a valency of √n the reshapers are seldom within reach, and the fibres serve after all.
        coefficients = min(coefficients, 4 * n if valency**2 <= n else MAX_COEFFICIENTS)
        setup = route.setup * (1 + 4 * min(1, (n / distinct_xs - 1) / isqrt(n)))  # each long layer adds a row
        memory = max(2 * route.entries * field.costs.transform_bytes, route.peak)
    tree = product_cost(field, 1, 4, 1, n).repeated(n.bit_length())
    setup += 10 * tree.time() + 100 * coefficients * field.costs.element
    rows = min(y_degree + 1, coefficients)
    setup += reference_time(Outline(field, n, coefficients, rows, coefficients // rows, 0))
    return setup / 1e9, memory + n.bit_length() * tree.bytes / 2 + BOOKKEEPING * coefficients / 2
