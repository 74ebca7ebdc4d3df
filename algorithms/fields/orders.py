"""Multiplicative orders and primitive elements, where q - 1 can be factored quickly."""

from functools import lru_cache
from math import inf

import flint

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field

# For composites of up to so many bits, the bits of the factors that the elliptic-curve method looks for.
# Each row takes a second at most. Work is counted, not timed, so that a field is accepted on every machine or on none.
_EFFORTS = ((inf, 32), (320, 48), (160, 56))


def _prime_factors(number: int) -> set[int] | None:
    pieces = [flint.fmpz(number)] if number > 1 else []
    for most_bits, factor_bits in _EFFORTS:
        pieces = [
            factor
            for piece in pieces
            for factor, _ in (
                [(piece, 1)]
                if piece.bit_length() > most_bits or piece.is_probable_prime()
                else piece.factor_smooth(factor_bits)
            )
        ]
    return set(map(int, pieces)) if all(piece.is_probable_prime() for piece in pieces) else None


@lru_cache(maxsize=32)
def _unit_primes(p: int, degree: int) -> frozenset[int] | None:
    """Those of p^m - 1, which is the product of the cyclotomic values Φ_d(p) for d | m. The hardest goes first."""
    primes: set[int] = set()
    for d in range(degree, 0, -1):
        found = set() if degree % d else _prime_factors(int(flint.fmpz_poly.cyclotomic(d)(p)))
        if found is None:
            return None
        primes |= found
    return frozenset(primes)


def _is_one(field: Field, element: int, exponent: int) -> bool:
    if field.degree == 1:
        return pow(element, exponent, field.order) == 1
    return bool(field.power(field.array([element]), exponent)[0] == 1)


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
    for prime, _ in flint.fmpz(multiple).factor():
        while multiple % int(prime) == 0 and _is_one(field, element, multiple // int(prime)):
            multiple //= int(prime)
    return multiple
