"""The polynomials that define GF(p^m): the default one, and the test that a user's must pass.

python-flint is slow to import, so small binary fields do without it.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import count, product
from typing import Any

from planecode.algorithms.fields.conway_degrees import conway_degrees

Modulus = tuple[int, ...]  # constant term first
_EARLY_STEPS = 32  # most reducible polynomials have a factor of at most this degree
_SMALL_DEGREE = 16
# Of the degrees 2 to 16 over GF(2), as the bits of an integer.
_SMALL_CONWAY = (0x7, 0xB, 0x13, 0x25, 0x5B, 0x83, 0x11D, 0x211, 0x46F, 0x805, 0x10EB, 0x201B, 0x40A9, 0x8035, 0x1002D)
TRIAL_LIMIT = 2**20  # below it, a number is factored by trial division


def prime_divisors(number: int) -> list[int]:
    """In rising order, for a number that is small enough to be factored."""
    if number >= TRIAL_LIMIT:
        import flint

        return sorted(int(prime) for prime, _ in flint.fmpz(number).factor())
    primes = []
    divisor = 2
    while divisor * divisor <= number:
        if number % divisor == 0:
            primes.append(divisor)
            while number % divisor == 0:
                number //= divisor
        divisor += 1
    return [*primes, number] if number > 1 else primes


def to_digits(number: int, base: int, length: int) -> list[int]:
    """The lowest `length` digits, least significant first."""
    digits = []
    for _ in range(length):
        number, digit = divmod(number, base)
        digits.append(digit)
    return digits


def from_digits(digits: Sequence[Any], base: int) -> int:
    number = 0
    for digit in reversed(digits):
        number = number * base + int(digit)
    return number


def flint_polynomial(p: int, coefficients: Sequence[int]) -> Any:
    """A polynomial over GF(p). FLINT may abort the process later if p is not prime."""
    import flint

    if p < 2**64:
        return flint.nmod_poly(list(coefficients), p)
    return flint.fmpz_mod_poly_ctx(p)(list(coefficients))


@lru_cache(maxsize=32)
def flint_field(p: int, modulus: Modulus | None) -> Any:
    import flint

    # FLINT's Zech tables would need t to be primitive, and a user's modulus need not make it so.
    return flint.fq_default_ctx(
        modulus=flint.fmpz_mod_poly_ctx(p)(list(modulus or (0, 1))),
        fq_type="FQ_NMOD" if p < 2**64 else "FQ",
        check_prime=False,
        check_modulus=False,
    )


def is_irreducible(p: int, modulus: Sequence[int]) -> bool:
    """Ben-Or's test: no factor in common with any t^(p^i) - t, for i up to half the degree.

    Most reducible polynomials fail in the first steps, and no step holds the GIL for long.
    """
    if p == 2 and 2 <= (degree := len(modulus) - 1) <= _SMALL_DEGREE and modulus[-1] == 1:
        return _is_binary_irreducible(degree, from_digits(modulus[:-1], 2))
    f = flint_polynomial(p, modulus)
    t = flint_polynomial(p, [0, 1])
    frobenius = t
    gathered = flint_polynomial(p, [1])
    last = f.degree() // 2
    for i in range(1, last + 1):
        frobenius = frobenius.pow_mod(p, f)
        gathered = gathered * (frobenius - t) % f
        if (i < 8 or i & (i - 1) == 0 or i == last) and gathered.gcd(f).degree() != 0:
            return False
    return True


@lru_cache(maxsize=256)
def default_modulus(p: int, degree: int) -> Modulus:
    """The Conway polynomial where one is tabulated, else the first irreducible one of `_by_height`."""
    if p == 2 and 2 <= degree <= _SMALL_DEGREE:
        return tuple(to_digits(_SMALL_CONWAY[degree - 2], 2, degree + 1))
    if degree not in conway_degrees(p):
        if p == 2:
            return tuple(to_digits(least_binary_irreducible(degree), 2, degree + 1))
        return next(modulus for modulus in _by_height(p, degree) if is_irreducible(p, modulus))
    if p > 2**16 and degree < 4:
        return conway_of_prime_degree(p, degree)  # SageMath's table has these, and FLINT's does not
    import flint

    return tuple(int(c) for c in flint.fq_default_ctx(p, degree, fq_type="FQ_NMOD").modulus().coeffs())


def _by_height(p: int, degree: int) -> Iterator[Modulus]:
    """Monic polynomials with a constant term, by their largest coefficient and then by their integer form.

    Integer form alone would try all p binomials t^m + c first, and often none of them is irreducible.
    """
    for height in range(1, p):
        for number in range((height + 1) ** degree):
            low = to_digits(number, height + 1, degree)
            if low[0] and max(low) == height:
                yield (*low, 1)


def conway_of_prime_degree(p: int, degree: int) -> Modulus:
    """By definition: the first primitive t^m - a₁t^(m-1) + a₂t^(m-2) - … whose norm is the least primitive root."""
    root = next(g for g in count(1) if all(pow(g, e, p) != 1 for e in maximal_divisors(p - 1)))
    t = flint_polynomial(p, [0, 1])
    exponents = maximal_divisors(p**degree - 1)
    signed = ((1, *middle, root) for middle in product(range(p), repeat=degree - 1))
    moduli = (tuple((-1) ** i * a % p for i, a in enumerate(terms))[::-1] for terms in signed)
    return next(
        modulus
        for modulus in moduli
        if is_irreducible(p, modulus) and all(t.pow_mod(e, flint_polynomial(p, modulus)) != 1 for e in exponents)
    )


def maximal_divisors(order: int) -> list[int]:
    """An element of a cyclic group of this order generates it unless one of these powers of it is 1."""
    return [order // prime for prime in prime_divisors(order)]


def least_binary_irreducible(degree: int) -> int:
    """The least irreducible polynomial over GF(2) of this degree, at least 2, as the bits of an integer."""
    return next(1 << degree | low for low in count(1, 2) if _is_binary_irreducible(degree, low))


def _is_binary_irreducible(degree: int, low: int) -> bool:
    """Rabin's test of t^degree + low, after a look for small factors. Reducing is quick, since `low` is short."""
    f = 1 << degree | low
    power = 2
    if low.bit_count() % 2:  # 1 is a root
        return False
    shifts = [shift for shift in range(low.bit_length()) if low >> shift & 1]
    subfields = maximal_divisors(degree)
    for step in range(1, degree + 1):
        power = int(f"{power:b}", 4)  # squaring spreads the bits
        while high := power >> degree:
            power ^= high << degree
            for shift in shifts:
                power ^= high << shift
        if (step <= min(_EARLY_STEPS, degree // 2) or step in subfields) and _binary_gcd(f, power ^ 2) != 1:
            return False
    return power == 2


def _binary_gcd(a: int, b: int) -> int:
    while b:
        length = b.bit_length()
        while (shift := a.bit_length() - length) >= 0:
            a ^= b << shift
        a, b = b, a
    return a
