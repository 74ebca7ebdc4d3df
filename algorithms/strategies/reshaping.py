"""What the methods that reshape have in common."""

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.modulus import remainder_cost
from planecode.algorithms.reshapers.routes import STEP_CALLS, Goal, cheapest_route
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Chain, Method
from planecode.algorithms.strategies.support import Support

_SHARING = 4  # long messages that share one reading of the plan
_SHARED_ENTRIES = 2**22  # the most coefficients that they may have together


def reshape_cost(field: Field, n: int, rows: int, columns: int) -> tuple[Cost, float, int]:
    """The cost of reshaping to y-degree 0, the nanoseconds to prepare that, and the length of the result."""
    route = cheapest_route(field, Goal(n, rows, min(columns, n)))
    calls = STEP_CALLS * field.costs.call * len(route.steps)
    cost = Cost(calls, route.time - calls, route.entries * field.costs.transform_bytes, route.peak)
    return remainder_cost(field, n, columns).repeated(rows) + cost, route.setup, route.columns


class Reshaping(Method):
    def _hold(self, support: Support, length: int, algorithm: LinearMap, chains: list[Chain]) -> None:
        self.support = support
        self.algorithm = algorithm
        self.chains = [chain for chain in chains if chain.steps]
        size = max(length, support.rows * support.columns)
        # Short messages go as many as fit the caches. Long ones go a few at a time, to read the plan less often.
        self.batch = max(1, BATCH_ENTRIES // 8 // size, min(_SHARING, _SHARED_ENTRIES // size))

    def __call__(self, messages: Array) -> Array:
        return self.algorithm(self.support.polynomials(messages))
