"""A polynomial that is written as text. It is only told from a table and put on one line: the service parses it."""

import re
from itertools import pairwise

from planecode.app.readers.table import refusal

_COMMENT = re.compile(r"\s*(?:#|//|\\\\)")
_HEXADECIMAL = re.compile(r"\b0x[0-9a-f]+\b(?!\s*\^)", re.IGNORECASE)
_ALGEBRA = re.compile(r"[xy]|\d *[*^+]", re.IGNORECASE)
_ASSIGNMENT = re.compile(r"^(?![xy\d]+\b)\w+(?:\(x(?:, ?y)?\))? *:?=(?!=) *", re.IGNORECASE)


def read_expression(text: str) -> str | None:
    """None if the text is rather a table."""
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
