"""The methods of evaluation on a grid: a matrix, one axis after the other, or packed bits on the binary cube."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.kernels import bits as kernels
from planecode.algorithms.lines.grid import MOST_ENTRIES, AlongAxes, axis_steps, grid_evaluation_cost
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost
from planecode.algorithms.strategies.grid.given import GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.monomials import TotalDegree
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method, State
from planecode.algorithms.strategies.points.direct import MATRIX_ROWS, GeneratorMatrix


class GridMatrix(Method):
    name = "grid-matrix"
    strategy = "direct"
    summary = GeneratorMatrix.summary

    @staticmethod
    def cost(outline: GridOutline) -> tuple[Cost, float]:
        field = outline.field
        k = outline.support.count
        n = outline.length
        return matrix_cost(field, k, n), pass_cost(field, (6 + 2 * len(outline.sides)) * k * n).time()

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        self.product = problem.field.matrix_multiplier(problem.generator_columns(np.arange(problem.length)))
        self.batch = max(MATRIX_ROWS, BATCH_ENTRIES // 8 // problem.length)

    def __call__(self, messages: Array) -> Array:
        return self.product(messages)


class Axes(Method):
    name = "axes"
    strategy = "fibre"
    summary = "univariate evaluations along each axis"

    @staticmethod
    def cost(outline: GridOutline) -> tuple[Cost, float]:
        return grid_evaluation_cost(outline.field, axis_steps(outline.support.sides, outline.sides), outline.lines)

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        self.problem = problem
        self.indices = problem.grid_indices()
        self.evaluate = AlongAxes.evaluation(problem.lines, problem.support.sides)
        self.batch = self.evaluate.batch(BATCH_ENTRIES // 4)
        is_bare = problem.chosen is None and problem.multipliers is None and len(problem.axes) == 1
        if is_bare and isinstance(single := self.evaluate.for_grids(1), LimbMap):
            self.limb_map = single

    def __call__(self, messages: Array) -> Array:
        problem = self.problem
        values = self.evaluate(problem.support.to_box(messages))
        if self.indices is not None:
            values = values.take(self.indices, axis=1)
        return values if problem.multipliers is None else problem.field.mul(values, problem.multipliers)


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
        costs = outline.field.costs
        each = (1.5 * k + m * size / 100 + 0.5 * outline.length) * costs.element
        return Cost(2 * costs.call, each, 16 * k + size / 8), 20 * k * m * costs.element

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        assert isinstance(problem.support, TotalDegree)
        self.transform = Moebius(len(problem.axes), problem.support.box_indices, problem.grid_indices())
        # The answer is written once, so only the packed bits have to stay in the cache.
        self.batch = max(1, 16 * BATCH_ENTRIES >> max(len(problem.axes), 6))

    def __call__(self, messages: Array) -> Array:
        return self.transform(messages)
