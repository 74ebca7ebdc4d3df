"""Strategy `fibre` on a grid: univariate evaluations along one axis after the other."""

from math import prod

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.polynomials.cost import Cost, pass_cost
from planecode.algorithms.strategies.grid.given import MOST_ENTRIES, GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.lines import AxisByAxis, line_evaluation_cost, line_evaluator
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method
from planecode.algorithms.strategies.state import State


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
