"""One cell's text as an exact integer, or as an element that names the root.

What a spreadsheet may have rounded or regrouped is refused.
"""

import re
from collections.abc import Sequence
from decimal import Decimal

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.grammar import SUPERSCRIPTS, element_names, is_root_name, power_of_number
from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.table import Note, Row, Table, numbered_columns, quoted, refusal

MAX_DIGITS = 4000  # within what Python converts, and far above any field
ERASED = frozenset({"", "?", "--", "nan", "null", "none"})
_MISSING = frozenset({"<na>", "na", "n/a", "inf", "-inf", "infinity", "-infinity", "true", "false", "-"})
_EXACT_IN_A_SPREADSHEET = 10**15

_INTEGER = regex(r"[+-]?[0-9]+")
_HEXADECIMAL = regex(r"[+-]?0[xX][0-9a-fA-F]+")
_GROUPED = regex(r"[+-]?[0-9]{1,3}(?:[,.'\s][0-9]{3})+(?:[,.][0-9]{1,2})?")
_FLOAT = regex(r"[+-]?[0-9]+(?:[.,](?P<decimals>[0-9]*))?(?:[eE](?P<exponent>[+-]?[0-9]{1,4}))?")
_THOUSANDS = regex(r"(?<![\w.])[1-9][0-9]{0,2},[0-9]{3}\b")
_ZERO_LED_THOUSANDS = regex(r"(?<![\w.])[1-9][0-9]?,0[0-9]{2}\b")
_STARTS_AS_A_VALUE = regex(r"[+\-\N{MINUS SIGN}.]?\d|#[A-Z/0]+[!?]?$")
# An element in a letter that is no root's name, such as b + 1 or b^2. A header may be x^2, so that is not one.
_IN_ONE_LETTER = regex(
    rf"(?=[^+]*\+|[^xy]*[\^{SUPERSCRIPTS}][^xy]*$)-?([^\W\d])(?:[-+*^\d {SUPERSCRIPTS}]++\1?+)++", re.IGNORECASE
)
_SPACED_OPERATOR = regex(r" ([-−+*^]) |(?<=[+*^]) ")

_DIGITS = regex(r"[0-9a-fA-F]+")
_UNMARKED = regex(r"([+\-−]?)(?!0[xX])([0-9a-fA-F]+|[0-9.]\S*)")


def is_value(cell: str) -> bool:
    """Whether a cell was meant as an element, even a faulty one. Such a cell is never taken for a title."""
    if not cell:
        return False
    if _STARTS_AS_A_VALUE.match(cell) or cell.lower() in ERASED or cell.lower() in _MISSING:
        return True
    return not is_root_name(cell) and bool(element_names(cell) or _IN_ONE_LETTER.fullmatch(cell))


def is_data(cells: Sequence[str]) -> bool:
    """Whether a row was meant as elements, and not as a title or a header.

    Beside numbers, a bare name must be the root's. A row of names alone must repeat one name, as a,a,a does.
    """
    if "".join(cells).isdecimal():
        return True
    count = sum(map(bool, cells))
    names = [cell for cell in cells if cell and not is_value(cell)]
    if len(names) < count:
        return all(map(is_root_name, names))
    return len(set(names)) == 1 and (is_root_name(names[0]) or (count > 1 and len(names[0]) == 1))


def split_at_spaces(line: str) -> list[str]:
    """The spaces around an operator part no cells, since Sage and galois print a + 1 in rows without commas."""
    return _SPACED_OPERATOR.sub(r"\1", re.sub(r"[ \t]+", " ", line.strip())).split(" ")


def refuse_thousands(text: str, line: int) -> None:
    """Refuse a comma that may be a thousands separator: it lacks the space that others have, or a 0 follows it."""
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
    hint = ""
    if re.search(r"[\^*+]|^[a-z]\d?$", cell):
        hint = ": write each element in its integer form, or as a polynomial in a, t, w or α"
    if power := power_of_number(cell):
        hint = f": write its integer form, or a power of the modulus's root as a^{power[1]}"
    if re.fullmatch(r"[0-9a-fA-F]{2,}", cell):
        hint = ": give --hex if the numbers are hexadecimal"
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


def element_at(row: Row, column: int) -> int | str:
    cell = row.cells[column]
    try:
        if cell[:1] == "+" and (element_names(cell) or (column and element_names(row.cells[column - 1]))):
            raise InputError(f"{quoted(cell)} may belong to the element before it: write a + 1 or a+1")
        return cell if element_names(cell) else integer(cell)
    except InputError as fault:
        line, place = row.place_of(column)
        raise refusal(line, str(fault), place) from None


def elements(row: Row) -> list[int | str]:
    digits = "".join(row.cells)
    if digits.isascii() and digits.isdigit() and all(row.cells) and max(map(len, row.cells)) <= MAX_DIGITS:
        return list(map(int, row.cells))
    return [element_at(row, column) for column in range(len(row.cells))]


def symbols(row: Row) -> list[int | str | None]:
    """Elements, with None where one is marked as erased."""
    erased = [cell.lower() in ERASED for cell in row.cells]
    numbers = elements(
        row._replace(cells=["0" if gone else cell for cell, gone in zip(row.cells, erased, strict=True)])
    )
    return [None if gone else number for number, gone in zip(numbers, erased, strict=True)]


def marked(row: Row) -> Row:
    """The row with 0x before every number, for a user who says that they are hexadecimal.

    What is no hexadecimal number, such as 12.0 or a + 1, gets "0x: ", so that it is refused later.
    """

    def mark(cell: str) -> str:
        if found := _UNMARKED.fullmatch(cell):
            if not _DIGITS.fullmatch(found[2]):
                return f"0x: {cell}"
            return f"{found[1]}0x{found[2]}"
        return f"0x: {cell}" if element_names(cell) else cell

    return row._replace(cells=list(map(mark, row.cells)))


def refuse_unmarked(table: Table, note: Note, order: int) -> None:
    """Refuse hexadecimal that the user did not announce. It is never guessed, since 10 is a number either way.

    Read as decimal, `de ad` would be a header, `2a` a product and `10 20` other numbers.
    """
    for row in [*table.skipped, *table.rows]:
        if "".join(row.cells).isdecimal():
            continue
        cells = [cell for cell in row.cells if cell.lower() not in ERASED]
        if _look_hexadecimal(cells) and not (row in table.skipped[-50:] and numbered_columns(cells, len(cells))):
            raise refusal(row.line, f"{quoted(' '.join(cells))} looks hexadecimal: give --hex to read it so")
    first = table.rows[0].cells if table.rows else []
    if 0 < order <= 10:  # every element is the same digit in both bases
        return
    if len(first[0] if first else "") > 1 and any(cell[:1] == "0" and cell.isdecimal() for cell in first):
        cells = [cell for row in table.rows for cell in row.cells]
        if len(set(map(len, cells))) == 1 and "".join(cells).isdecimal():
            note("the numbers are padded with zeros, and are read as decimal: give --hex if they are hexadecimal")


def _look_hexadecimal(cells: list[str]) -> bool:
    digits = "".join(cells)
    if len(widths := set(map(len, cells))) != 1 or digits.isdecimal() or not _DIGITS.fullmatch(digits):
        return False
    width = widths.pop()
    return width == 2 or (width > 2 and (not digits.isalpha() or (len(cells) > 1 and not width % 2)))
