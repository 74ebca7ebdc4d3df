"""What a registration's job is expected to take."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from planecode.algorithms.codes.family import Family
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.limits import Limits
from planecode.algorithms.reshapers.routes import basis_time
from planecode.algorithms.strategies.estimate import Estimate, estimate


def admitted(limits: Limits, cost: Estimate, seconds: float = 0.0, memory: float = 0.0) -> Estimate:
    """The estimate with this much more, unless that is past a limit."""
    cost = replace(cost, seconds=cost.seconds + seconds, bytes=cost.bytes + int(memory))
    limits.check("max_precompute_bytes", cost.bytes, "the precomputation takes an estimated {} bytes of memory")
    limits.check("max_precompute_seconds", cost.seconds, "the precomputation takes an estimated {} seconds")
    return cost


def check_at_registration(limits: Limits, seconds: float, what: str) -> None:
    """Work that the id or the answer waits for gets a hundredth of the job's time."""
    limits.check("max_precompute_seconds", 100 * seconds, f"100 {what} take an estimated {{}} s")


def plan_cost(family: Family, strategy: str) -> Estimate:
    """A list of points that is quick to sort is priced by its real fibres, since one long fibre can change all."""
    points, most = family.points, 2**14 if family.field.dtype == object else 2**17
    problem = family.at(points) if points is not None and len(points) <= most else None
    return estimate(family.field, family.support, family.expected_length, family.distinct_xs, strategy, problem)


def sequence_cost(family: Family, strategy: str, sequence: Sequence[int]) -> tuple[float, float]:
    """Seconds and bytes for a forced reshaping sequence, which may have far more steps than the planner would take."""
    field, n, parts = family.field, family.expected_length, 1
    if strategy == "shear":
        field = quadratic_extension(field)
    elif family.distinct_xs is not None:
        n, parts = family.distinct_xs, min(n // family.distinct_xs, field.order)
    nanoseconds, entries, columns = 0.0, 0, min(family.support.columns, n)
    for high, eta in pairwise(sequence):
        delta = 2 * eta - high + 1
        columns += n // delta
        nanoseconds += parts * basis_time(field, n, delta, 1)
        entries += parts * eta * columns
    return (nanoseconds + 10 * entries * field.costs.transform) / 1e9, entries * field.costs.transform_bytes


def elimination_cost(field: Field, dimension: int) -> tuple[float, float]:
    """Seconds and bytes for a dense solve."""
    costs = field.costs
    nanoseconds = dimension * (dimension**2 * costs.matrix / 3 + 64 * dimension * costs.element + 10 * costs.call)
    return nanoseconds / 1e9, 4 * dimension**2 * costs.matrix_bytes
