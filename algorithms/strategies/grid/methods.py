"""The methods of evaluation on a grid: a matrix, one axis after the other, or packed bits on the binary cube."""

from dataclasses import dataclass
from math import prod

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.kernels import bits as kernels
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost
from planecode.algorithms.strategies.grid.given import MOST_ENTRIES, GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.lines import AxisByAxis, line_evaluation_cost, line_evaluator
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


def _steps(outline: GridOutline) -> list[tuple[int, int, int]]:
    """For each axis: its points, the coefficients of a line along it, and the lines of one message."""
    steps = []
    entries = prod(outline.support.sides)
    for count, length in zip(outline.sides, outline.support.sides, strict=True):
        steps.append((count, length, min(entries // length, MOST_ENTRIES)))
        entries = entries // length * count
    return steps


def _widest(outline: GridOutline) -> int:
    return max(outline.length, *(lines * max(count, length) for count, length, lines in _steps(outline)))


class Axes(Method):
    name = "axes"
    strategy = "fibre"
    summary = "univariate evaluations along each axis"

    @staticmethod
    def cost(outline: GridOutline) -> tuple[Cost, float]:
        field = outline.field
        setup = 0.0
        cost = pass_cost(field, outline.length)
        for count, length, lines in _steps(outline):
            line = line_evaluation_cost(field, count, length, lines)
            cost += line.repeated(lines) + pass_cost(field, 2 * count * lines * (lines > 1))
            setup += 30 * line.time()
        return cost + Cost(bytes=2 * _widest(outline) * field.dtype.itemsize), setup

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        self.problem = problem
        self.indices = problem.grid_indices()
        steps = zip(problem.axes, _steps(problem.outline), strict=True)
        maps = [line_evaluator(problem.field, axis, length, lines) for axis, (_, length, lines) in steps]
        self.evaluate = AxisByAxis(maps, problem.support.sides)
        self.batch = max(1, BATCH_ENTRIES // 4 // _widest(problem.outline))
        if len(problem.axes) == 1 and isinstance(problem.field, BinaryField):
            self.batch = max(self.batch, LANES)  # each message takes one lane of the additive FFT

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
        each = 1.5 * k + m * size / 100 + 0.5 * outline.length
        return Cost(2 * outline.field.costs.call, each, 16 * k + size / 8), 20 * k * m

    def __init__(self, problem: MonomialsOnGrid, state: State) -> None:
        assert isinstance(problem.support, TotalDegree)
        self.transform = Moebius(len(problem.axes), problem.support.box_indices, problem.grid_indices())
        # The answer is written once, so only the packed bits have to stay in the cache.
        self.batch = max(1, 16 * BATCH_ENTRIES >> max(len(problem.axes), 6))

    def __call__(self, messages: Array) -> Array:
        return self.transform(messages)
