"""Bivariate polynomials as users give them: rows of coefficients, or text."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from planecode.algorithms.codes.elements import read_vector, show, size
from planecode.algorithms.codes.limits import Limits
from planecode.algorithms.codes.polynomial_text import parse
from planecode.algorithms.codes.terms import Terms, monomial_text
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.strategies.problem import Support


def _rows(field: Field, rows: Any, place: str) -> Iterator[tuple[int, Array, Array]]:
    """For each row that is not empty: j, and the exponents i and coefficients of its terms."""
    size(rows, place, "rows, or text")
    for j, row in enumerate(rows):
        if size(row, f"{place}[{j}]", "coefficients: polynomial[j][i] belongs to x^i y^j"):
            coefficients = read_vector(field, row, f"{place}[{j}]")
            exponents = np.flatnonzero(coefficients)
            yield j, exponents, coefficients[exponents]


def read_terms(field: Field, polynomial: Any, limits: Limits) -> Terms:
    """The terms of a curve's equation."""
    if isinstance(polynomial, str):
        terms = parse(field, polynomial, limits, "equation", is_equation=True)
        limits.check("max_equation_terms", len(terms), "equation has {} terms")
        return terms
    terms = {}
    for j, exponents, coefficients in _rows(field, polynomial, "equation"):
        limits.check("max_equation_terms", len(terms) + len(exponents), "equation has at least {} terms")
        terms.update({(i, j): c for i, c in zip(exponents.tolist(), coefficients.tolist(), strict=True)})
    return terms


def read_message(field: Field, support: Support, polynomial: Any, limits: Limits) -> Array:
    """The coefficients on the monomials of `support`, of a polynomial that has no other terms."""
    if isinstance(polynomial, str):
        terms = parse(field, polynomial, limits, "polynomial")
        i, j = np.array(list(terms), np.int64).reshape(-1, 2).T
        coefficients = field.array(list(terms.values()))
    else:
        rows = [(0, np.zeros(0, np.int64), field.zeros(0)), *_rows(field, polynomial, "polynomial")]
        j = np.repeat([row[0] for row in rows], [len(row[1]) for row in rows])
        i, coefficients = np.concatenate([row[1] for row in rows]), np.concatenate([row[2] for row in rows])
    inside = (i < support.columns) & (j < support.rows)
    places = np.where(inside, j * support.columns + i, 0)
    if not support.is_box:
        slots = np.full(support.rows * support.columns, -1, np.int32)
        slots[support.places] = np.arange(len(support))
        places = slots[places]
    outside = np.flatnonzero(~inside | (places < 0))
    if len(outside):
        t = outside[0]
        raise InputError(
            f"polynomial has coefficient {show(coefficients[t])} at {monomial_text(int(i[t]), int(j[t]))}, "
            "which is not among the registered monomials "
            f"(x-degree at most {support.columns - 1}, y-degree at most {support.rows - 1})"
        )
    message = field.zeros(len(support))
    message[places] = coefficients
    return message
