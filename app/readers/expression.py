"""A polynomial that is written as text."""

import re
from itertools import pairwise

from planecode.algorithms.errors import InputError
from planecode.app.readers.table import quoted, refusal

_COMMENT = re.compile(r"\s*(?:#|//|\\\\)")
_HEXADECIMAL = re.compile(r"\b0x[0-9a-f]+\b(?!\s*\^)", re.IGNORECASE)
_ALGEBRA = re.compile(r"[xy]|\d *[*^+]", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"^(?![xy\d]+\b)\w+(?:\(x(?:, ?y)?\))? *:?=(?!=) *", re.IGNORECASE)
_TERM = re.compile(r"([+-]?)(?:([0-9]{1,1000})\*?)?(?:([a-z]\w*|\$\.1)(?:\^([0-9]{1,4}))?)?", re.IGNORECASE)


def read_expression(text: str) -> str | None:
    """The text on one line, for the service to parse. None if it is rather a table."""
    numbered = enumerate(text.split("\n"), 1)
    lines = [(number, line.strip()) for number, line in numbered if line.strip() and not _COMMENT.match(line)]
    joined = _ASSIGNMENT.sub("", " ".join(line for _, line in lines)).rstrip("; ")
    if re.search(r"[,;\[{]", joined) or not _ALGEBRA.search(_HEXADECIMAL.sub("0", joined)):
        return None
    if len(lines) > 1 and not re.search(r"[*^+]", joined):
        return None
    for (_, above), (number, below) in pairwise(lines):
        # Joined by a space, the two lines would be multiplied.
        if above[-1] not in "+-*^=(" and below[0] not in "+-*^=);":
            raise refusal(number, "no operator joins this line to the one above: give one polynomial")
    return " ".join(joined.split())


def coefficients_of(text: str) -> list[int]:
    """Of a sum of terms in one variable, as a field's modulus is printed. The service takes no text for it."""
    terms, variables = {}, set()
    for part in filter(None, re.split(r"(?=[+-])", re.sub(r" *([+*^-]) *", r"\1", text))):
        match = _TERM.fullmatch(part)
        sign, coefficient, variable, power = match.groups() if match else [None] * 4
        degree = int(power or 1) if variable else 0
        variables |= {variable} - {None}
        if not (coefficient or variable) or degree in terms or len(variables) > 1:
            raise InputError(f"{quoted(part)} is out of place: write a sum of different powers, such as t^4 + 2*t + 1")
        terms[degree] = int(f"{sign}{coefficient or 1}")
    return [terms.get(degree, 0) for degree in range(max(terms) + 1)]
