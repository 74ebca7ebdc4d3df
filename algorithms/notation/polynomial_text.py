"""A parser for polynomials in x and y. The text is never evaluated as code.

equation := sum [("=" | "==") sum]
sum      := product {("+" | "-") product}
product  := {"+" | "-"} power {["*" {"+" | "-"}] power}
power    := atom [("^" | "**") (digits | "(" digits ")") | superscript digits]
atom     := digits | "x" | "y" | "(" sum ")"
"""

import re
from itertools import islice

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.notation.expansion import Expander, Terms
from planecode.algorithms.quoting import show

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_FROM_SUPERSCRIPTS = str.maketrans(_SUPERSCRIPTS, "0123456789")
_TOKEN = re.compile(rf"[xX][0-9]{{1,7}}|[0-9]+|[{_SUPERSCRIPTS}]+|\*\*|==|\S")
_SPELLINGS = {"**": "^", "==": "=", "X": "x", "Y": "y", "Z": "z", "−": "-", "·": "*"}
_END = "end"
_PYTHON_DIGITS = 4300  # the most that `int` converts
_PYTHON_DEPTH = 150  # four frames each, well within the interpreter's stack


def parse(
    field: Field,
    text: str,
    limits: Limits = DEFAULT_LIMITS,
    place: str = "polynomial",
    is_equation: bool = False,
    variables: int = 2,
) -> Terms:
    """The terms of the expanded text; of lhs - rhs for an equation.

    >>> from planecode.algorithms.notation.fields import make_field
    >>> parse(make_field(7), "3x^2y - (x + 8)")
    {(2, 1): 3, (1, 0): 6, (0, 0): 6}
    """
    limits.check("max_text_length", len(text), f"{place} has {{}} characters")
    return _Parser(field, text, limits, place, variables).whole(is_equation)


class _Parser:
    def __init__(self, field: Field, text: str, limits: Limits, place: str, variables: int) -> None:
        self.field, self.text, self.limits, self.place = field, text, limits, place
        self.expander = Expander(field, limits, place, variables)
        self.names = {f"{x}{i}": i for i in range(variables) for x in "xX"} | dict(
            zip("xyz", range(variables), strict=False)
        )
        self.tokens = [_SPELLINGS.get(token, token) for token in _TOKEN.findall(text)] + [_END]
        self.at = 0

    def whole(self, is_equation: bool) -> Terms:
        terms = self._sum(0)
        if is_equation and self._take("="):
            self.expander.add_to(terms, self.expander.negate(self._sum(0)))
        if self.tokens[self.at] != _END:
            raise self._fault("where an operator or the end should be")
        return terms

    def _take(self, token: str) -> bool:
        found = self.tokens[self.at] == token
        self.at += found
        return found

    def _found(self) -> str:
        token = next(islice(_TOKEN.finditer(self.text), self.at, None), None)
        if token is None:
            return f"{self.place} ends after {len(self.text)} characters"
        return f"{self.place} has {show(token.group())} at character {token.start() + 1}"

    def _fault(self, why: str) -> InputError:
        return InputError(f"{self._found()}, {why}")

    def _sum(self, depth: int) -> Terms:
        total = self._product(depth)
        while self.tokens[self.at] in "+-":
            self.expander.add_to(total, self._product(depth))
        return total

    def _is_negative(self) -> bool:
        negative = False
        while (token := self.tokens[self.at]) in "+-":
            negative ^= token == "-"
            self.at += 1
        return negative

    def _product(self, depth: int) -> Terms:
        negative = self._is_negative()
        product = self._power(depth)
        # A number needs its "*": "x2" and "1 000" are likelier slips than products.
        while self.tokens[self.at] in ("*", "(") or self.tokens[self.at] in self.names:
            if self._take("*"):
                negative ^= self._is_negative()
            product = self.expander.multiply(product, self._power(depth))
        return self.expander.negate(product) if negative else product

    def _power(self, depth: int) -> Terms:
        base = self._atom(depth)
        if self.tokens[self.at][0] in _SUPERSCRIPTS:
            self.tokens[self.at] = self.tokens[self.at].translate(_FROM_SUPERSCRIPTS)
        elif not self._take("^"):
            return base
        bracketed = self._take("(")
        exponent = self._number("where an exponent of 0 or more should be")
        if bracketed:
            self._close()
        return self.expander.power(base, exponent)

    def _atom(self, depth: int) -> Terms:
        token = self.tokens[self.at]
        if token in self.names:
            self.at += 1
            return {tuple(int(i == self.names[token]) for i in range(len(self.expander.constant))): 1}
        if token == "(":
            if depth >= self.limits.max_text_depth:
                raise self.limits.exceeded("max_text_depth", f"{self._found()}, nested {depth + 1} deep")
            if depth >= _PYTHON_DEPTH:
                raise LimitError(f"{self._found()}, nested past the fixed limit of {_PYTHON_DEPTH}")
            self.at += 1
            inner = self._sum(depth + 1)
            self._close()
            return inner
        number, order = self._number("where a number, x, y or ( should be"), self.field.order
        if number >= order and self.field.degree > 1:
            self.at -= 1
            raise self._fault(f"out of range: the elements are 0 to {show(order - 1)}")
        return {self.expander.constant: number % order} if number % order else {}

    def _close(self) -> None:
        if not self._take(")"):
            raise self._fault("where an operator or ) should be")

    def _number(self, expected: str) -> int:
        token = self.tokens[self.at]
        if token[0] not in "0123456789":
            raise self._fault(expected)
        if len(token) > min(self.limits.max_text_digits, _PYTHON_DIGITS):
            raise self.limits.exceeded("max_text_digits", f"{self._found()}, a number of {len(token):,} digits")
        self.at += 1
        return int(token)
