"""The names in text, as far as they can be told apart without a field."""

import re
from functools import lru_cache

from planecode.algorithms.errors import PlanecodeError
from planecode.algorithms.notation.grammar import SHORT_TEXT, Misfit, evaluate
from planecode.algorithms.notation.tokens import HEXADECIMAL

ROOT_NAMES = ("a", "t", "w", "α", "ω", "alpha", "omega", "$.1", "F.1", "z")
_SAGE_ROOT = re.compile(r"z[1-9][0-9]{0,3}")
_VARIABLE = re.compile(r"x(0|[1-9][0-9]{0,6})")
_MAY_BE_AN_ELEMENT = re.compile(r"[atwαωz$Z]|F\.")
_HEXADECIMAL = re.compile(HEXADECIMAL)
Names = frozenset[str]


def is_root_name(name: str) -> bool:
    return name in ROOT_NAMES or bool(_SAGE_ROOT.fullmatch(name))


def is_gap_name(name: str) -> bool:
    return name.startswith("Z(")


def variable_index(name: str) -> int | None:
    """x, y and z are x0, x1 and x2."""
    if name in ("x", "y", "z"):
        return "xyz".index(name)
    return int(found[1]) if (found := _VARIABLE.fullmatch(name)) else None


class _Names:
    """The algebra in which a text's value is the set of its names."""

    def number(self, number: int) -> Names:
        return frozenset()

    def name(self, name: str) -> Names:
        if not (is_root_name(name) or is_gap_name(name)):
            raise Misfit
        return frozenset([name])

    def add(self, a: Names, b: Names) -> Names:
        if len(a) > 64:  # no field has so many subfields
            raise Misfit
        return a | b

    multiply = add

    def negate(self, a: Names) -> Names:
        return a

    def power(self, a: Names, exponent: int) -> Names:
        return a


@lru_cache(maxsize=2**12)
def element_names(text: str) -> Names:
    """The names in what is, in some field, an element written with a root or as GAP does. None in any other text.

    >>> sorted(element_names("a^2 + 1")), sorted(element_names("x + 1")), sorted(element_names("2020-12"))
    (['a'], [], [])
    """
    if not _MAY_BE_AN_ELEMENT.search(text) or _HEXADECIMAL.fullmatch(text):
        return frozenset()
    try:
        return evaluate(text, _Names(), SHORT_TEXT, "")
    except PlanecodeError:
        return frozenset()
