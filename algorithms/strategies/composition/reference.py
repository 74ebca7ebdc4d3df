"""A composition by Horner's rule: what a plan is checked against."""

from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.arithmetic import add, matrix_product, pad, total
from planecode.algorithms.polynomials.cost import matrix_cost, product_cost
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.strategies.composition.direct import residue_cost
from planecode.algorithms.strategies.composition.given import MonomialsModulo
from planecode.algorithms.strategies.outline import Outline

_ENTRIES = 2**22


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
