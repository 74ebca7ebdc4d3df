"""A table's rows at the width that is wanted, with their cells in the order that the header gives."""

import re
from collections.abc import Sequence
from itertools import pairwise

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


def named_rows(table: Table, note: Note, names: Sequence[str], what: str) -> list[list[int | str]]:
    """Rows of one cell for each of `names`, which a header may put in any order."""
    header, count = table.header, len(names)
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
        rows.append([element_at(row, column) for column in columns or range(count)])
    if header and columns:
        _note_columns(header, columns, note, is_numbered=not named_columns(header.cells, names))
    note_counting_row(table, table.rows, note, what)
    return rows


def numbered_rows(table: Table, note: Note, width: int, what: str) -> list[Row]:
    """Rows of `width` cells, which a header may number. A single one may stand as a column."""
    header = table.header
    if header and width > 1 and (columns := numbered_columns(header.cells, width)):
        rows = _rows(table, len(filled(header.cells)), "the header")
        _note_columns(header, columns, note, is_numbered=True)
        return [row._replace(cells=[row.cells[column] for column in columns]) for row in rows]
    rows = _rows(table, width, what)
    note_counting_row(table, rows, note, what)
    return rows


def note_counting_row(table: Table, rows: list[Row], note: Note, what: str) -> None:
    cells = [cell.removeprefix("0x") for cell in filled(rows[0].cells)]
    if not table.header and table.separator and rows[1:] and len(cells) > 1 and counts_up(cells):
        note(f"line {rows[0].line} is read as {what}, though it may be the header that pandas writes")


def trimmed(table: Table) -> list[Row]:
    return [row._replace(cells=filled(row.cells)) for row in table.rows] if table.separator else table.rows


def as_column(rows: list[Row]) -> Row:
    return Row(rows[0].line, [row.cells[0] for row in rows], [row.line for row in rows])


def gaps(table: Table) -> list[int]:
    """The empty lines between rows that are not in brackets."""
    comments = {row.line for row in table.skipped}
    between = (line for above, below in pairwise(table.rows) for line in range(above.line + 1, below.line))
    return [line for line in between if line not in comments] if table.separator else []


def require_width(table: Table, row: Row, width: int, what: str) -> None:
    count = len(row.cells)
    if count == width:
        return
    for column, cell in enumerate(row.cells):
        if cell.lower() not in ERASED and not cell[0].isdigit():
            element_at(row, column)  # a cell that is no number explains the count best
    hint = ""
    if count > width and (grouped := re.search(r"\b\d{1,3}[, ]\d{3}\b", table.joined(row))):
        hint = f"; if {grouped[0]} is one number, write it with no thousands separator"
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
