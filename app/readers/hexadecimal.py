"""Cells in hexadecimal with no 0x. They are read so only when the user says it, since 10 is a number either way."""

import re

from planecode.algorithms.notation.names import element_names
from planecode.app.readers.cells import ERASED
from planecode.app.readers.headers import numbered_columns
from planecode.app.readers.table import Note, Row, Table, quoted, refusal

_DIGITS = re.compile(r"[0-9a-fA-F]+")
_UNMARKED = re.compile(r"([+\-−]?)(?!0[xX])([0-9a-fA-F]+|[0-9.]\S*)")


def marked(row: Row) -> Row:
    """With 0x before every number. So what is no hexadecimal number, such as 12.0 or a + 1, is refused later."""

    def mark(cell: str) -> str:
        if found := _UNMARKED.fullmatch(cell):
            if not _DIGITS.fullmatch(found[2]):
                return f"0x: {cell}"
            return f"{found[1]}0x{found[2]}"
        return f"0x: {cell}" if element_names(cell) else cell

    return row._replace(cells=list(map(mark, row.cells)))


def refuse_unmarked(table: Table, note: Note) -> None:
    """Read as they stand, `de ad` would be a header, `2a` a product and `10 20` other numbers."""
    for row in [*table.skipped, *table.rows]:
        if "".join(row.cells).isdecimal():
            continue
        cells = [cell for cell in row.cells if cell.lower() not in ERASED]
        if _look_hexadecimal(cells) and not (row in table.skipped[-50:] and numbered_columns(cells, len(cells))):
            raise refusal(row.line, f"{quoted(' '.join(cells))} looks hexadecimal: give --hex to read it so")
    first = table.rows[0].cells if table.rows else []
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
