"""A field as text: its order, a name, or a constructor of Sage, Magma, GAP or galois."""

import re
from typing import NamedTuple

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.notation.calls import Call, read_call, unquoted
from planecode.algorithms.notation.grammar import SHORT_TEXT, Integers, evaluate
from planecode.algorithms.notation.tokens import without_dollars
from planecode.algorithms.quoting import show

NAMED_ORDERS = {
    "babybear": 15 * 2**27 + 1,
    "koalabear": 2**31 - 2**24 + 1,
    "goldilocks": 2**64 - 2**32 + 1,
    "mersenne31": 2**31 - 1,
    "bls12-381-scalar": 0x73EDA753299D7D483339D80809A1D80553BDA402FFFE5BFEFFFFFFFF00000001,
    "bn254-scalar": 0x30644E72E131A029B85045B68181585D2833E84879B9709143E1F593F0000001,
}
CONSTRUCTOR = re.compile(r"(?:galois\.Field|(?:galois\.)?GF|FiniteField|GaloisField) *\(", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"[A-Za-z]\w*+(?:\.?<\w+,?>)? *+:?= *+")  # F.<a> = in Sage, F<w> := in Magma
_PRINTED = re.compile(
    r"<class '(galois\.GF\(.*\))'>|Finite field (?:in \w+ )?of size (.+)|\\(?:mathbb|Bold)\{F\}_(.+)", re.IGNORECASE
)
_NAME = re.compile(r"""(['"])\w+\1""")
_MODULUS_KEYWORDS = ("modulus", "irreducible_poly")
# These change how a program prints or computes, but not what an integer form means.
_IDLE_KEYWORDS = {"name", "names", "impl", "implementation", "proof", "repr", "compile", "verify", "primitive_element"}


class FieldText(NamedTuple):
    order: int
    modulus: str | list[str] | None = None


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
        first, rest = pair.arguments[0], [pair.arguments[1], *rest]
    order = number(first)
    if rest and re.fullmatch("[0-9]+", rest[0]):
        order = integers.power(order, number(rest.pop(0)))
    moduli = {name: call.keywords[name] for name in _MODULUS_KEYWORDS if name in call.keywords}
    if rest and _NAME.fullmatch(rest[0]):  # Sage takes the root's name, and then the modulus
        del rest[0]
        if rest and not moduli:
            moduli = {"modulus": rest.pop(0)}
    if rest or len(moduli) > 1:
        raise InputError(f"{show(rest[0] if rest else 'irreducible_poly')} is out of place")
    return FieldText(order, _modulus(*moduli.popitem()) if moduli else None)


def _modulus(keyword: str, text: str) -> str | list[str] | None:
    if text.startswith("[") and text.endswith("]"):
        return text[1:-1].split(",")[:: -1 if keyword == "irreducible_poly" else 1]  # galois lists from the top
    return None if text == "None" else unquoted(text)
