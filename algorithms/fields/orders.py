"""Multiplicative orders and primitive elements, where q - 1 can be factored quickly."""

import os
from functools import lru_cache
from math import inf
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.moduli import TRIAL_LIMIT, prime_divisors

# Each takes about a second at most. Sizes decide, not a clock, so that a busy machine refuses no more fields.
_SIEVED_BITS = 160  # a number of up to so many bits is factored whole
_SEARCHES = ((inf, 32), (320, 48), (160, 56))  # in one of up to so many bits, the bits of the factors sought


def _prime_factors(number: Any, searches: tuple[tuple[float, int], ...] = _SEARCHES) -> set[int] | None:
    if number.is_probable_prime():
        return {int(number)}
    if number.bit_length() <= (_SIEVED_BITS if os.access("/tmp", os.W_OK) else 64):  # FLINT's sieve aborts without it
        return {int(prime) for prime, _ in number.factor()}
    if not searches or number.bit_length() > searches[0][0]:
        return None
    found = [_prime_factors(factor, searches[1:]) for factor, _ in number.factor_smooth(searches[0][1])]
    return None if None in found else set().union(*filter(None, found))


@lru_cache(maxsize=32)
def _unit_primes(p: int, degree: int) -> frozenset[int] | None:
    """Those of p^m - 1, which is the product of the cyclotomic values Φ_d(p) for d | m. The hardest goes first."""
    if p**degree < TRIAL_LIMIT:
        return frozenset(prime_divisors(p**degree - 1))
    import flint

    primes: set[int] = set()
    for d in range(degree, 0, -1):
        found = set() if degree % d else _prime_factors(flint.fmpz_poly.cyclotomic(d)(p))
        if found is None:
            return None
        primes |= found
    return frozenset(primes)


def _is_one(field: Field, element: int, exponent: int) -> bool:
    if field.degree == 1:
        return pow(element, exponent, field.order) == 1
    return bool(field.power(field.array([element]), exponent)[0] == 1)


def least_primitive_root(p: int) -> int | None:
    """`primitive_element` of GF(p), for a caller that has no field."""
    if (primes := _unit_primes(p, 1)) is None:
        return None
    return next(g for g in range(1, p) if all(pow(g, (p - 1) // prime, p) != 1 for prime in primes))


@lru_cache(maxsize=32)
def primitive_element(field: Field) -> int | None:
    """The one with the least integer form, or None if q - 1 cannot be factored quickly."""
    if (primes := _unit_primes(field.characteristic, field.degree)) is None:
        return None
    cofactors = [(field.order - 1) // prime for prime in sorted(primes)]
    candidates = range(1 if field.degree == 1 else field.characteristic, field.order)  # none lies in a subfield
    return next(g for g in candidates if not any(_is_one(field, g, cofactor) for cofactor in cofactors))


def require_primitive_element(field: Field, member: str) -> int:
    """For the default of this member of a registration."""
    if (element := primitive_element(field)) is None:
        raise InputError(f"give {member}: its default needs the factors of q - 1, which cannot be found quickly")
    return element


def order_dividing(field: Field, element: int, multiple: int) -> int | None:
    """The element's order, or None if it does not divide `multiple`, which is below 2^64."""
    if not _is_one(field, element, multiple):
        return None
    for prime in prime_divisors(multiple):
        while multiple % prime == 0 and _is_one(field, element, multiple // prime):
            multiple //= prime
    return multiple
