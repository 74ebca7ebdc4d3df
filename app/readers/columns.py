"""A table's rows at the width that is wanted, with their cells in the order that the header gives.

`what` is what errors and notes call one row, such as "a message".
"""

import re
from collections.abc import Sequence
from itertools import chain, pairwise

from planecode.app.readers.cells import ERASED, element_at
from planecode.app.readers.table import (
    Note,
    Row,
    Table,
    columns_named,
    counts_up,
    filled,
    named_columns,
    numbered_columns,
    quoted,
    refusal,
)


def named_rows(table: Table, note: Note, names: Sequence[str], what: str) -> list[Row]:
    """Rows of one cell for each of `names`, which a header may put in any order."""
    header = table.header
    count = len(names)
    columns = header and (named_columns(header.cells, names) or numbered_columns(header.cells, count))
    if header and not columns:
        for at, name in enumerate(names):
            if any(column != at and column < count for column in columns_named(header.cells, name)):
                text = quoted(table.joined(header))
                raise refusal(header.line, f"the header {text} must name {' and '.join(names)} once each")
    width = len(filled(header.cells)) if header and columns else count
    rows = []
    for row in trimmed(table):
        if not columns or len(row.cells) > width:
            require_width(table, row, width, "the header" if columns else what)
        rows.append(row.picked(columns) if columns else row)
    if header and columns:
        _note_columns(header, columns, note, is_numbered=not named_columns(header.cells, names))
    note_counting_row(table, table.rows, note, what)
    return rows


def numbered_rows(table: Table, note: Note, width: int, what: str) -> list[Row]:
    """Rows of `width` cells, which a header may number. A single one may stand as a column, or go on over lines."""
    header = table.header
    if header and width > 1 and (columns := numbered_columns(header.cells, width)):
        rows = _rows(table, len(filled(header.cells)), "the header")
        _note_columns(header, columns, note, is_numbered=True)
        return [row.picked(columns) for row in rows]
    if any(len(row.cells) < width for row in table.rows) and (row := continued(table)) and len(row.cells) == width:
        note_continued(row, note, what)
        return [row]
    rows = _rows(table, width, what)
    note_counting_row(table, rows, note, what)
    return rows


def continued(table: Table) -> Row | None:
    """All the lines as one row, if they look like one that was wrapped: as source code or a hexadecimal dump is."""
    above = table.rows[:-1]
    if not above or table.separator is None or all(len(row.cells) == 1 for row in table.rows):
        return None
    has_commas = table.separator == "," and not any(row.cells[-1] for row in above)
    if not has_commas and not (table.separator == " " and is_hexadecimal(table.rows)):
        return None
    parts = [row.cells if row.cells[-1] else row.cells[:-1] for row in table.rows]
    lines = [row.line for row, cells in zip(table.rows, parts, strict=True) for _ in cells]
    return Row(lines[0], list(chain.from_iterable(parts)), lines)


def surely_continued(table: Table) -> Row | None:
    """As `continued`, where no width can confirm it. A spreadsheet's rows may end in commas too, but all of them."""
    row = continued(table) if table.separator == "," and len(filled(table.rows[0].cells)) > 1 else None
    is_ragged = len({len(row.cells) for row in table.rows}) > 1
    return row if row and (is_hexadecimal(table.rows) or (is_ragged and table.rows[-1].cells[-1])) else None


def note_continued(row: Row, note: Note, what: str) -> None:
    note(f"lines {row.line} to {row.line_of(-1)} are read as {what}, of {len(row.cells)} entries")


def is_hexadecimal(rows: list[Row]) -> bool:
    return all(cell[:2].lower() == "0x" or cell.lower() in ERASED for row in rows for cell in row.cells)


def apparent_width(table: Table) -> int:
    """For a reader that is not told the width: one column or one wrapped row is a single row."""
    if table.header and len(header := filled(table.header.cells)) > 1:
        return len(header)
    if all(len(row.cells) == 1 for row in table.rows):
        return len(table.rows)
    if row := surely_continued(table):
        return len(row.cells)
    return max(len(row.cells) for row in trimmed(table))


def note_counting_row(table: Table, rows: list[Row], note: Note, what: str) -> None:
    cells = [cell.removeprefix("0x") for cell in filled(rows[0].cells)]
    if not table.header and table.separator and rows[1:] and len(cells) > 1 and counts_up(cells):
        note(f"line {rows[0].line} is read as {what}, though it may be the header that pandas writes")


def trimmed(table: Table) -> list[Row]:
    return [row._replace(cells=filled(row.cells)) for row in table.rows] if table.separator else table.rows


def as_column(rows: list[Row]) -> Row:
    return Row(rows[0].line, [row.cells[0] for row in rows], [row.line for row in rows])


def gaps(table: Table) -> list[int]:
    """The numbers of the empty lines between rows. In brackets there are none, since lines mean nothing there."""
    comments = {row.line for row in table.skipped}
    between = (line for above, below in pairwise(table.rows) for line in range(above.line + 1, below.line))
    return [line for line in between if line not in comments] if table.separator else []


def require_width(table: Table, row: Row, width: int, what: str) -> None:
    count = len(row.cells)
    if count == width:
        return
    for column, cell in enumerate(row.cells):
        if cell.lower() not in ERASED and not cell[0].isdigit():
            element_at(row, column)  # this raises for a cell that is no number, which is the likelier fault
    hint = ""
    if count > width and (grouped := re.search(r"\b\d{1,3}[, ]\d{3}\b", table.joined(row))):
        hint = f"; if {grouped[0]} is one number, write it with no thousands separator"
    if count == 1 and (run := re.fullmatch(r"(?:0x)?([0-9a-fA-F]{4,})", row.cells[0])):
        hint = f"; it is a run of {len(run[1])} digits"
    entries = "1 entry" if count == 1 else f"{count} entries"
    raise refusal(row.line, f"{quoted(table.joined(row))} has {entries}, but {what} has {width}{hint}")


def _note_columns(header: Row, columns: list[int], note: Note, is_numbered: bool) -> None:
    if is_numbered and columns != sorted(columns):
        note(f"the columns are taken in the order of their numbers, from {quoted(header.cells[columns[0]])} up")
    if others := sorted({*range(len(filled(header.cells)))} - {*columns}):
        note(f"columns that are not read: {quoted(', '.join(header.cells[at] or f'no. {at + 1}' for at in others))}")


def _rows(table: Table, width: int, what: str) -> list[Row]:
    short_rows = trimmed(table)
    is_column = all(len(row.cells) == 1 for row in table.rows)
    if width > 1 and len(short_rows) == width and is_column and what != "the header":
        return [as_column(short_rows)]
    if width == 1 and len(short_rows) == 1 and table.separator is None and not table.header:
        return [Row(short_rows[0].line_of(column), [cell]) for column, cell in enumerate(short_rows[0].cells)]
    # Empty cells within the width stay: they are erasures, or faults to name.
    rows = [
        short._replace(cells=row.cells[: max(width, len(short.cells))])
        for row, short in zip(table.rows, short_rows, strict=True)
    ]
    for row in rows:
        require_width(table, row, width, what)
    return rows
