"""Division with remainder by a fixed monic polynomial, and arithmetic modulo it."""

from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity, multiply, pad, reciprocal
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost

_BATCH_ENTRIES = 2**21  # coefficients in one batch of products, to bound memory


def _division_cost(field: Field, degree: int, length: int) -> Cost:
    products = (
        product_cost(field, 1, 1, 1, 2 * (length - degree))
        + cheapest_cut(field, 1, 1, min(length - degree, degree), degree)[0]
    )
    return products + pass_cost(field, degree)


def _table_wins(field: Field, degree: int, length: int) -> bool:
    return degree <= 64 and matrix_cost(field, length, degree).each < _division_cost(field, degree, length).each


def remainder_cost(field: Field, degree: int, length: int) -> Cost:
    if length <= degree:
        return Cost()
    table = _table_wins(field, degree, length)
    return matrix_cost(field, length, degree) if table else _division_cost(field, degree, length)


def _powers_of_x(field: Field, M: Array, count: int) -> Array:
    """Row i is x^i rem M. Any n consecutive rows are the matrix of a product by a power of x."""
    n = len(M) - 1
    table = np.concatenate([identity(field, n), field.neg(M[None, :n])])
    while len(table) < count:
        table = np.concatenate([table, field.matmul(table[n:], table[-n:])])
    return table[:count]


class Remainder:
    """a ↦ a rem M, with n = deg M coefficients, for batches of polynomials of at most `length`."""

    def __init__(self, field: Field, M: Array, length: int) -> None:
        self.field = field
        self.degree = len(M) - 1
        self.length = length
        self.table: LinearMap | None = None
        excess = length - self.degree
        if excess > 0 and _table_wins(field, self.degree, length):
            self.table = field.matrix_multiplier(_powers_of_x(field, M, length))
        elif excess > 0:
            inverse = reciprocal(field, M, excess)[None, None, None]
            self.quotient = field.multiplier(inverse, excess, excess - 1, 2 * excess - 1)
            self.multiple = SumOfProducts(field, M[None, None, :-1], 1, min(excess, self.degree))

    def __call__(self, a: Array) -> Array:
        n = self.degree
        batch = a.shape[:-1]
        if a.shape[-1] <= n or not a.size:
            return pad(a, n)
        if self.table is not None:
            return self.table(pad(a, self.length).reshape(-1, self.length)).reshape(*batch, n)
        quotient = self.quotient(a.reshape(-1, 1, 1, a.shape[-1])[..., n:])
        return self.field.sub(a[..., :n], self.multiple(quotient[..., :n])[..., :n].reshape(*batch, n))


class Modulus:
    """K[x]/M for monic M of degree n ≥ 1. Residues have n coefficients."""

    def __init__(self, field: Field, M: Array) -> None:
        self.field = field
        self.M = M
        self.degree = len(M) - 1

    @cached_property
    def _of_products(self) -> Remainder:
        return Remainder(self.field, self.M, 2 * self.degree - 1)

    def reduce(self, a: Array) -> Array:
        if a.shape[-1] <= self.degree:
            return pad(a, self.degree)
        long = a.shape[-1] >= 2 * self.degree
        return (Remainder(self.field, self.M, a.shape[-1]) if long else self._of_products)(a)

    def multiply(self, a: Array, b: Array) -> Array:
        return self.reduce(multiply(self.field, a, b))

    def power(self, a: Array, exponent: int) -> Array:
        if not exponent:
            return self.reduce(self.field.ones(1))
        result = a = self.reduce(a)
        for bit in bin(exponent)[3:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result

    def powers(self, a: Array, count: int, first: int = 0, step: int = 1) -> Array:
        """Row k is a^(first + k·step), for k < count."""
        table = self.field.zeros((count, self.degree))
        table[0] = self.power(a, first)
        known = 1
        stride = 1
        factor = self.power(a, step if count > 1 else 0)
        while known < count:
            if known == 2 * stride and known * self.degree <= _BATCH_ENTRIES:
                stride = known
                factor = self.multiply(factor, factor)
            new = min(stride, count - known)
            table[known : known + new] = self.multiply(table[known - stride : known - stride + new], factor)
            known += new
        return table
