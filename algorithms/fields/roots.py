"""Roots of univariate polynomials, on python-flint."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any

from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.moduli import Modulus, flint_field, flint_polynomial, from_digits, to_digits


def roots(field: Field, coefficients: Iterable[Any]) -> list[int]:
    """The distinct roots in the field, in rising order, of a polynomial that is not zero."""
    integers = [int(c) for c in coefficients]
    p = field.characteristic
    if not any(integers):
        raise ValueError("every element is a root of the zero polynomial")
    if field.modulus is None:
        return sorted(int(root) for root, _ in flint_polynomial(p, integers).roots())
    return sorted(from_digits(root.to_list(), p) for root, _ in _polynomial(field, integers).roots())


def is_squarefree(field: Field, coefficients: Iterable[Any]) -> bool:
    polynomial = _polynomial(field, [int(c) for c in coefficients])
    return bool(polynomial.gcd(polynomial.derivative()).degree() == 0)


def _polynomial(field: Field, integers: list[int]) -> Any:
    p = field.characteristic
    if field.modulus is None:
        return flint_polynomial(p, integers)
    ring = _polynomial_ring(p, field.modulus)
    return ring([ring.base_field()(to_digits(c, p, field.degree)) for c in integers])


@lru_cache(maxsize=32)
def _polynomial_ring(p: int, modulus: Modulus) -> Any:
    import flint

    return flint.fq_default_poly_ctx(flint_field(p, modulus))
