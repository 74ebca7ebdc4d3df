"""What other programs print around a polynomial or a field, such as Poly(x + 1, x, modulus=7). Nothing is run."""

import re
from typing import NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.grammar import variable_index
from planecode.algorithms.notation.patterns import regex

_PIECE = regex(r"""'[^']*'|"[^"]*"|\\,|[()\[\]{},]""")
_KEYWORD = regex(r"\s*([A-Za-z_]\w*)\s*=(?!=)")
_MOST_ARGUMENTS = 4096

POLY = regex(r"(?:(?:sympy|sp|galois)\.)?Poly\(")
# The length, perhaps the modulus, two spaces, and the coefficients.
_FLINT = regex(r"([0-9]{1,9})(?: ([0-9]{1,2500}))?  (-?[0-9]++(?: -?[0-9]++)*+)")
_IDENTIFIER = regex(r"[^\W\d]\w*")
_DOMAIN = regex(r"(?:ZZ|QQ|EX|(GF\(.*\)))(?:\[[\w, ]*\])?")


class Call(NamedTuple):
    arguments: list[str]
    keywords: dict[str, str]


def read_call(text: str, function: re.Pattern[str]) -> Call | None:
    """None unless the whole text is one call. `function` matches up to and with the opening bracket."""
    if not (opening := function.match(text := text.strip())) or not text.endswith(")"):
        return None
    parts: list[str] = []
    start = opening.end()
    depth = 0
    for piece in _PIECE.finditer(text, start, len(text) - 1):
        depth += (piece[0] in "([{") - (piece[0] in ")]}")
        if depth < 0 or len(parts) > _MOST_ARGUMENTS:
            return None
        if piece[0] == "," and not depth:
            parts.append(text[start : piece.start()])
            start = piece.end()
    call = Call([], {})
    for part in [*parts, text[start:-1]]:
        if not (keyword := _KEYWORD.match(part)):
            call.arguments.append(part.strip())
        elif keyword[1] in call.keywords:
            return None
        else:
            call.keywords[keyword[1]] = part[keyword.end() :].strip()
    return call


def unquoted(text: str) -> str:
    return text[1:-1] if len(text) > 1 and text[0] == text[-1] and text[0] in "'\"" else text


class Printed(NamedTuple):
    polynomial: str | list[str]  # text, or coefficients from the constant term up
    field: str | None = None  # as GF(…) or modulus=…


def read_printed(text: str, place: str) -> Printed:
    """
    >>> read_printed("Poly(u**2 + 1, u, modulus=7)", "M"), read_printed("3 7  1 0 1", "M").polynomial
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
    """Which of x0, x1, … each variable is: by its name if any is called x, y, z or x0, …, and else by its place."""
    indices = [variable_index(name.lower().replace("_", "")) for name in names]
    return indices if any(index is not None for index in indices) else list(range(len(names)))


def _renamed(text: str, generators: list[str]) -> str:
    indices = variable_indices(generators)
    names = {name: f"x{index}" for name, index in zip(generators, indices, strict=True) if index is not None}
    return re.sub(r"(?<!\w)[^\W\d]\w*", lambda found: names.get(found[0], found[0]), text) if names else text
