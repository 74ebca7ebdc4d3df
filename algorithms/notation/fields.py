"""Reading and checking the ways to write a field. Nothing here does arithmetic on a number of unchecked size."""

import re
import reprlib
from collections.abc import Mapping
from contextlib import suppress
from functools import lru_cache
from numbers import Integral
from typing import Any

import flint
import numpy as np

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.conway_degrees import conway_degrees
from planecode.algorithms.fields.moduli import Modulus, default_modulus, is_irreducible, to_digits
from planecode.algorithms.fields.outline import field_outline

MAX_BITS = 2048
_EXACT_BITS = 8192  # the kernels for long integers are exact up to here, so no setting admits more
_QUICK_SEARCH_DEGREE = 32
_POWER = re.compile(r"([0-9]+)(?:\s*(?:\^|\*\*)\s*([0-9]+))?")
_SIGN = re.compile(r"([+-])")
_MOST_TERMS = 16
_WRAPPED = re.compile(r"GF\s*\((.*)\)", re.IGNORECASE | re.DOTALL)
_DECIMAL = re.compile(r"-?[0-9]+")


def make_field(spelling: Any, max_bits: int = MAX_BITS) -> Field:
    """The field written as 257, "256", "2^8", "GF(2^8)" or {"order": 256, "modulus": 283}.

    Raises InputError if that is no field, and LimitError if it has more than 2^max_bits elements.
    """
    return build_field(*read_field(spelling, max_bits))


def outline_before_search(spelling: Any, max_bits: int) -> Field | None:
    """The field's outline, if `make_field` would have to search long for its modulus."""
    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    if members.get("modulus") is None:
        with suppress(InputError, LimitError):  # `make_field` reports these
            p, degree = _prime_power(_read_order(members.get("order"), min(max_bits, _EXACT_BITS)))
            if degree > _QUICK_SEARCH_DEGREE and degree not in conway_degrees(p):
                return field_outline(p, degree)
    return None


def read_field(spelling: Any, max_bits: int = MAX_BITS) -> tuple[int, Modulus | None]:
    """The characteristic, and the checked modulus unless the field is prime."""
    max_bits = min(max_bits, _EXACT_BITS)
    members = spelling if isinstance(spelling, Mapping) else {"order": spelling}
    for name in members:
        if name not in ("order", "modulus", "characteristic", "degree"):
            raise InputError(f"field has the unknown member {_shown(name)}; it takes order and modulus")
    if "order" not in members:
        raise InputError("field needs the member order")
    p, degree = _prime_power(_read_order(members["order"], max_bits))
    # A description's field has these two as well, and may be sent back as it is.
    for name, actual in ("characteristic", p), ("degree", degree):
        if name in members and _read_integer(members[name], f"field.{name}", max_bits) != actual:
            raise InputError(f"field.{name} is {_shown(members[name])}, but that order has {name} {_shown(actual)}")
    if members.get("modulus") is None:
        return p, default_modulus(p, degree) if degree > 1 else None
    modulus = _read_modulus(members["modulus"], p, degree, max_bits)
    return p, modulus if degree > 1 else None


def _shown(value: Any) -> str:
    if isinstance(value, int) and value.bit_length() > 1024:
        return f"a number of {value.bit_length()} bits"
    short = reprlib.Repr()
    short.maxlong = short.maxstring = 100
    short.maxlist, short.maxlevel = 20, 2
    try:
        return short.repr(value)
    except ValueError:  # it holds an integer that Python refuses to print
        return f"a {type(value).__name__}"


def _too_large(place: str, value: Any, max_bits: int) -> LimitError:
    return LimitError(
        f"{place} is {_shown(value)}, past the limit of 2^{max_bits} elements in a field (PLANECODE_MAX_FIELD_BITS)"
    )


def _read_integer(value: Any, place: str, max_bits: int) -> int:
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if not (isinstance(value, str) and _DECIMAL.fullmatch(text := value.strip())):
        raise InputError(f"{place} must be an integer, not {_shown(value)}")
    digits = text.lstrip("-0") or "0"
    if len(digits) > max_bits:
        raise _too_large(place, value, max_bits)
    return int(flint.fmpz(digits)) * (-1 if text[0] == "-" else 1)


def _read_order(value: Any, max_bits: int) -> int:
    is_integer = isinstance(value, Integral) and not isinstance(value, bool)
    order = int(value) if is_integer else _sum_of_powers(value, max_bits) if isinstance(value, str) else None
    if order is None:
        raise InputError(f'field order must be a prime power, as in 257, "2^8" or "GF(2^8)", not {_shown(value)}')
    if order < 2:
        raise InputError(f"field order {_shown(value)} is not a prime power")
    if order > 2**max_bits:
        raise _too_large("field order", value, max_bits)
    return order


def _sum_of_powers(text: str, max_bits: int) -> int | None:
    """As in "2^8" or "GF(2^64 - 2^32 + 1)"."""
    wrapped = _WRAPPED.fullmatch(text.strip())
    parts, total = _SIGN.split((wrapped[1] if wrapped else text).strip(), _MOST_TERMS), 0
    for sign, term in zip(["+", *parts[1::2]], parts[::2], strict=True):
        if not (power := _POWER.fullmatch(term.strip())):
            return None
        base, exponent = (_read_integer(part, "field order", max_bits) for part in power.groups("1"))
        if (base.bit_length() - 1) * exponent > max_bits:
            raise _too_large("field order", text, max_bits)
        total += base**exponent if sign == "+" else -(base**exponent)
    return total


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
        raise InputError(f"field order {_shown(order)} is not a prime power")
    return int(base), degree


def _read_modulus(value: Any, p: int, degree: int, max_bits: int) -> Modulus:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, list | tuple):
        digits = [_read_integer(c, f"field.modulus[{i}]", max_bits) for i, c in enumerate(value)]
        for i, digit in enumerate(digits):
            if not -p < digit < p:
                raise InputError(f"field.modulus[{i}] is {_shown(digit)}, which is out of range for GF({_shown(p)})")
        while digits and not digits[-1]:
            digits.pop()
    else:
        number = _read_integer(value, "field.modulus", max_bits + 1)
        digits = to_digits(number, p, degree + 1) if p**degree <= number < p ** (degree + 1) else []
    modulus = tuple(digit % p for digit in digits)
    if len(modulus) != degree + 1:
        raise InputError(f"field.modulus {_shown(value)} must have degree {degree} over GF({_shown(p)})")
    if modulus[-1] != 1:
        raise InputError(f"field.modulus {_shown(value)} must be monic, but its leading term is {_shown(modulus[-1])}")
    if not _is_irreducible(p, modulus):
        raise InputError(f"field.modulus {_shown(value)} is reducible over GF({_shown(p)})")
    return modulus


_is_irreducible = lru_cache(maxsize=256)(is_irreducible)
