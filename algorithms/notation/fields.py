"""Reading and checking the ways to write a field. Nothing here does arithmetic on a number of unchecked size."""

import math
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.errors import InputError, LimitError, PlanecodeError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import (
    TRIAL_LIMIT,
    Modulus,
    default_modulus,
    flint_polynomial,
    is_irreducible,
    prime_divisors,
    to_digits,
)
from planecode.algorithms.notation.elements import Alphabet
from planecode.algorithms.notation.foreign import Presentation, plain_integer
from planecode.algorithms.notation.grammar import (
    GAP,
    HEXADECIMAL,
    SHORT_TEXT,
    Integers,
    Misfit,
    evaluate,
    is_gap_name,
    without_dollars,
)
from planecode.algorithms.notation.patterns import regex
from planecode.algorithms.notation.printed import Call, read_call, read_printed, unquoted
from planecode.algorithms.quoting import show

MAX_BITS = 2048
_EXACT_BITS = 8192  # the kernels for long integers are exact up to here, so no setting admits more
_INTEGER = regex(rf"-?[0-9]+|{HEXADECIMAL}")
_QUICK_SEARCH_DEGREE = 32

NAMED_ORDERS = {
    "babybear": 15 * 2**27 + 1,
    "koalabear": 2**31 - 2**24 + 1,
    "goldilocks": 2**64 - 2**32 + 1,
    "mersenne31": 2**31 - 1,
    "bls12-381-scalar": 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001,
    "bn254-scalar": 0x30644E72E131A029B85045B68181585D2833E84879B9709143E1F593F0000001,
}
CONSTRUCTOR = regex(r"(?:galois\.Field|(?:galois\.)?GF|FiniteField|GaloisField) *\(", re.IGNORECASE)
_ASSIGNMENT = regex(r"[A-Za-z]\w*+(?:\.?<\w+,?>)? *+:?= *+")  # F.<a> = in Sage, F<w> := in Magma
_PRINTED = regex(
    r"<class '(galois\.GF\(.*\))'>|Finite field (?:in \w+ )?of size (.+)|\\(?:mathbb|Bold)\{F\}_(.+)", re.IGNORECASE
)
_QUOTED_NAME = regex(r"""(['"])\w+\1""")
_MODULUS_KEYWORDS = ("modulus", "irreducible_poly")
# These change how a program prints or computes, but not what an integer form means.
_IDLE_KEYWORDS = {"name", "names", "impl", "implementation", "proof", "repr", "compile", "verify", "primitive_element"}

_WORD = regex(rf"{HEXADECIMAL}|[0-9]+|{GAP}|\\[a-z]+|[$F]\.1|([A-Za-z][A-Za-z0-9_]+)")


class FieldText(NamedTuple):
    order: int
    modulus: str | list[str] | None = None


def make_field(spelling: Any, max_bits: int = MAX_BITS) -> Field:
    """The field written as 257, "256", "2^8", "GF(2^8)" or {"order": 256, "modulus": 283}.

    Raises InputError if that is no field, and LimitError if it has more than 2^max_bits elements.
    """
    from planecode.algorithms.fields.construct import build_field  # it loads Numba, which a client does without

    return build_field(*read_field(spelling, max_bits))


def outline_before_search(spelling: Any, max_bits: int) -> Field | None:
    """The field's outline, if `make_field` would have to search long for its modulus."""
    from planecode.algorithms.fields.construct import field_outline

    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    if members.get("modulus") is None:
        with suppress(PlanecodeError):  # `make_field` reports these
            order, modulus = read_order(members.get("order"), min(max_bits, _EXACT_BITS))
            p, degree = _prime_power(order)
            if modulus is None and degree > _QUICK_SEARCH_DEGREE and degree not in conway_degrees(p):
                return field_outline(p, degree)
    return None


def make_alphabet(spelling: Any, max_bits: int = _EXACT_BITS) -> Alphabet:
    """By default any size that a service may admit, since a client does not know its service's limit."""
    p, modulus = read_field(spelling, max_bits)
    return Alphabet(p ** (len(modulus) - 1) if modulus else p, p, modulus)


def names_field(text: str, field: Presentation) -> bool:
    """Whether GF(…) or modulus=… may be this field. With no modulus given, the order decides."""
    if text.startswith("modulus=") and field.modulus:
        return False
    try:
        order, modulus = read_field_text(text, _EXACT_BITS)
        if order != field.order or modulus is None or field.modulus is None:
            return order == field.order
        return _read_modulus(modulus, field.characteristic, len(field.modulus) - 1, _EXACT_BITS) == field.modulus
    except PlanecodeError:
        return False


