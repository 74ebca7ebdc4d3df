"""Sparse bivariate polynomials, with arithmetic that stops at a limit on degree and work."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.arithmetic import multiply
from planecode.algorithms.polynomials.terms import Terms


def degrees(terms: Terms) -> tuple[int, int]:
    if len(terms) == 1:
        return next(iter(terms))
    return max((i for i, _ in terms), default=0), max((j for _, j in terms), default=0)


class Expander:
    """The arithmetic of one text. Work is charged before it is done, in units of about a microsecond."""

    def __init__(self, field: Field, limits: Limits, place: str) -> None:
        self.field, self.limits, self.place = field, limits, place
        self.work = 0.0
        self._term_work = max(1.0, field.costs.element / 1000)
        self._call_work = 0.0 if field.degree == 1 else 3 * field.costs.call / 1000

    def _charge(self, terms: float, calls: float = 0) -> None:
        self.work += terms * self._term_work + calls * self._call_work
        if self.work > self.limits.max_text_work:
            raise self.limits.exceeded("max_text_work", f"{self.place} takes too many terms to expand")

    def _check_degree(self, degree: int) -> None:
        if degree > self.limits.max_text_degree:
            self.limits.check("max_text_degree", degree, f"{self.place} has a term of degree {{}}")

    def add_to(self, total: Terms, terms: Terms) -> None:
        shared = [e for e in terms if e in total]
        self._charge(len(terms), bool(shared))
        if not shared:
            total.update(terms)
            return
        field, old, new = self.field, [total[e] for e in shared], [terms[e] for e in shared]
        if field.degree == 1:
            sums = [(a + b) % field.order for a, b in zip(old, new, strict=True)]
        else:
            sums = field.add(field.array(old), field.array(new)).tolist()
        total.update(terms)
        for e, c in zip(shared, sums, strict=True):
            if c:
                total[e] = c
            else:
                del total[e]

    def negate(self, terms: Terms) -> Terms:
        return self._times_term(terms, 0, 0, self.field.characteristic - 1)

    def _times_term(self, terms: Terms, i: int, j: int, c: int) -> Terms:
        field = self.field
        self._charge(len(terms), c != 1)
        if c == 1 or field.degree == 1:
            return {(u + i, v + j): d * c % field.order for (u, v), d in terms.items()}
        products = field.mul(field.array(list(terms.values())), field.array([c])).tolist()
        return {(u + i, v + j): d for (u, v), d in zip(terms, products, strict=True)}

    def multiply(self, a: Terms, b: Terms) -> Terms:
        if not a or not b:
            return {}
        if len(a) < len(b):
            a, b = b, a
        (ax, ay), (bx, by) = degrees(a), degrees(b)
        self._check_degree(max(ax + bx, ay + by))
        self._charge(2)
        if len(b) == 1:
            return self._times_term(a, bx, by, b[bx, by])
        columns, rows = ax + bx + 1, ay + by + 1
        costs = self.field.costs  # a wide field's transforms are charged for their memory too
        dense_work = columns * rows * (1 + costs.transform / 300 + costs.transform_bytes / 24) / self._term_work + 200
        if dense_work < 2 * len(a) * len(b):
            self._charge(dense_work)
            product = multiply(self.field, self._packed(a, columns), self._packed(b, columns))
            places = np.flatnonzero(product)
            exponents = zip((places % columns).tolist(), (places // columns).tolist(), strict=True)
            return dict(zip(exponents, product[places].tolist(), strict=True))
        if self.work + 2 * len(a) * len(b) > self.limits.max_text_work:
            self._charge(2 * len(a) * len(b))
        total: Terms = {}
        for (i, j), c in b.items():
            self.add_to(total, self._times_term(a, i, j, c))
        return total

    def _packed(self, terms: Terms, columns: int) -> Array:
        """With x^columns for y: Kronecker's substitution."""
        places = [j * columns + i for i, j in terms]
        packed = self.field.zeros(max(places) + 1)
        packed[places] = self.field.array(list(terms.values()))
        return packed

    def power(self, terms: Terms, exponent: int) -> Terms:
        if not exponent or not terms:
            return {} if exponent else {(0, 0): 1}
        i, j = degrees(terms)
        self._check_degree(max(i, j) * exponent)
        if terms == {(i, j): 1}:
            return {(i * exponent, j * exponent): 1}
        if not i and not j:
            exponent = (exponent - 1) % (self.field.order - 1) + 1
        result = terms
        for bit in bin(exponent)[3:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, terms)
        return result
