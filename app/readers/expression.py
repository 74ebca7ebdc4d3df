"""A polynomial that is written as text."""

import re
from itertools import pairwise

from planecode.algorithms.notation.grammar import SUPERSCRIPTS, element_names, without_dollars
from planecode.algorithms.notation.patterns import regex
from planecode.algorithms.notation.printed import POLY
from planecode.app.readers.cells import split_at_spaces
from planecode.app.readers.table import Note, quoted, refusal

_COMMENT = regex(r"#|//|\\\\(?! *[-+])")  # in LaTeX, \\ starts the next line of a sum
_NUMBER = regex(r"\b0x[0-9a-f]+\b|(?<=[0-9.])e[+-]?[0-9]+\b", re.IGNORECASE)
_OPERATOR = regex(rf"[*^+{SUPERSCRIPTS}]|\\cdot")
_LIST = regex(r"(?<!\\)[,;\[]|^\{")
_ASSIGNMENT = regex(rf"([^\W\d][^\W{SUPERSCRIPTS}]*+)(\([xyz][0-9]*(?:, ?[xyz][0-9]*)*+\))? *(:?=)(?!=) *", re.I)
_VARIABLES = "(?:[xy]_?[0-9₀-₉]*+)+"
_MONOMIAL = regex(_VARIABLES, re.IGNORECASE)
_TERM = regex(rf"(?:alpha|omega|[a-zαω][0-9]*+)?{_VARIABLES}[a-zαω]?", re.IGNORECASE)


def read_expression(text: str, note: Note, member: str, variables: int = 2) -> str | None:
    """The text on one line, for `notation` to parse. None if it is rather a table."""
    numbered = [(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [(number, line) for number, line in numbered if not _COMMENT.match(line)]
    written = " ".join(line for _, line in lines).rstrip(";, ")
    written = without_dollars(
        written[1:-1] if written.count('"') == 2 and written[0] == written[-1] == '"' else written
    )
    name, joined = _split_name(written.strip(), member == "equation")
    if not POLY.match(joined) and not _is_algebra(joined, member, variables, len(lines)):
        return None
    for (_, above), (number, below) in pairwise(lines):
        if above[-1] in "+-−*^=(,$":
            continue
        if below[0] not in "+-−*^=);$":  # joined by a space, the two lines would be multiplied
            raise refusal(number, "no operator joins this line to the one above: give one polynomial")
        if re.match(r"[-−]\S", below):
            note(f"line {number} is read as going on with the polynomial above it")
    for number, line in [entry for entry in numbered if _COMMENT.match(entry[1])][:5]:
        note(f"line {number} is not read as data: {quoted(line)}")
    if name and member == "equation" and "=" not in joined:
        note(f"{quoted(name)} is read as the polynomial's name: the curve is where that is 0")
    return joined


def _split_name(text: str, is_equation: bool) -> tuple[str | None, str]:
    """The name in `f = …`, if any, and the rest. In y³ = … and ay = …, the left side belongs to the equation."""
    if not (found := _ASSIGNMENT.match(text)) or _MONOMIAL.fullmatch(name := found[1]):
        return None, text
    rest = text[found.end() :]
    may_be_a_side = is_equation and found[3] == "=" and "=" not in rest
    if may_be_a_side and (_TERM.fullmatch(name) or element_names(name)):
        return None, text
    return name, rest


def _is_algebra(text: str, member: str, variables: int, lines: int) -> bool:
    """Whether the text is a polynomial written out, and not a table of its coefficients."""
    bare = _NUMBER.sub("0", text)
    has_operator = bool(_OPERATOR.search(bare))
    if _LIST.search(text) or (lines > 1 and not has_operator):
        return False
    if member == "modulus":
        return has_operator or bool(re.search(r"[^\W\d] *[-−]", bare))
    if re.search("[xyXY]|z" if variables > 2 else "[xyXY]", bare):
        return True
    return has_operator and len(split_at_spaces(bare)) == 1  # one constant such as a + 1, not a row of them
