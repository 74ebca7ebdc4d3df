"""Reading and checking the ways to write a field. Nothing here does arithmetic on a number of unchecked size."""

import re
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from typing import Any

import flint
import numpy as np

from planecode.algorithms.errors import InputError, PlanecodeError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import Modulus, default_modulus, is_irreducible, to_digits
from planecode.algorithms.notation.elements import Alphabet
from planecode.algorithms.notation.field_text import FieldText, read_field_text, too_large
from planecode.algorithms.notation.foreign import plain_integer
from planecode.algorithms.notation.modulus_text import modulus_coefficients
from planecode.algorithms.notation.presentation import Presentation
from planecode.algorithms.notation.printed import unwrapped
from planecode.algorithms.notation.tokens import HEXADECIMAL
from planecode.algorithms.quoting import show

MAX_BITS = 2048
_EXACT_BITS = 8192  # the kernels for long integers are exact up to here, so no setting admits more
_INTEGER = re.compile(rf"-?[0-9]+|{HEXADECIMAL}")
_QUICK_SEARCH_DEGREE = 32


def make_field(spelling: Any, max_bits: int = MAX_BITS) -> Field:
    """The field written as 257, "256", "2^8", "GF(2^8)" or {"order": 256, "modulus": 283}.

    Raises InputError if that is no field, and LimitError if it has more than 2^max_bits elements.
    """
    from planecode.algorithms.fields.construct import build_field  # it loads Numba, which a client does without

    return build_field(*read_field(spelling, max_bits))


def outline_before_search(spelling: Any, max_bits: int) -> Field | None:
    """The field's outline, if `make_field` would have to search long for its modulus."""
    from planecode.algorithms.fields.outline import field_outline

    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    if members.get("modulus") is None:
        with suppress(PlanecodeError):  # `make_field` reports these
            order, modulus = read_order(members.get("order"), min(max_bits, _EXACT_BITS))
            p, degree = _prime_power(order)
            if modulus is None and degree > _QUICK_SEARCH_DEGREE and degree not in conway_degrees(p):
                return field_outline(p, degree)
    return None


def make_alphabet(spelling: Any) -> Alphabet:
    """For a client, whose service has the say on how large a field may be."""
    p, modulus = read_field(spelling, _EXACT_BITS)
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
    return int(text, 16) if digits[0] in "xX" else int(flint.fmpz(digits)) * (-1 if text[0] == "-" else 1)


def read_order(value: Any, max_bits: int, place: str = "field order") -> FieldText:
    """Not yet known to be a prime power."""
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
    """By integer roots and the Baillie-PSW test: factoring the order, or proving it prime, could take for ever."""
    base, degree, exponent = flint.fmpz(order), 1, 2
    while exponent < base.bit_length():
        root = base.root(exponent)
        if root**exponent == base:
            base, degree = root, degree * exponent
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
        value, named_field = unwrapped(value, "field.modulus")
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
