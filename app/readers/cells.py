"""One cell's text as an exact integer. What a spreadsheet may have rounded or regrouped is refused."""

import re
from decimal import Decimal

from planecode.algorithms.errors import InputError
from planecode.app.readers.table import Row, quoted, refusal

MAX_DIGITS = 4000  # within what Python converts, and far above any field
ERASED = frozenset({"", "?", "null", "none"})
_MISSING = frozenset({"nan", "na", "n/a", "inf", "-inf", "infinity", "-infinity", "true", "false", "-"})
_EXACT_IN_A_SPREADSHEET = 10**15

_INTEGER = re.compile(r"[+-]?[0-9]+")
_HEXADECIMAL = re.compile(r"0[xX][0-9a-fA-F]+")
_GROUPED = re.compile(r"[+-]?[0-9]{1,3}(?:[,.'\s][0-9]{3})+(?:[,.][0-9]{1,2})?")
_FLOAT = re.compile(r"[+-]?[0-9]+(?:[.,](?P<decimals>[0-9]*))?(?:[eE](?P<exponent>[+-]?[0-9]{1,4}))?")
_THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]{0,2},[0-9]{3}\b")
_ZERO_LED_THOUSANDS = re.compile(r"(?<![\w.])[1-9][0-9]?,0[0-9]{2}\b")
_STARTS_AS_A_VALUE = re.compile(r"[+\-\N{MINUS SIGN}.]?\d|#[A-Z/0]+[!?]?$")


def is_value(cell: str) -> bool:
    """Whether a cell was meant as a number, even a faulty one. Such a cell is never taken for a title."""
    return bool(cell) and (bool(_STARTS_AS_A_VALUE.match(cell)) or cell.lower() in ERASED or cell.lower() in _MISSING)


def refuse_thousands(text: str, line: int) -> None:
    """Between commas, a thousands separator shows where spaces follow the other commas, or a group starts with 0."""
    spaced = ", " in text and re.search("[0-9], +[0-9]", text)
    if (spaced or re.search(",0[0-9]", text)) and (
        grouped := (_THOUSANDS if spaced else _ZERO_LED_THOUSANDS).search(text)
    ):
        raise refusal(line, f"{quoted(grouped[0])} is ambiguous: it is one number with a thousands separator, or two")


def integer(cell: str) -> int:
    if len(cell) > MAX_DIGITS:
        raise InputError(f"{quoted(cell)} is longer than the {MAX_DIGITS} characters that a number may have")
    text = cell.replace("\N{MINUS SIGN}", "-")
    if _INTEGER.fullmatch(text):
        return int(text)
    if _HEXADECIMAL.fullmatch(text):
        return int(text, 16)
    if _GROUPED.fullmatch(text):
        raise InputError(f"{quoted(cell)} is ambiguous: write integers with no thousands separator and no decimals")
    if match := _FLOAT.fullmatch(text):
        return _whole(cell, Decimal(text.replace(",", ".")), match)
    if not cell:
        raise InputError("the cell is empty")
    algebraic = re.search(r"[\^*+]|^[a-z]\d?$", cell)
    hint = ": give each element in its integer form, as Sage's to_integer() does" if algebraic else ""
    raise InputError(f"{quoted(cell)} is not an integer{hint}")


def _whole(cell: str, value: Decimal, match: re.Match[str]) -> int:
    """12.0 and NumPy's 1.200e+01 spell out every digit. 1.2E+15 does not."""
    if value != value.to_integral_value():
        raise InputError(f"{quoted(cell)} is not an integer")
    if int(match["exponent"] or 0) > len(match["decimals"] or "") or abs(value) >= _EXACT_IN_A_SPREADSHEET:
        raise InputError(f"{quoted(cell)} may have lost digits: export the column as text, with every digit")
    if "," in cell:
        raise InputError(f"{quoted(cell)} is ambiguous: it is one number with a decimal comma, or two numbers")
    return int(value)


def integer_at(row: Row, column: int) -> int:
    try:
        return integer(row.cells[column] if column < len(row.cells) else "")
    except InputError as fault:
        line = row.line_of(min(column, len(row.cells) - 1))
        raise refusal(line, f"entry {column + 1}: {fault}") from None


def integers(row: Row) -> list[int]:
    digits = "".join(row.cells)
    if digits.isascii() and digits.isdigit() and all(row.cells) and max(map(len, row.cells)) <= MAX_DIGITS:
        return list(map(int, row.cells))
    return [integer_at(row, column) for column in range(len(row.cells))]


def symbols(row: Row) -> list[int | None]:
    """Integers, with None where one is marked as erased."""
    erased = [cell.lower() in ERASED for cell in row.cells]
    numbers = integers(
        row._replace(cells=["0" if gone else cell for cell, gone in zip(row.cells, erased, strict=True)])
    )
    return [None if gone else number for number, gone in zip(numbers, erased, strict=True)]
