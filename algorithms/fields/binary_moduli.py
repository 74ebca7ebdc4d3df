"""The search for a default modulus over GF(2), on polynomials held as the bits of Python integers."""

from itertools import count

import flint

_EARLY_STEPS = 32  # most reducible polynomials have a factor of at most this degree


def least_irreducible(degree: int) -> int:
    """The irreducible polynomial of this degree, at least 2, whose integer form is least."""
    return next(1 << degree | low for low in count(1, 2) if _is_irreducible(degree, low))


def _is_irreducible(degree: int, low: int) -> bool:
    """Rabin's test of t^degree + low, after a look for small factors. Reducing is quick, since `low` is short."""
    f = 1 << degree | low
    power = 2
    if low.bit_count() % 2:  # 1 is a root
        return False
    shifts = [shift for shift in range(low.bit_length()) if low >> shift & 1]
    subfields = {degree // int(prime) for prime, _ in flint.fmpz(degree).factor()}
    for step in range(1, degree + 1):
        power = int(f"{power:b}", 4)  # squaring spreads the bits
        while high := power >> degree:
            power ^= high << degree
            for shift in shifts:
                power ^= high << shift
        if (step <= min(_EARLY_STEPS, degree // 2) or step in subfields) and _gcd(f, power ^ 2) != 1:
            return False
    return power == 2


def _gcd(a: int, b: int) -> int:
    while b:
        length = b.bit_length()
        while (shift := a.bit_length() - length) >= 0:
            a ^= b << shift
        a, b = b, a
    return a
