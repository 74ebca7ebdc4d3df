"""What a registration will cost, from its sizes alone, so that it can be refused before any work is done."""

from dataclasses import dataclass
from math import isqrt

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.reshapers.routes import Goal, cheapest_route
from planecode.algorithms.reshapers.solver import BASIS_BYTES
from planecode.algorithms.strategies.candidates import candidates, for_batches
from planecode.algorithms.strategies.outline import Outline, outline
from planecode.algorithms.strategies.points.interpolation import MAX_COEFFICIENTS, is_worth_reshaping
from planecode.algorithms.strategies.problem import Evaluation, Support
from planecode.algorithms.strategies.verify import verification_time

_BOOKKEEPING = 200  # bytes for each point and each place of the support's box: sorted copies and permutations


@dataclass(frozen=True)
class Estimate:
    seconds: float  # to precompute
    bytes: int  # at its peak
    encode_seconds: float  # for one message


def estimate(
    field: Field,
    support: Support,
    length: int,
    distinct_xs: int | None,
    strategy: str = "auto",
    problem: Evaluation | None = None,
) -> Estimate:
    """`distinct_xs` is None for a composition. Reshapers are taken to be balanced.

    Fibres are taken to be of like size, unless the `problem` is given: then its points are sorted to find them.
    """
    if problem is not None:
        return _estimate(outline(problem), outline(problem.swapped), strategy)
    rows, columns, sizes = support.rows, support.columns, (field, length, len(support))
    swapped = None
    if distinct_xs is None:
        plain = Outline(*sizes, rows, columns, support.total_degree)
    else:
        valency, ys = max(round(length / distinct_xs), 1), min(length, field.order)
        if distinct_xs**2 <= length:  # as good as a grid
            ys = valency
        plain = Outline(*sizes, rows, columns, support.total_degree, ((valency, distinct_xs),), ys)
        swapped = Outline(*sizes, columns, rows, support.total_degree, ((max(length // ys, 1), ys),), distinct_xs)
    return _estimate(plain, swapped, strategy)


def _estimate(plain: Outline, swapped: Outline | None, strategy: str) -> Estimate:
    ranked = candidates(plain, swapped, strategy)
    setup, memory = verification_time(plain), float(_BOOKKEEPING * (plain.length + plain.rows * plain.columns // 8))
    for chosen in filter(None, (ranked[0], for_batches(ranked))):
        setup, memory = setup + chosen.setup + 3 * chosen.cost.time(), memory + 2 * chosen.cost.bytes
        if chosen.method.strategy in ("reshape", "shear"):
            memory += _basis_bytes(plain.field, plain.length)
    return Estimate(setup / 1e9, int(memory), ranked[0].cost.time() / 1e9)


def _basis_bytes(field: Field, n: int) -> float:
    return min(BASIS_BYTES, n * isqrt(n) * field.costs.transform_bytes)


def interpolation_cost(
    field: Field, n: int, distinct_xs: int, valency: int, y_degree: int, curve_y_degree: int | None
) -> tuple[float, float]:
    """Seconds and bytes to precompute interpolation, and to check it."""
    n = min(n, distinct_xs * valency)  # a repeated point counts once
    coefficients, setup, memory = distinct_xs * valency, 0.0, 0.0
    if is_worth_reshaping(n, distinct_xs, y_degree, curve_y_degree):
        if field.order < n**2 // 8:  # no θ in the field is likely to separate the y's
            field = quadratic_extension(field)
        route = cheapest_route(field, Goal(n, n, 1, y_degree + 1, valency))
        # Past a valency of √n the reshapers are seldom within reach, and the fibres serve after all.
        coefficients = min(coefficients, 4 * n if valency**2 <= n else MAX_COEFFICIENTS)
        setup = route.setup * (1 + 4 * min(1, valency / isqrt(n)))  # each layer adds a row to the bases
        memory = 2 * route.entries * field.costs.transform_bytes + _basis_bytes(field, n)
    tree = product_cost(field, 1, 4, 1, n).repeated(n.bit_length())
    setup += 10 * tree.time() + 100 * coefficients * field.costs.element
    return setup / 1e9, memory + n.bit_length() * tree.bytes / 2 + _BOOKKEEPING * coefficients / 2
