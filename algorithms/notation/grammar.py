"""The one grammar of polynomials, elements, moduli and orders. The text is never evaluated as code.

equation := sum [("=" | "==") sum]
sum      := product {("+" | "-") product}
product  := {"+" | "-"} power {["*" {"+" | "-"}] power}
power    := atom [("^" | "**") (number | group) | superscript digits]
atom     := number | name | group
group    := "(" sum ")" | "{" sum "}"

An `Algebra` says what the numbers and names mean. Nothing here imports NumPy.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice
from typing import Any, Generic, Protocol, TypeVar

from planecode.algorithms.errors import InputError, LimitError, PlanecodeError
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.patterns import regex

SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
END = "<end>"
GAP = r"[Zz]\( *[0-9]{1,2500} *(?:[\^,] *[0-9]{1,4} *)?\)"  # Z(16), Z(2^4) or Z(2,4), in either case
HEXADECIMAL = r"0[xX][0-9a-fA-F]+"
_TOKEN = regex(
    rf"""\\left|\\right|\\[,;:!\ ]   # LaTeX's sizes and spaces mean nothing
      | ( {HEXADECIMAL} | [0-9]+ | [{SUPERSCRIPTS}]+ | \*\* | == | \\cdot | \\times
        | {GAP.replace(" ", "[ ]")} | \\?alpha | \\?omega | [$F]\.1(?![0-9])
        | [xXz](?:_?[0-9]+|_\{{[0-9]+\}}|[₀-₉]+) | \S )""",
    re.VERBOSE,
)
_POWER = regex(rf"([0-9]{{1,99}}) *(?:\^|\*\*|(?=[{SUPERSCRIPTS}])) *[({{]?([0-9{SUPERSCRIPTS}]{{1,99}})[)}}]?")
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "X": "x", "Y": "y", "Z": "z", "\\alpha": "alpha", "\\omega": "omega"}
_SPELLINGS |= dict.fromkeys(["·", "⋅", "×", "\\cdot", "\\times"], "*")
_PLAIN_INDEX = str.maketrans("X₀₁₂₃₄₅₆₇₈₉", "x0123456789", "_{}")
_MATHEMATICS = (("$$", "$$"), ("$", "$"), ("\\(", "\\)"), ("\\[", "\\]"))

V = TypeVar("V")
_FROM_SUPERSCRIPTS = str.maketrans(SUPERSCRIPTS, "0123456789")
_CLOSERS = {"(": ")", "{": "}"}
_SIGNS = ("+", "-")
_PYTHON_DIGITS = 4300  # the most that `int` converts
_PYTHON_DEPTH = 120  # a level of brackets takes five frames, so this fits the interpreter's stack
_EXPONENT_BITS = 2**14
_EXPONENT = "where an exponent of 0 or more should be"

ROOT_NAMES = ("a", "t", "w", "α", "ω", "alpha", "omega", "$.1", "F.1", "z")
_SAGE_ROOT = regex(r"z[1-9][0-9]{0,3}")
_VARIABLE = regex(r"x(0|[1-9][0-9]{0,6})")
_MAY_BE_AN_ELEMENT = regex(r"[atwαωz$Z]|F\.")
_HEXADECIMAL = regex(HEXADECIMAL)
Names = frozenset[str]


def without_dollars(text: str) -> str:
    """Spaces in place of what encloses a LaTeX formula, so that each character keeps its number."""
    bare = text.strip()
    for opener, closer in _MATHEMATICS:
        if len(bare) > len(opener + closer) and bare.startswith(opener) and bare.endswith(closer):
            return text.rstrip().removesuffix(closer).replace(opener, " " * len(opener), 1)
    return text


def tokens(text: str) -> list[str]:
    """
    >>> tokens("2X_{1}**3 − α")
    ['2', 'x1', '^', '3', '-', 'α', '<end>']
    """
    found = list(filter(None, _TOKEN.findall(text)))
    spelt = {token: _spelt(token) for token in set(found)}
    return [*map(spelt.__getitem__, found), END]


def written_tokens(text: str) -> Iterator[re.Match[str]]:
    """The tokens as they were written and with their places, for an error message."""
    return (match for match in _TOKEN.finditer(text) if match[1])


def power_of_number(text: str) -> tuple[int, int] | None:
    """The base and the exponent, if the text is just a power such as 2^11, 2**11 or 2¹¹."""
    found = _POWER.fullmatch(text.strip())
    return (int(found[1]), int(found[2].translate(_FROM_SUPERSCRIPTS))) if found else None


def is_name(token: str) -> bool:
    return token[0].isalpha() or token == "$.1"


def _spelt(token: str) -> str:
    return token.translate(_PLAIN_INDEX) if token[0] in "xXz" else _SPELLINGS.get(token, token)


class Misfit(Exception):
    """An algebra refuses the last token. Its message completes a sentence such as "M has 'b' at character 5, …"."""


class Algebra(Protocol[V]):
    """What the numbers, names and operators of a text mean, on values of any type."""

    def number(self, number: int) -> V: ...
    def name(self, name: str) -> V: ...
    def add(self, a: V, b: V) -> V:
        """The sum, which may be `a` itself, changed in place."""

    def negate(self, a: V) -> V: ...
    def multiply(self, a: V, b: V) -> V: ...
    def power(self, a: V, exponent: int) -> V: ...


class FixedLimits(Limits):
    """For short texts, which no setting governs."""

    def exceeded(self, name: str, cause: str) -> LimitError:
        return LimitError(f"{cause}: past the fixed limit of {getattr(self, name):,}")


SHORT_TEXT = FixedLimits(max_text_length=2**17, max_text_depth=16, max_text_digits=4000)


@dataclass(frozen=True)
class Integers:
    """Raises OverflowError before it forms a number of far more than `bits` bits."""

    bits: int

    def number(self, number: int) -> int:
        return number

    def name(self, name: str) -> int:
        raise Misfit("where a number should be")

    def add(self, a: int, b: int) -> int:
        return a + b

    def negate(self, a: int) -> int:
        return -a

    def multiply(self, a: int, b: int) -> int:
        if a.bit_length() + b.bit_length() - 2 > self.bits:
            raise OverflowError
        return a * b

    def power(self, a: int, exponent: int) -> int:
        if (a.bit_length() - 1) * exponent > self.bits:
            raise OverflowError
        return int(a**exponent)


def evaluate(text: str, algebra: Algebra[V], limits: Limits, place: str, is_equation: bool = False) -> V:
    """The value of the text; of lhs - rhs for an equation.

    >>> evaluate("15·2^{27} + 0x1", Integers(64), SHORT_TEXT, "order")
    2013265921
    """
    if len(text) > limits.max_text_length:
        raise limits.exceeded("max_text_length", f"{place} has {len(text):,} characters")
    parser = _Parser(without_dollars(text), algebra, limits, place)
    try:
        return parser.whole(is_equation)
    except Misfit as misfit:
        parser.at -= 1
        raise parser.fault(str(misfit)) from None


class _Parser(Generic[V]):
    def __init__(self, text: str, algebra: Algebra[V], limits: Limits, place: str) -> None:
        self.text = text
        self.algebra = algebra
        self.limits = limits
        self.place = place
        self.tokens = tokens(text)
        self.at = 0

    def whole(self, is_equation: bool) -> V:
        algebra = self.algebra
        value: V = self._sum(algebra, 0)
        if is_equation and self._take("="):
            value = algebra.add(value, algebra.negate(self._sum(algebra, 0)))
        if self.tokens[self.at] != END:
            raise self.fault("where an operator or the end should be")
        return value

    def fault(self, why: str) -> InputError:
        return InputError(f"{self._found()}, {why}")

    def _found(self) -> str:
        token = next(islice(written_tokens(self.text), self.at, None), None)
        if token is None:
            return f"{self.place} ends after {len(self.text)} characters"
        shown = token[0] if len(token[0]) <= 60 else token[0][:57] + "..."
        return f"{self.place} has {shown!r} at character {token.start() + 1}"

    def _take(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def _sum(self, algebra: Algebra[Any], depth: int) -> Any:
        total = self._product(algebra, depth)
        while self.tokens[self.at] in _SIGNS:
            total = algebra.add(total, self._product(algebra, depth))
        return total

    def _is_negative(self) -> bool:
        negative = False
        while (token := self.tokens[self.at]) in _SIGNS:
            negative ^= token == "-"
            self.at += 1
        return negative

    def _product(self, algebra: Algebra[Any], depth: int) -> Any:
        negative = self._is_negative()
        last = self.tokens[self.at]
        product = self._power(algebra, depth)
        # A number needs its "*": "y2" and "1 000" are likelier slips than products.
        while (token := self.tokens[self.at]) in ("*", "(", "{") or is_name(token):
            if self._take("*"):
                negative ^= self._is_negative()
            elif token == last and token[0] not in "xyz({":  # "aa" is likelier a byte, "a a" two elements
                raise self.fault("where an operator should be")
            last = self.tokens[self.at]
            product = algebra.multiply(product, self._power(algebra, depth))
        return algebra.negate(product) if negative else product

    def _power(self, algebra: Algebra[Any], depth: int) -> Any:
        base = self._atom(algebra, depth)
        if self.tokens[self.at][0] in SUPERSCRIPTS:
            self.tokens[self.at] = self.tokens[self.at].translate(_FROM_SUPERSCRIPTS)
        elif not self._take("^"):
            return base
        return algebra.power(base, self._exponent(depth))

    def _exponent(self, depth: int) -> int:
        if self.tokens[start := self.at] not in _CLOSERS:
            return self._number(_EXPONENT)
        try:
            exponent: int = self._group(Integers(_EXPONENT_BITS), depth)
        except OverflowError:
            self.at = start
            raise LimitError(f"{self._found()}, an exponent past the fixed limit of 2^{_EXPONENT_BITS}") from None
        if exponent < 0:
            self.at = start + 1
            raise self.fault(_EXPONENT)
        return exponent

    def _atom(self, algebra: Algebra[Any], depth: int) -> Any:
        if (token := self.tokens[self.at]) in _CLOSERS:
            return self._group(algebra, depth)
        if is_name(token):
            self.at += 1
            return algebra.name(token)
        return algebra.number(self._number("where a number, a name or ( should be"))

    def _group(self, algebra: Algebra[Any], depth: int) -> Any:
        if depth >= self.limits.max_text_depth:
            raise self.limits.exceeded("max_text_depth", f"{self._found()}, nested {depth + 1} deep")
        if depth >= _PYTHON_DEPTH:
            raise LimitError(f"{self._found()}, nested past the fixed limit of {_PYTHON_DEPTH}")
        closer = _CLOSERS[self.tokens[self.at]]
        self.at += 1
        inner = self._sum(algebra, depth + 1)
        if not self._take(closer):
            raise self.fault(f"where an operator or {closer} should be")
        return inner

    def _number(self, expected: str) -> int:
        token = self.tokens[self.at]
        if token[0] not in "0123456789":
            raise self.fault(expected)
        is_hexadecimal = token[1:2] in ("x", "X")
        digits = token[2 * is_hexadecimal :].lstrip("0") or "0"
        if len(digits) > min(self.limits.max_text_digits, _PYTHON_DIGITS):
            raise self.limits.exceeded("max_text_digits", f"{self._found()}, a number of {len(digits):,} digits")
        self.at += 1
        return int(digits, 16 if is_hexadecimal else 10)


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
    """The names in a text that could be an element of some field, written with a root or as GAP does. Else empty.

    >>> sorted(element_names("a^2 + 1")), sorted(element_names("x + 1")), sorted(element_names("2020-12"))
    (['a'], [], [])
    """
    if not _MAY_BE_AN_ELEMENT.search(text) or _HEXADECIMAL.fullmatch(text):
        return frozenset()
    try:
        return evaluate(text, _Names(), SHORT_TEXT, "")
    except PlanecodeError:
        return frozenset()
