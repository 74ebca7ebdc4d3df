"""Strategy `fibre` on the binary cube. Along an axis (a, b) becomes (a, a + b), for 64 lines at once."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.kernels import bits as kernels
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.strategies.grid.given import MOST_ENTRIES, GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.monomials import TotalDegree
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method
from planecode.algorithms.strategies.state import State


@dataclass(frozen=True, eq=False)
class Moebius:
    """Puts symbols at the `sources` of a cube of zeros, transforms it, and reads the `targets`, or else all of it.

    The transform takes coefficients to values, and is its own inverse.
    """

    variables: int
    sources: Array
    targets: Array | None

    def __call__(self, symbols: Array) -> Array:
        rows = len(symbols)
        size = 2**self.variables
        bits = np.zeros((rows, -(-size // 64)), np.uint64)
        kernels.scatter(np.ascontiguousarray(symbols), self.sources, bits)
        kernels.moebius(bits.ravel(), self.variables)
        targets = np.arange(size) if self.targets is None and size < 64 else self.targets
        result = np.empty((rows, size if targets is None else len(targets)), np.uint64)
        if targets is None:
            kernels.unpack(bits.ravel(), result.ravel())
        else:
            kernels.gather(bits, targets, result)
        return result


class PackedBits(Method):
    name = "packed-bits"
    strategy = "fibre"
    summary = "sums of packed bits along each axis"

    @staticmethod
    def cost(outline: GridOutline) -> tuple[Cost, float]:
        m = len(outline.sides)
        k = outline.support.count
        size = min(2**m, MOST_ENTRIES)
        each = 1.5 * k + m * size / 100 + 0.5 * outline.length
        return Cost(2 * outline.field.costs.call, each, 16 * k + size / 8), 20 * k * m

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        assert isinstance(problem.support, TotalDegree)
        self.transform = Moebius(len(problem.axes), problem.support.box_indices, problem.grid_indices())
        # The answer is written once, so only the packed bits have to stay in the cache.
        self.batch = max(1, 16 * BATCH_ENTRIES >> max(len(problem.axes), 6))

    def __call__(self, messages: Array) -> Array:
        return self.transform(messages)
