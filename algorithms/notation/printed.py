"""What SymPy, galois and FLINT put around a polynomial when they print it."""

import re
from typing import NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.calls import read_call, unquoted
from planecode.algorithms.notation.names import variable_index

POLY = re.compile(r"(?:(?:sympy|sp|galois)\.)?Poly\(")
# The length, perhaps the modulus, two spaces, and the coefficients.
_FLINT = re.compile(r"([0-9]{1,9})(?: ([0-9]{1,2500}))?  (-?[0-9]++(?: -?[0-9]++)*+)")
_IDENTIFIER = re.compile(r"[^\W\d]\w*")
_DOMAIN = re.compile(r"(?:ZZ|QQ|EX|(GF\(.*\)))(?:\[[\w, ]*\])?")


class Printed(NamedTuple):
    polynomial: str | list[str]  # text, or coefficients from the constant term up
    field: str | None = None  # as GF(…) or modulus=…


def unwrapped(text: str, place: str) -> Printed:
    """
    >>> unwrapped("Poly(u**2 + 1, u, modulus=7)", "M"), unwrapped("3 7  1 0 1", "M").polynomial
    (Printed(polynomial='x0**2 + 1', field='modulus=7'), ['1', '0', '1'])
    """
    if (flint := _FLINT.fullmatch(text.strip())) and flint[3].count(" ") + 1 == int(flint[1]):
        return Printed(flint[3].split(), flint[2] and f"modulus={flint[2]}")
    if not (call := read_call(text, POLY)) or not call.arguments:
        return Printed(text)
    polynomial, *rest = call.arguments
    generators = list(filter(_IDENTIFIER.fullmatch, rest))
    fields = [f"modulus={call.keywords.pop('modulus')}"] if "modulus" in call.keywords else []
    domains = [argument for argument in rest if not _IDENTIFIER.fullmatch(argument)]
    domains += [value if name in ("domain", "field") else f"{name}={value}" for name, value in call.keywords.items()]
    for domain in domains:
        if not (found := _DOMAIN.fullmatch(unquoted(domain))) or (found[1] and fields):
            raise InputError(f"{place} has {domain[:60]!r} in Poly(…), where a variable or one field should be")
        fields += filter(None, [found[1]])
    return Printed(_renamed(unquoted(polynomial), generators), fields[0] if fields else None)


def variable_indices(names: list[str]) -> list[int | None]:
    """Variables go by their names if any has one of ours, and else by their order."""
    indices = [variable_index(name.lower().replace("_", "")) for name in names]
    return indices if any(index is not None for index in indices) else list(range(len(names)))


def _renamed(text: str, generators: list[str]) -> str:
    indices = variable_indices(generators)
    names = {name: f"x{index}" for name, index in zip(generators, indices, strict=True) if index is not None}
    return re.sub(r"(?<!\w)[^\W\d]\w*", lambda found: names.get(found[0], found[0]), text) if names else text
