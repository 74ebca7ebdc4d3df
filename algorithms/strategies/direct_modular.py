"""Strategy `direct` for composition: baby steps and giant steps (Brent and Kung; Nüsken and Ziegler)."""

from functools import lru_cache

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, product_cost
from planecode.algorithms.polynomials.modulus import Modulus, Remainder, remainder_cost
from planecode.algorithms.strategies.direct import MATRIX_ROWS
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.problem import Composition, State

_TABLE_BYTES = 2**28


def _residue_cost(field: Field, n: int) -> float:
    """Of one entry in a table of residues."""
    return (product_cost(field, 1, 1, 1, 2 * n) + remainder_cost(field, n, 2 * n)).each


def _monomials(modulus: Modulus, powers_of_A: Array, exponents: Array) -> Array:
    """Row t is x^i·A^j rem M, for exponents[t] = (i, j)."""
    i, j = exponents.T
    if not i.any():
        return powers_of_A[j]
    return modulus.multiply(modulus.powers(modulus.field.array([0, 1]), int(i.max()) + 1)[i], powers_of_A[j])


class CompositionMatrix(Method):
    name, strategy, summary = "composition-matrix", "direct", "one product with the generator matrix"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field, n, tables = outline.field, outline.length, outline.rows + outline.columns
        building = Cost(bytes=(tables + 4 * outline.monomials) * n * field.dtype.itemsize)
        return matrix_cost(field, outline.monomials, n) + building, (outline.monomials + tables) * _residue_cost(
            field, n
        )

    def __init__(self, problem: Composition, state: State) -> None:
        modulus, support = Modulus(problem.field, problem.M), problem.support
        matrix = _monomials(modulus, modulus.powers(problem.A, support.rows), support.exponents)
        self.product = problem.field.matrix_multiplier(matrix)
        self.batch = max(MATRIX_ROWS, BATCH_ENTRIES // 8 // problem.length)

    def __call__(self, messages: Array) -> Array:
        return self.product(messages)


@lru_cache(maxsize=256)
def _layout(field: Field, n: int, rows: int, columns: int) -> tuple[Cost, int, bool]:
    """The cost, the number of baby steps, and whether they are a matrix of constants or of polynomials."""
    narrow, columns, options = remainder_cost(field, n, columns).repeated(rows), min(columns, n), []
    for giants in {min(1 << k, rows) for k in range(rows.bit_length() + 1)}:
        babies = -(-rows // giants)
        sums = {True: matrix_cost(field, babies * columns, n), False: cheapest_cut(field, babies, 1, columns, n)[0]}
        for dense, baby in sums.items():
            width = n if dense else n + columns - 1
            giant = product_cost(field, 1, giants, 1, width + n) if giants > 1 else Cost()
            finish = remainder_cost(field, n, width + (n - 1) * (giants > 1))
            options.append((narrow + baby.repeated(giants) + giant + finish, babies, dense))
    return min(options, key=lambda option: (max(option[0].bytes, _TABLE_BYTES), option[0].time()))


class BabyGiant(Method):
    """f = Σ F_g·y^(gB) with y-degree F_g < B: each F_g(x, A) from a table, then one sum against the A^(gB)."""

    name, strategy, summary = "baby-giant", "direct", "baby steps and giant steps"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        cost, babies, dense = _layout(outline.field, outline.length, outline.rows, outline.columns)
        entries = babies * (outline.columns if dense else 1) + outline.rows / babies
        return cost, 2 * entries * _residue_cost(outline.field, outline.length)

    def __init__(self, problem: Composition, state: State) -> None:
        field, n, support = problem.field, problem.length, problem.support
        modulus, columns = Modulus(field, problem.M), min(support.columns, n)
        self.support, self.narrow = (
            support,
            Remainder(field, problem.M, support.columns) if support.columns > n else None,
        )
        _, self.babies, self.dense = _layout(field, n, support.rows, support.columns)
        self.giants = -(-support.rows // self.babies)
        powers = modulus.powers(problem.A, self.babies)
        if self.dense:
            box = np.stack(np.divmod(np.arange(self.babies * columns), columns)[::-1], axis=1)
            self.baby_steps: LinearMap = field.matrix_multiplier(_monomials(modulus, powers, box))
        else:
            self.baby_steps = SumOfProducts(field, powers[:, None], 1, columns)
        width = n if self.dense else n + columns - 1
        if self.giants > 1:
            powers = modulus.powers(problem.A, self.giants, step=self.babies)
            self.giant_steps = field.multiplier(powers[None, :, None], width, 0, width := width + n - 1)
        self.remainder = Remainder(field, problem.M, width)
        self.batch = max(1, 4 * BATCH_ENTRIES // (self.giants * width))

    def __call__(self, messages: Array) -> Array:
        f = self.support.polynomials(messages)
        f = pad(self.narrow(f) if self.narrow else f, self.giants * self.babies, axis=1)
        parts = f.reshape(len(f) * self.giants, *((-1,) if self.dense else (self.babies, 1, -1)))
        sums = self.baby_steps(parts).reshape(len(f), 1, self.giants, -1)
        return self.remainder((self.giant_steps(sums) if self.giants > 1 else sums)[:, 0, 0])
