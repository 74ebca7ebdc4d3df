"""Polynomials as users give them: lists of coefficients, or text, which is expanded within limits."""

import math
from operator import add, xor
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.moduli import flint_field, from_digits, to_digits
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.notation.elements import read_nested, read_vector
from planecode.algorithms.notation.fields import require_named_field
from planecode.algorithms.notation.grammar import evaluate, variable_index
from planecode.algorithms.notation.printed import read_printed
from planecode.algorithms.polynomials import arithmetic
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.terms import Terms, monomial_text

Exponents = tuple[int, ...]
Sparse = dict[Exponents, int]  # the coefficients that are not zero, in integer form

_SHORT_DEGREE = 2**16  # up to here, a polynomial is quickly written out and divided


def _read(field: Field, polynomial: Any, limits: Limits, place: str, variables: int = 2) -> tuple[Array, Array]:
    if isinstance(polynomial, str):
        terms = parse(field, polynomial, limits, place, place == "equation", variables)
        return np.array(list(terms), np.int64).reshape(-1, variables), field.array(list(terms.values()))
    return read_nested(field, polynomial, place, variables)


def read_text_in_x(field: Field, text: str, limits: Limits, place: str, modulus: Array | None = None) -> Array:
    """The coefficients of a univariate polynomial, up to the last that is not zero.

    With a `modulus`, the result need only be congruent to the text, whose degree then has no limit.
    """
    if modulus is not None and len(modulus) < 2:
        modulus = None
    try:
        exponents, terms = _read(field, text, limits, place)
        i, j = exponents.T
        if j.any():
            term = monomial_text(int(i[j.argmax()]), int(j.max()))
            raise InputError(f"{place} has the term {term}, but must be a polynomial in x")
        degree = int(i.max(initial=-1))
        limits.check("max_points", degree, f"{place} has degree {{}}")
    except LimitError:
        if modulus is None:
            raise
        return _remainder(field, text, modulus, limits, place)
    # Powering takes about 50 products for each term, and division about one for each deg M coefficients.
    if modulus is not None and degree > _SHORT_DEGREE * len(terms) and degree > 50 * len(terms) * len(modulus):
        return _remainder(field, text, modulus, limits, place)
    coefficients = field.zeros(degree + 1)
    coefficients[i] = terms
    return coefficients


def _remainder(field: Field, text: str, modulus: Array, limits: Limits, place: str) -> Array:
    limits.check("max_text_length", len(text), f"{place} has {{}} characters")
    polynomial, named_field = read_printed(text, place)
    require_named_field(field, named_field, place)
    if isinstance(polynomial, str):
        coefficients = evaluate(polynomial, _Residues(field, modulus, limits, place), limits, place)
    else:
        limits.check("max_points", len(polynomial) - 1, f"{place} has degree {{}}")
        coefficients = read_vector(field, polynomial, place)
    return coefficients[: arithmetic.significant_length(field, coefficients)]


def read_terms(field: Field, polynomial: Any, limits: Limits) -> Terms:
    """The terms of a curve's equation."""
    exponents, coefficients = _read(field, polynomial, limits, "equation")
    limits.check("max_equation_terms", len(coefficients), "equation has {} terms")
    return {(i, j): c for (i, j), c in zip(exponents.tolist(), coefficients.tolist(), strict=True)}


def read_polynomial(field: Field, polynomial: Any, limits: Limits, variables: int = 2) -> tuple[Array, Array]:
    """The exponents of each term, a row each, and the coefficients."""
    return _read(field, polynomial, limits, "polynomial", variables)


def names_no_variable(polynomial: Any) -> bool:
    """Whether this is one list of coefficients, or FLINT's text of such a list."""
    if isinstance(polynomial, str):
        return isinstance(read_printed(polynomial, "polynomial").polynomial, list)
    if isinstance(polynomial, np.ndarray) and polynomial.dtype != object:
        return polynomial.ndim == 1
    is_list = isinstance(polynomial, list | tuple | range) or np.ndim(polynomial) == 1
    return is_list and not any(isinstance(c, list | tuple | range) or getattr(c, "ndim", 0) for c in polynomial)


