"""Strategy `direct` for composition: baby steps and giant steps (Brent and Kung; Nüsken and Ziegler)."""

from functools import lru_cache, partial

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.modulus import Modulus, Remainder, remainder_cost
from planecode.algorithms.polynomials.powers import digit_count, listed_powers
from planecode.algorithms.strategies.composition.given import MonomialsModulo
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.points.direct import MATRIX_ROWS
from planecode.algorithms.strategies.state import State

_TABLE_BYTES = 2**28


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
