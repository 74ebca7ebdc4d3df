"""Modular composition, f ↦ f(x, A) rem M: its methods, and the slow way that a plan is checked against.

Strategy `direct` takes baby steps and giant steps (Brent and Kung; Nüsken and Ziegler). Strategy `reshape` is the
paper's ModComp.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.paper.reshape import ModComp
from planecode.algorithms.polynomials.arithmetic import add, digit_count, listed_powers, matrix_product, pad, total
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.modulus import Modulus, Remainder, remainder_cost
from planecode.algorithms.reshapers.options import Options
from planecode.algorithms.reshapers.precompute import mod_comp_steps
from planecode.algorithms.strategies.candidates import Candidate, Estimate, rank
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Chain, Method, State, load_steps, store_steps
from planecode.algorithms.strategies.points.direct import MATRIX_ROWS
from planecode.algorithms.strategies.problem import BivariateProblem, bivariate_estimate
from planecode.algorithms.strategies.reshaping import Reshaping, reshape_cost
from planecode.algorithms.strategies.support import Outline, Support

_TABLE_BYTES = 2**28
_ENTRIES = 2**22


@dataclass(frozen=True, eq=False)
class MonomialsModulo:
    """M is monic of degree n ≥ 1, and A is reduced, with n coefficients."""

    field: Field
    support: Support
    M: Array
    A: Array

    @property
    def length(self) -> int:
        return len(self.M) - 1


def residue_cost(field: Field, n: int) -> float:
    """Of one entry in a table of residues."""
    return (product_cost(field, 1, 1, 1, 2 * n) + remainder_cost(field, n, 2 * n)).each


def _box(modulus: Modulus, powers_of_A: Array, columns: int) -> Array:
    """Row j·columns + i is x^i·A^j rem M. A product by x is a shift, less a multiple of M."""
    field = modulus.field
    n = modulus.degree
    table = field.zeros((len(powers_of_A), columns, n))
    table[:, 0] = powers_of_A
    for i in range(1, columns):
        table[:, i, 1:] = table[:, i - 1, :-1]
        table[:, i] = field.sub(table[:, i], field.mul(table[:, i - 1, -1:], modulus.M[:-1]))
    return table.reshape(-1, n)


def _box_cost(field: Field, n: int, rows: int, columns: int) -> float:
    return rows * residue_cost(field, n) + 4 * (columns - 1) * pass_cost(field, rows * n).time()


def _matrix_setup(field: Field, n: int, monomials: int, rows: int, columns: int) -> tuple[float, bool]:
    """Nanoseconds to build the generator matrix, and whether it is cut from that of the whole box."""
    digits = digit_count(monomials, columns - 1) + digit_count(monomials, rows - 1)
    listed = 2 * digits * (monomials * residue_cost(field, n) + 30 * field.costs.call)
    box = _box_cost(field, n, rows, columns)
    return (box, True) if box <= listed and rows * columns <= 4 * monomials else (listed, False)


class CompositionMatrix(Method):
    name = "composition-matrix"
    strategy = "direct"
    summary = "one product with the generator matrix"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        k = outline.monomials
        building = Cost(bytes=4 * k * n * field.dtype.itemsize)
        return matrix_cost(field, k, n) + building, _matrix_setup(field, n, k, outline.rows, outline.columns)[0]

    def __init__(self, problem: MonomialsModulo, state: State) -> None:
        field = problem.field
        modulus = Modulus(problem.field, problem.M)
        support = problem.support
        if _matrix_setup(field, problem.length, len(support), support.rows, support.columns)[1]:
            matrix = _box(modulus, modulus.powers(problem.A, support.rows), support.columns)[support.places]
        else:
            powers = partial(listed_powers, modulus.powers, modulus.multiply)
            i, j = support.exponents.T
            matrix = modulus.multiply(powers(field.array([0, 1]), i), powers(problem.A, j))
        self.product = field.matrix_multiplier(matrix)
        self.batch = max(MATRIX_ROWS, BATCH_ENTRIES // 8 // problem.length)

    def __call__(self, messages: Array) -> Array:
        return self.product(messages)


@lru_cache(maxsize=256)
def _layout(field: Field, n: int, rows: int, columns: int) -> tuple[Cost, int, bool]:
    """The cost, the number of baby steps, and whether they are a matrix of constants or of polynomials."""
    narrow = remainder_cost(field, n, columns).repeated(rows)
    columns = min(columns, n)
    options = []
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

    name = "baby-giant"
    strategy = "direct"
    summary = "baby steps and giant steps"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        cost, babies, dense = _layout(field, n, outline.rows, outline.columns)
        table = _box_cost(field, n, babies, min(outline.columns, n) if dense else 1)
        return cost, 2 * (table + outline.rows / babies * residue_cost(field, n))

    def __init__(self, problem: MonomialsModulo, state: State) -> None:
        field = problem.field
        n = problem.length
        support = problem.support
        modulus = Modulus(field, problem.M)
        columns = min(support.columns, n)
        self.support = support
        self.narrow = Remainder(field, problem.M, support.columns) if support.columns > n else None
        _, self.babies, self.dense = _layout(field, n, support.rows, support.columns)
        self.giants = -(-support.rows // self.babies)
        powers = modulus.powers(problem.A, self.babies)
        if self.dense:
            self.baby_steps: LinearMap = field.matrix_multiplier(_box(modulus, powers, columns))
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


class ReshapeModular(Reshaping):
    name = "mod-comp"
    strategy = "reshape"
    summary = "reshaping to y-degree 0 and one remainder"

    @staticmethod
    def cost(outline: Outline) -> tuple[Cost, float]:
        field = outline.field
        n = outline.length
        cost, setup, length = reshape_cost(field, n, outline.rows, outline.columns)
        if outline.rows > 4 * isqrt(n):  # the power projections behind the exchange of x and y
            setup += 60 * n * isqrt(n) * field.costs.transform + 4 * n * n * field.costs.matrix
        cost += remainder_cost(field, n, length)
        return cost, setup + 20 * cost.time()

    @staticmethod
    def precompute(problem: MonomialsModulo, options: Options) -> State:
        field = problem.field
        support = problem.support
        steps = mod_comp_steps(field, problem.M, problem.A, support.rows, support.columns, options)
        return {"chains": [store_steps(field, steps)]}

    def __init__(self, problem: MonomialsModulo, state: State) -> None:
        field = problem.field
        support = problem.support
        steps = load_steps(field, state["chains"][0])
        algorithm = ModComp(field, problem.M, steps, support.rows, support.columns)
        self._hold(problem.support, problem.length, algorithm, [Chain("encode", field, problem.length, steps)])


def reference_time(outline: Outline) -> float:
    """In nanoseconds."""
    field = outline.field
    n = outline.length
    k = outline.monomials
    rows = outline.rows
    columns = outline.columns
    if _is_sparse(k, rows, columns):
        return 2 * k * (rows * columns).bit_length() * (residue_cost(field, n) + 10 * field.costs.call)
    sums = matrix_cost(field, rows, n) if columns == 1 else product_cost(field, 1, rows, 1, n + columns).repeated(2)
    return 3 * isqrt(rows) * residue_cost(field, n) + sums.time()


def _is_sparse(monomials: int, rows: int, columns: int) -> bool:
    return 256 * monomials**2 < rows * columns


def composed(problem: MonomialsModulo, message: Array) -> Array:
    field = problem.field
    support = problem.support
    modulus = Modulus(problem.field, problem.M)
    if not _is_sparse(len(support), support.rows, support.columns):
        return _horner(problem, support.polynomials(message[None])[0])
    x = field.array([0, 1])
    terms = [modulus.multiply(modulus.power(x, i), modulus.power(problem.A, j)) for i, j in support.exponents.tolist()]
    return total(field, field.mul(np.stack(terms), message[:, None]))


def _horner(problem: MonomialsModulo, f: Array) -> Array:
    """Horner's rule in A^B, on chunks of B rows."""
    field = problem.field
    modulus = Modulus(problem.field, problem.M)
    f = modulus.reduce(f) if f.shape[1] > problem.length else f
    count = max(1, min(isqrt(len(f)), _ENTRIES // problem.length))
    babies = modulus.powers(problem.A, count)
    giant = modulus.power(problem.A, count)
    result = field.zeros(1)
    for chunk in pad(f, -(-len(f) // count) * count, axis=0).reshape(-1, count, f.shape[1])[::-1]:
        if f.shape[1] == 1:
            value = field.matmul(chunk.T, babies)[0]
        else:
            value = matrix_product(field, chunk[None], babies[:, None])[0, 0]
        result = modulus.reduce(add(field, modulus.multiply(result, giant), value))
    return result


class Composition(MonomialsModulo, BivariateProblem):
    """f ↦ the coefficients of f(x, A) rem M."""

    methods = (CompositionMatrix, BabyGiant, ReshapeModular)
    operation = "compose"

    @property
    def outline(self) -> Outline:
        return Outline.of(self.field, self.length, self.support)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        return rank(self.methods, strategy, self.outline)

    def reference(self, message: Array) -> tuple[Array, Array]:
        return np.arange(self.length), composed(self, message)


def estimate_composition(field: Field, support: Support, length: int, strategy: str) -> Estimate:
    outline = Outline.of(field, length, support)
    return bivariate_estimate(outline, rank(Composition.methods, strategy, outline), reference_time(outline))