def parse(
    field: Field,
    text: str,
    limits: Limits = DEFAULT_LIMITS,
    place: str = "polynomial",
    is_equation: bool = False,
    variables: int = 2,
) -> Sparse:
    """The terms of the expanded text; of lhs - rhs for an equation.

    >>> from planecode.algorithms.notation.fields import make_field
    >>> parse(make_field(7), "3x^2y - (x + 8)")
    {(2, 1): 3, (1, 0): 6, (0, 0): 6}
    """
    limits.check("max_text_length", len(text), f"{place} has {{}} characters")
    polynomial, named_field = read_printed(text, place)
    require_named_field(field, named_field, place)
    if isinstance(polynomial, str):
        return evaluate(polynomial, Expander(field, limits, place, variables), limits, place, is_equation)
    others = (0,) * (variables - 1)
    return {(i, *others): c for i, c in enumerate(read_vector(field, polynomial, place).tolist()) if c}


def degrees(terms: Sparse) -> Exponents:
    return next(iter(terms)) if len(terms) == 1 else tuple(map(max, zip(*terms, strict=True)))


class Expander:
    """The algebra of sparse polynomials, for one text.

    Work is counted before it is done, in about microseconds, so that a text past the limit is refused in time.
    """

    def __init__(self, field: Field, limits: Limits, place: str, variables: int = 2) -> None:
        from planecode.algorithms.notation.element_text import Constants

        self.field = field
        self.limits = limits
        self.place = place
        self.constant = (0,) * variables
        self._constants = Constants(
            field, ", ".join("xyz"[:variables]) if variables <= 3 else f"x0 to x{variables - 1}"
        )
        self.work = 0.0
        self._term_work = max(1.0, field.reference_costs.element / 1000, variables / 32)
        self._call_work = 0.0 if field.degree == 1 else 3 * field.reference_costs.call / 1000

    def _charge(self, terms: float, calls: float = 0) -> None:
        self.work += terms * self._term_work + calls * self._call_work
        if self.work > self.limits.max_text_work:
            raise self.limits.exceeded("max_text_work", f"{self.place} takes too many terms to expand")

    def _check_degree(self, degree: int) -> None:
        if degree > self.limits.max_text_degree:
            self.limits.check("max_text_degree", degree, f"{self.place} has a term of degree {{}}")

    def number(self, number: int) -> Sparse:
        return {self.constant: c} if (c := self._constants.number(number)) else {}

    def name(self, name: str) -> Sparse:
        index = variable_index(name)
        if index is None or index >= len(self.constant):
            return {self.constant: self._constants.name(name)}
        return {(*self.constant[:index], 1, *self.constant[index + 1 :]): 1}

    def add(self, total: Sparse, terms: Sparse) -> Sparse:
        field = self.field
        shared = [e for e in terms if e in total]
        old = [total[e] for e in shared]
        new = [terms[e] for e in shared]
        self._charge(len(terms), bool(shared) and field.characteristic != 2)
        if field.characteristic == 2:
            sums = list(map(xor, old, new))
        elif field.degree == 1 or not shared:
            sums = [(a + b) % field.order for a, b in zip(old, new, strict=True)]
        else:
            sums = field.add(field.array(old), field.array(new)).tolist()
        total.update(terms)
        for e, c in zip(shared, sums, strict=True):
            if c:
                total[e] = c
            else:
                del total[e]
        return total

    def negate(self, terms: Sparse) -> Sparse:
        return self._times_term(terms, self.constant, self.field.characteristic - 1)

    def _times_term(self, terms: Sparse, shift: Exponents, c: int) -> Sparse:
        field = self.field
        self._charge(len(terms), c != 1)
        if c == 1 or field.degree == 1:
            return {tuple(map(add, e, shift)): d * c % field.order for e, d in terms.items()}
        products = field.mul(field.array(list(terms.values())), field.array([c])).tolist()
        return {tuple(map(add, e, shift)): d for e, d in zip(terms, products, strict=True)}

    def multiply(self, a: Sparse, b: Sparse) -> Sparse:
        if not a or not b:
            return {}
        if len(a) < len(b):
            a, b = b, a
        highest = tuple(map(add, degrees(a), degrees(b)))
        self._check_degree(max(highest))
        self._charge(2)
        if len(b) == 1:
            return self._times_term(a, *next(iter(b.items())))
        box = [degree + 1 for degree in highest]
        entries = min(math.prod(box), 2**62)
        costs = self.field.reference_costs  # a wide field's transforms are charged for their memory too
        dense_work = entries * (1 + costs.transform / 300 + costs.transform_bytes / 24) / self._term_work + 200
        if dense_work < 2 * len(a) * len(b):
            self._charge(dense_work)
            strides = np.cumprod([1, *box[:-1]])
            product = arithmetic.multiply(self.field, self._packed(a, strides), self._packed(b, strides))
            places = np.flatnonzero(product)
            exponents = map(tuple, (places[:, None] // strides % box).tolist())
            return dict(zip(exponents, product[places].tolist(), strict=True))
        if self.work + 2 * len(a) * len(b) > self.limits.max_text_work:
            self._charge(2 * len(a) * len(b))
        total: Sparse = {}
        for shift, c in b.items():
            self.add(total, self._times_term(a, shift, c))
        return total

    def _packed(self, terms: Sparse, strides: Array) -> Array:
        """A dense univariate polynomial, with x^stride in place of each variable: Kronecker's substitution."""
        places = np.array(list(terms)) @ strides
        packed = self.field.zeros(int(places.max()) + 1)
        packed[places] = self.field.array(list(terms.values()))
        return packed

    def power(self, terms: Sparse, exponent: int) -> Sparse:
        if not exponent or not terms:
            return {} if exponent else {self.constant: 1}
        highest = degrees(terms)
        self._check_degree(max(highest) * exponent)
        if terms == {highest: 1}:
            return {tuple(degree * exponent for degree in highest): 1}
        if highest == self.constant:
            return {highest: self._constant_power(terms[highest], exponent % (self.field.order - 1))}
        result = terms
        for bit in bin(exponent)[3:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, terms)
        return result

    def _constant_power(self, c: int, exponent: int) -> int:
        field = self.field
        p = self.field.characteristic
        if c == p and exponent < field.degree:
            return int(p**exponent)
        self._charge(exponent.bit_length())
        if field.modulus is None:
            return pow(c, exponent, p)
        return from_digits((flint_field(p, field.modulus)(to_digits(c, p, field.degree)) ** exponent).to_list(), p)


class _Residues:
    """The algebra K[x]/M, in which x^(2^31) takes 31 squarings. A value is its coefficients, at most deg M of them."""

    def __init__(self, field: Field, M: Array, limits: Limits, place: str) -> None:
        from planecode.algorithms.notation.element_text import Constants
        from planecode.algorithms.polynomials.modulus import Modulus

        self.field = field
        self.limits = limits
        self.place = place
        self._ring = Modulus(field, arithmetic.monic(field, M))
        self._constants = Constants(field, "x")
        self._seconds = 0.0

    def _product_seconds(self, length: int) -> float:
        """A product and its reduction take about three products."""
        return 3e-9 * (product_cost(self.field, 1, 1, 1, length).time() + 10 * self.field.costs.call)

    def _require_time(self, seconds: float) -> None:
        self.limits.check_at_registration(self._seconds + seconds, f"reductions of {self.place} modulo M")

    def _charge(self, seconds: float) -> None:
        self._require_time(seconds)
        self._seconds += seconds

    def _reduced(self, a: Array) -> Array:
        return a if len(a) <= self._ring.degree else self._ring.reduce(a)

    def number(self, number: int) -> Array:
        return self.field.array([self._constants.number(number)])

    def name(self, name: str) -> Array:
        coefficients = [0, 1] if variable_index(name) == 0 else [self._constants.name(name)]
        return self._reduced(self.field.array(coefficients))

    def add(self, a: Array, b: Array) -> Array:
        self._charge(self.field.reference_costs.seconds(element=max(len(a), len(b))))
        return arithmetic.add(self.field, a, b)

    def negate(self, a: Array) -> Array:
        return self.field.neg(a)

    def multiply(self, a: Array, b: Array) -> Array:
        self._charge(self._product_seconds(len(a) + len(b)))
        return self._reduced(arithmetic.multiply(self.field, a, b))

    def power(self, a: Array, exponent: int) -> Array:
        n = self._ring.degree
        if len(a) > 1:  # what is certain to take too long is refused before it starts
            self._require_time((exponent // n).bit_length() * self._product_seconds(2 * n))
        result = self.field.ones(1)
        for bit in bin(exponent)[2:]:
            result = self.multiply(result, result)
            if bit == "1":
                result = self.multiply(result, a)
        return result
