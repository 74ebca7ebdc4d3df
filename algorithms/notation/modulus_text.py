"""A field's modulus as polynomial text in any one letter."""

import re
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.moduli import flint_polynomial
from planecode.algorithms.notation.constants import Constants
from planecode.algorithms.notation.grammar import SHORT_TEXT, Misfit, evaluate
from planecode.algorithms.notation.names import is_gap_name
from planecode.algorithms.notation.presentation import Presentation
from planecode.algorithms.notation.tokens import GAP, HEXADECIMAL

_WORD = re.compile(rf"{HEXADECIMAL}|[0-9]+|{GAP}|\\[a-z]+|[$F]\.1|([A-Za-z][A-Za-z0-9_]+)")


class _Polynomials:
    """The algebra GF(p)[t], up to a degree."""

    def __init__(self, prime_field: Presentation, degree: int) -> None:
        self.p, self.degree, self.constants = prime_field.order, degree, Constants(prime_field)
        self.letter: str | None = None

    def number(self, number: int) -> Any:
        return flint_polynomial(self.p, [number % self.p])

    def name(self, name: str) -> Any:
        if is_gap_name(name):
            return self.number(self.constants.name(name))
        if self.letter not in (None, name):
            raise Misfit(f"but its variable is {self.letter!r}: use one letter")
        self.letter = name
        return flint_polynomial(self.p, [0, 1])

    def add(self, a: Any, b: Any) -> Any:
        return a + b

    def negate(self, a: Any) -> Any:
        return -a

    def multiply(self, a: Any, b: Any) -> Any:
        if a.degree() + b.degree() > self.degree:
            raise OverflowError
        return a * b

    def power(self, a: Any, exponent: int) -> Any:
        if a.degree() <= 0:
            return self.number(pow(int(a[0]), exponent and (exponent - 1) % (self.p - 1) + 1, self.p))
        if a.degree() * exponent > self.degree:
            raise OverflowError
        return a**exponent


def modulus_coefficients(text: str, prime_field: Presentation, degree: int) -> list[int]:
    """From the constant term up. None are given if a term is past `degree`."""
    # A name of several characters, such as z8 or x_1, becomes a letter, with spaces to keep the characters' numbers.
    if len(words := set(_WORD.findall(text)) - {""}) == 1:
        text = _WORD.sub(lambda found: "ξ".ljust(len(found[1])) if found[1] else found[0], text)
    algebra = _Polynomials(prime_field, degree)
    try:
        polynomial = evaluate(text, algebra, SHORT_TEXT, "field.modulus")
    except OverflowError:
        return []
    if algebra.letter is None or len(words) > 1:
        raise InputError(f"field.modulus {text[:60]!r} must be one integer, or a polynomial in one letter")
    return [int(c) for c in polynomial.coeffs()]