def require_named_field(field: Presentation, text: str | None, place: str) -> None:
    if text is not None and not names_field(text, field):
        ours = f"GF({show(field.order)})" + (f" with modulus {show(list(field.modulus))}" if field.modulus else "")
        raise InputError(f"{place} names {text[:100]!r}, but must be over {ours}")


def read_field(spelling: Any, max_bits: int = MAX_BITS) -> tuple[int, Modulus | None]:
    """The characteristic, and the checked modulus unless the field is prime."""
    max_bits = min(max_bits, _EXACT_BITS)
    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    for name in members:
        if name not in ("order", "modulus", "characteristic", "degree"):
            raise InputError(f"field has the unknown member {show(name)}; it takes order and modulus")
    if "order" not in members:
        raise InputError("field needs the member order")
    order, own_modulus = read_order(members["order"], max_bits)
    p, degree = _prime_power(order)
    # A description's field has these two as well, and may be sent back as it is.
    for name, actual in ("characteristic", p), ("degree", degree):
        if name in members and _read_integer(members[name], f"field.{name}", max_bits) != actual:
            raise InputError(f"field.{name} is {show(members[name])}, but that order has {name} {show(actual)}")
    given = [modulus for modulus in (own_modulus, members.get("modulus")) if modulus is not None]
    moduli = {_read_modulus(modulus, p, degree, max_bits) for modulus in given}
    if len(moduli) > 1:
        raise InputError(f"field.modulus is {show(given[1])}, but the order names another: {show(given[0])}")
    if degree == 1:
        return p, None
    return p, moduli.pop() if moduli else default_modulus(p, degree)


def _read_integer(value: Any, place: str, max_bits: int) -> int:
    if (number := plain_integer(value)) is not None:
        return number
    if not (isinstance(value, str) and _INTEGER.fullmatch(text := value.strip())):
        raise InputError(f"{place} must be an integer, not {show(value)}")
    digits = text.lstrip("-0") or "0"
    if len(digits) > max_bits:
        raise too_large(place, value, max_bits)
    if digits[0] in "xX":
        return int(text, 16)
    return _decimal(digits) * (-1 if text[0] == "-" else 1)


def _decimal(digits: str) -> int:
    try:
        return int(digits)
    except ValueError:  # Python refuses thousands of digits
        import flint

        return int(flint.fmpz(digits))


def read_order(value: Any, max_bits: int, place: str = "field order") -> FieldText:
    """The order, and any modulus that its text names. The order is not yet known to be a prime power."""
    if isinstance(value, str):
        found = read_field_text(value, max_bits, place)
    elif (order := plain_integer(value)) is not None:
        found = FieldText(order)
    else:
        raise InputError(f'{place} must be a prime power, as in 257, "2^8" or "GF(2^8)", not {show(value)}')
    if found.order < 2:
        raise InputError(f"{place} {show(value)} is not a prime power")
    if found.order > 2**max_bits:
        raise too_large(place, value, max_bits)
    return found


@lru_cache(maxsize=256)
def _prime_power(order: int) -> tuple[int, int]:
    """The p and m of an order p^m, by integer roots and the Baillie-PSW test. Factoring could take for ever."""
    if order < TRIAL_LIMIT and len(primes := prime_divisors(order)) == 1:
        return primes[0], round(math.log(order, primes[0]))
    import flint

    base = flint.fmpz(order)
    degree = 1
    exponent = 2
    while exponent < base.bit_length():
        root = base.root(exponent)
        if root**exponent == base:
            base = root
            degree = degree * exponent
        else:
            exponent += 1
    if not base.is_probable_prime():
        raise InputError(f"field order {show(order)} is not a prime power")
    return int(base), degree


