"""Polynomials as users give them: rows of coefficients, or text."""

from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_nested
from planecode.algorithms.notation.polynomial_text import parse
from planecode.algorithms.polynomials.terms import Terms, monomial_text


def _read(field: Field, polynomial: Any, limits: Limits, place: str, variables: int = 2) -> tuple[Array, Array]:
    if isinstance(polynomial, str):
        terms = parse(field, polynomial, limits, place, place == "equation", variables)
        return np.array(list(terms), np.int64).reshape(-1, variables), field.array(list(terms.values()))
    return read_nested(field, polynomial, place, variables)


def read_text_in_x(field: Field, text: str, limits: Limits, place: str) -> Array:
    """The coefficients of a univariate polynomial, up to the last that is not zero."""
    exponents, terms = _read(field, text, limits, place)
    i, j = exponents.T
    if j.any():
        t = j.argmax()
        raise InputError(f"{place} has the term {monomial_text(int(i[t]), int(j[t]))}, but must be a polynomial in x")
    degree = int(i.max(initial=-1))
    limits.check("max_points", degree, f"{place} has degree {{}}")
    coefficients = field.zeros(degree + 1)
    coefficients[i] = terms
    return coefficients


def read_terms(field: Field, polynomial: Any, limits: Limits) -> Terms:
    """The terms of a curve's equation."""
    exponents, coefficients = _read(field, polynomial, limits, "equation")
    limits.check("max_equation_terms", len(coefficients), "equation has {} terms")
    return {(i, j): c for (i, j), c in zip(exponents.tolist(), coefficients.tolist(), strict=True)}


def read_polynomial(field: Field, polynomial: Any, limits: Limits, variables: int = 2) -> tuple[Array, Array]:
    """The exponents of each term, a row each, and the coefficients."""
    return _read(field, polynomial, limits, "polynomial", variables)
