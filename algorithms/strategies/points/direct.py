"""Strategy `direct` for evaluation: matrix products with cached powers."""

from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.cost import Cost, horner_cost, matrix_cost, pass_cost
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method, State
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.support import Outline

MATRIX_ROWS = 256  # enough for a matrix product to reach its full speed


def _chosen_powers(field: Field, a: Array, exponents: Array) -> Array:
    """Row t is a^exponents[t]. Sparse monomials may have huge exponents, so this squares instead of counting up."""
    distinct, places = np.unique(exponents, return_inverse=True)
    table = field.ones((len(distinct), len(a)))
    for bit in range(int(distinct[-1]).bit_length()):
        chosen = (distinct >> bit) & 1 == 1
        table[chosen] = field.mul(table[chosen], a)
        a = field.mul(a, a)
    return table[places]


class GeneratorMatrix(Method):
    name = "generator-matrix"
    strategy = "direct"
    summary = "one product with the generator matrix"
    symmetric = True

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        k = outline.monomials
        n = outline.length
        return matrix_cost(field, k, n), pass_cost(field, 10 * k * n).time()

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        field = problem.field
        i, j = problem.support.exponents.T
        matrix = field.mul(_chosen_powers(field, problem.xs, i), _chosen_powers(field, problem.ys, j))
        self.product = field.matrix_multiplier(matrix)
        self.batch = max(MATRIX_ROWS, BATCH_ENTRIES // 8 // problem.length)

    def __call__(self, messages: Array) -> Array:
        return self.product(messages)


def _baby_steps(rows: int, columns: int) -> int:
    """How many powers of x to keep: rows much longer than √k are cut into equal pieces."""
    pieces = -(-columns // max(2 * isqrt(rows * columns), 64))
    return -(-columns // pieces)


class PowerTables(Method):
    """Each row f_j(x) at every point by one matrix product, then Horner's rule in y."""

    name = "power-tables"
    strategy = "direct"
    summary = "a matrix product with cached powers"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        babies = _baby_steps(outline.rows, outline.columns)
        giants = outline.rows * -(-outline.columns // babies)
        product = matrix_cost(field, babies, n).repeated(giants)
        setup = 5 * pass_cost(field, babies * n).time()
        return product + horner_cost(field, n, giants) + Cost(2 * field.costs.call), setup

    def __init__(self, problem: MonomialsAtPoints, state: State) -> None:
        self.field = field = problem.field
        self.support = support = problem.support
        self.babies = _baby_steps(support.rows, support.columns)
        self.pieces = -(-support.columns // self.babies)
        giants = support.rows * self.pieces
        self.batch = max(1, min(MATRIX_ROWS // giants, BATCH_ENTRIES // problem.length))
        width = max(128, BATCH_ENTRIES // 8 // (giants * self.batch))  # points whose results stay in cache
        self.batch = max(self.batch, BATCH_ENTRIES // 8 // (giants * problem.length))
        self.slices = []
        for first in range(0, problem.length, width):
            xs = problem.xs[None, first : first + width]
            ys = problem.ys[None, first : first + width]
            self.slices.append(
                (field.matrix_multiplier(field.powers(xs[0], self.babies)), field.power(xs, self.babies), ys)
            )

    def __call__(self, messages: Array) -> Array:
        f = pad(self.support.polynomials(messages), self.pieces * self.babies).reshape(-1, self.babies)
        words = []
        for baby_steps, giant_step, ys in self.slices:
            values = baby_steps(f)
            if self.pieces > 1:
                values = self.field.horner(values.reshape(-1, self.pieces, ys.size), giant_step)
            words.append(self.field.horner(values.reshape(len(messages), -1, ys.size), ys)[:, 0])
        return np.concatenate(words, axis=1)
