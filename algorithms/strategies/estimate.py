"""What a registration will cost, from its sizes alone, so that it can be refused before any work is done."""

from dataclasses import dataclass
from math import isqrt

from planecode.algorithms.fields.base import Field
from planecode.algorithms.paper.compute_reshaper import BASIS_BYTES
from planecode.algorithms.paper.sequences import Goal, cheapest_route
from planecode.algorithms.strategies.candidates import candidates
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.problem import Support
from planecode.algorithms.strategies.reshaping import extension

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
    interpolation_y_degree: int | None = None,
) -> Estimate:
    """`distinct_xs` is None for a composition. Fibres are taken to be of like size, and reshapers to be balanced."""
    rows, columns, sizes = support.rows, support.columns, (field, length, len(support))
    swapped, valency = None, 1
    if distinct_xs is None:
        plain = Outline(*sizes, rows, columns, support.total_degree)
    else:
        valency, ys = max(round(length / distinct_xs), 1), min(length, field.order)
        if distinct_xs**2 <= length:  # as good as a grid
            ys = valency
        plain = Outline(*sizes, rows, columns, support.total_degree, ((valency, distinct_xs),), ys)
        swapped = Outline(*sizes, columns, rows, support.total_degree, ((max(length // ys, 1), ys),), distinct_xs)
    chosen = candidates(plain, swapped, strategy)[0]
    setup, memory = chosen.setup + 3 * chosen.cost.time(), 2 * chosen.cost.bytes
    if chosen.method.strategy in ("reshape", "shear"):
        memory += min(BASIS_BYTES, length * isqrt(length) * field.costs.transform_bytes)
    if interpolation_y_degree is not None:
        if field.order < length**2 // 8:  # no θ in the field is likely to separate the y's
            field = extension(field)
        route = cheapest_route(field, Goal(length, length, 1, max(interpolation_y_degree + 1, valency), valency))
        if valency**2 < length / 16:  # wider fibres are interpolated one by one
            setup += route.setup
        memory += 2 * route.entries * field.costs.transform_bytes
    memory += _BOOKKEEPING * (length + rows * columns // 8)
    return Estimate(setup / 1e9, int(memory), chosen.cost.time() / 1e9)