def _read_modulus(value: Any, p: int, degree: int, max_bits: int) -> Modulus:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    is_text = isinstance(value, str) and not _INTEGER.fullmatch(value.strip())
    if is_text:
        value, named_field = read_printed(value, "field.modulus")
        require_named_field(Alphabet(p, p), named_field, "field.modulus")
    if isinstance(value, list | tuple):
        digits = [_read_integer(c, f"field.modulus[{i}]", max_bits) for i, c in enumerate(value)]
        for i, digit in enumerate(digits):
            if not -p < digit < p:
                raise InputError(f"field.modulus[{i}] is {show(digit)}, which is out of range for GF({show(p)})")
        while digits and not digits[-1]:
            digits.pop()
    elif is_text:
        digits = modulus_coefficients(value, Alphabet(p, p), degree)
    else:
        number = _read_integer(value, "field.modulus", max_bits + 1)
        digits = to_digits(number, p, degree + 1) if p**degree <= number < p ** (degree + 1) else []
    modulus = tuple(digit % p for digit in digits)
    if len(modulus) != degree + 1:
        raise InputError(f"field.modulus {show(value)} must have degree {degree} over GF({show(p)})")
    if modulus[-1] != 1:
        raise InputError(f"field.modulus {show(value)} must be monic, but its leading term is {show(modulus[-1])}")
    if not _is_irreducible(p, modulus):
        raise InputError(f"field.modulus {show(value)} is reducible over GF({show(p)})")
    return modulus


_is_irreducible = lru_cache(maxsize=256)(is_irreducible)


def too_large(place: str, value: object, max_bits: int) -> LimitError:
    return LimitError(
        f"{place} is {show(value)}, past the limit of 2^{max_bits} elements in a field (PLANECODE_MAX_FIELD_BITS)"
    )


def read_field_text(text: str, max_bits: int, place: str = "field order") -> FieldText:
    """
    >>> read_field_text("F.<a> = GF(2^4, modulus=x^4 + x + 1)", 64), read_field_text("GF(3, 2)", 64).order
    (FieldText(order=16, modulus='x^4 + x + 1'), 9)
    """
    if len(text) > SHORT_TEXT.max_text_length:
        raise too_large(place, text, max_bits)
    bare = without_dollars(text).strip().rstrip("; ")
    if assignment := _ASSIGNMENT.match(bare):
        bare = bare[assignment.end() :]
    if printed := _PRINTED.fullmatch(bare):
        bare = printed[1] or printed[2] or printed[3]
    try:
        return _constructed(read_call(bare, CONSTRUCTOR) or Call([bare], {}), Integers(2 * max_bits))
    except (OverflowError, LimitError):
        raise too_large(place, text, max_bits) from None
    except InputError as fault:
        raise InputError(
            f'{place} must be a prime power, as in 257, "2^8", "GF(2^8)" or "babybear", not {show(text)}: {fault}'
        ) from None


def _constructed(call: Call, integers: Integers) -> FieldText:
    def number(text: str) -> int:
        return NAMED_ORDERS.get(text.lower()) or evaluate(text, integers, SHORT_TEXT, "the order")

    if unknown := call.keywords.keys() - _IDLE_KEYWORDS - {*_MODULUS_KEYWORDS}:
        raise InputError(f"the keyword {show(min(unknown))} is not known")
    first, *rest = call.arguments or [""]
    if (pair := read_call(first, re.compile(r"\("))) and len(pair.arguments) == 2:  # Sage's GF((2, 4))
        first = pair.arguments[0]
        rest = [pair.arguments[1], *rest]
    order = number(first)
    if rest and re.fullmatch("[0-9]+", rest[0]):
        order = integers.power(order, number(rest.pop(0)))
    moduli = {name: call.keywords[name] for name in _MODULUS_KEYWORDS if name in call.keywords}
    if rest and _QUOTED_NAME.fullmatch(rest[0]):  # Sage takes the root's name, and then the modulus
        del rest[0]
        if rest and not moduli:
            moduli = {"modulus": rest.pop(0)}
    if rest or len(moduli) > 1:
        raise InputError(f"{show(rest[0] if rest else 'irreducible_poly')} is out of place")
    return FieldText(order, _modulus(*moduli.popitem()) if moduli else None)


def _modulus(keyword: str, text: str) -> str | list[str] | None:
    if text.startswith("[") and text.endswith("]"):
        return text[1:-1].split(",")[:: -1 if keyword == "irreducible_poly" else 1]  # galois's order is reversed
    return None if text == "None" else unquoted(text)


class _Polynomials:
    """The algebra GF(p)[t], up to a degree."""

    def __init__(self, prime_field: Presentation, degree: int) -> None:
        from planecode.algorithms.notation.element_text import Constants

        self.p = prime_field.order
        self.degree = degree
        self.constants = Constants(prime_field)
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
    """The coefficients of a modulus in any one letter, constant term first. Empty if a term is past `degree`."""
    # A name such as z8 or x_1 becomes one letter. Spaces fill it up, so that errors still count characters rightly.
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
