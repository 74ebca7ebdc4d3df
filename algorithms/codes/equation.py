"""The equation of a C_ab curve."""

from math import gcd

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.terms import Terms, monomial_text, polynomial_text


class Equation:
    """y^a + c·x^b + terms x^i y^j of weight a·i + b·j < ab, with gcd(a, b) = 1. It is scaled to be monic in y."""

    def __init__(self, field: Field, terms: Terms) -> None:
        self.field = field
        self.a = a = max((j for _, j in terms), default=0)
        self.b = b = max((i for i, _ in terms), default=0)
        fault = f"equation is no C_ab curve: it has y-degree a = {a} and x-degree b = {b}, "
        if not a or not b:
            raise InputError(fault + "but both must be at least 1")
        if gcd(a, b) != 1:
            raise InputError(fault + f"which must be coprime, but gcd(a, b) = {gcd(a, b)}")
        for i, j in ((0, a), (b, 0)):
            if (i, j) not in terms:
                raise InputError(fault + f"but no term {monomial_text(i, j)}")
        for i, j in terms:
            if i and j and a * i + b * j >= a * b:
                raise InputError(
                    fault + f"but its term {monomial_text(i, j)} has weight {a * i + b * j}, not below ab = {a * b}"
                )
        scaled = field.mul(field.array(list(terms.values())), field.inv(field.array([terms[0, a]])))
        self.terms: Terms = dict(zip(terms, scaled.tolist(), strict=True))
        self._rows: dict[int, dict[int, int]] = {}
        for (i, j), coefficient in self.terms.items():
            self._rows.setdefault(j, {})[i] = coefficient

    def __str__(self) -> str:
        return polynomial_text(self.terms)

    @property
    def is_separated(self) -> bool:
        """Whether it reads A(y) = B(x)."""
        return not any(i and j for i, j in self.terms)

    @property
    def operations(self) -> int:
        """About how many field operations one value takes."""
        return 2 * sum(1 + (self.b // len(row)).bit_length() for row in self._rows.values() for _ in row)

    def row(self, j: int, xs: Array) -> Array:
        """The coefficient of y^j at each x."""
        row = self._rows.get(j, {})
        return self._horner([(i, self.field.array([row[i]])) for i in sorted(row, reverse=True)], xs)

    def __call__(self, xs: Array, ys: Array) -> Array:
        values = [self._values(xs[t : t + 4096], ys[t : t + 4096]) for t in range(0, len(xs), 4096)]
        return np.concatenate(values)

    def _values(self, xs: Array, ys: Array) -> Array:
        return self._horner([(j, self.row(j, xs)) for j in sorted(self._rows, reverse=True)], ys)

    def _horner(self, falling: list[tuple[int, Array]], at: Array) -> Array:
        """A sparse polynomial, as (exponent, coefficient) by falling exponent."""
        field = self.field
        value = field.zeros(at.shape)
        for t, (exponent, coefficient) in enumerate(falling):
            value = field.add(value, coefficient)
            gap = exponent - (falling[t + 1][0] if t + 1 < len(falling) else 0)
            if gap:
                value = field.mul(value, at if gap == 1 else field.power(at, gap))
        return value
