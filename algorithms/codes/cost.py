"""What a registration's job is expected to take, beyond the planner's own estimate."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from planecode.algorithms.codes.limits import Limits
from planecode.algorithms.fields.base import Field
from planecode.algorithms.paper.sequences import basis_time
from planecode.algorithms.strategies.estimate import Estimate


def admitted(limits: Limits, cost: Estimate, seconds: float = 0.0, memory: float = 0.0) -> Estimate:
    """The estimate with this much more, unless that is past a limit."""
    cost = replace(cost, seconds=cost.seconds + seconds, bytes=cost.bytes + int(memory))
    limits.check("max_precompute_bytes", cost.bytes, "the precomputation takes an estimated {} bytes of memory")
    limits.check("max_precompute_seconds", cost.seconds, "the precomputation takes an estimated {} seconds")
    return cost


def sequence_cost(field: Field, n: int, columns: int, sequence: Sequence[int]) -> tuple[float, float]:
    """Seconds and bytes for a forced reshaping sequence, which may have far more steps than the planner would take."""
    nanoseconds, entries = 0.0, 0
    for high, eta in pairwise(sequence):
        delta = 2 * eta - high + 1
        columns += n // delta
        nanoseconds += basis_time(field, n, delta, 1)
        entries += eta * columns
    return (nanoseconds + 10 * entries * field.costs.transform) / 1e9, entries * field.costs.transform_bytes


def elimination_cost(field: Field, dimension: int) -> tuple[float, float]:
    """Seconds and bytes for a dense solve."""
    costs = field.costs
    nanoseconds = dimension * (dimension**2 * costs.matrix / 3 + 64 * dimension * costs.element + 10 * costs.call)
    return nanoseconds / 1e9, 4 * dimension**2 * costs.matrix_bytes
