"""What a job on points will cost."""

from dataclasses import replace
from math import isqrt

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.reshapers.goals import interpolation_goal
from planecode.algorithms.reshapers.routes import cheapest_route
from planecode.algorithms.strategies.bivariate import BOOKKEEPING, bivariate_estimate
from planecode.algorithms.strategies.candidates import rank
from planecode.algorithms.strategies.estimate import Estimate
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.points.interpolation import MAX_COEFFICIENTS, is_worth_reshaping
from planecode.algorithms.strategies.points.problem import ON_ANY_POINTS, Evaluation
from planecode.algorithms.strategies.points.reference import reference_time
from planecode.algorithms.strategies.support import Support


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
