"""Strategy `direct` on a grid."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost
from planecode.algorithms.strategies.grid.given import GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method
from planecode.algorithms.strategies.points.direct import MATRIX_ROWS, GeneratorMatrix
from planecode.algorithms.strategies.state import State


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
