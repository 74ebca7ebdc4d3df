"""A file as points, messages, words, a list or a polynomial. The content decides the format, never the file's name."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.app.readers.bracketed import read_bracketed, read_nested
from planecode.app.readers.cells import ERASED, integer_at, integers, symbols
from planecode.app.readers.decoding import decode
from planecode.app.readers.delimited import columns_named, named_columns, numbered_columns, read_delimited
from planecode.app.readers.expression import coefficients_of, read_expression
from planecode.app.readers.pasted import without_console
from planecode.app.readers.table import Lined, Note, Row, Table, filled, quoted, refusal

MAX_RANGE = 2**24
NPY = b"\x93NUMPY"
_RANGE = re.compile(r"\s*+\[?\s*+([0-9]{1,400})\s*+\.\.\s*+([0-9]{1,400})\s*+\]?[\s;]*+")
_NOTED_LINES = 5


def read_points(data: bytes, note: Note, variables: int = 2) -> list[list[int]]:
    """A row of coordinates for each point."""
    if variables == 2:
        return _pairs(data, note, "points", ("x", "y"))
    return _read_rows(_table(data, note, "points"), note, variables, "a point", integers)


def read_monomials(data: bytes, note: Note) -> list[list[int]]:
    return _pairs(data, note, "monomials", ("i", "j"))


def read_messages(data: bytes, note: Note, width: int) -> Any:
    """One message a row, or a single message as a column."""
    if (array := _whole_array(data, width)) is not None:
        return array
    return _read_rows(_table(data, note, "messages"), note, width, "a message", integers)


def read_words(data: bytes, note: Note, width: int) -> Any:
    """As messages, but an empty cell, ? or null is an erased symbol."""
    if (array := _whole_array(data, width)) is not None:
        return array
    table = _table(data, note, "words")
    if empty := sorted({*_gaps(table), *table.blank}):
        more = f", nor are {len(empty) - 1} more such lines" if empty[1:] else ""
        note(f"line {empty[0]} holds no symbol and is not read{more}: write ? for what is erased")
    return _read_rows(table, note, width, "a word", symbols)


def read_list(data: bytes, note: Note, member: str = "") -> list[int]:
    """One row, one column, or a range such as 0..255."""
    if not data.startswith(NPY) and (bounds := _RANGE.fullmatch(decode(data))):
        first, last = map(int, bounds.groups())
        if not 0 <= last - first < MAX_RANGE:
            raise InputError(f"the range {first}..{last} must rise, and have at most {MAX_RANGE} entries")
        return list(range(first, last + 1))
    table = _table(data, note, member)
    rows = _trimmed(table)
    for row in rows if len(rows) > 1 else ():
        _require_width(table, row, 1, "a row of a list that is written as a column")
    row = _column(rows) if len(rows) > 1 else rows[0]
    return Lined(integers(row), map(row.line_of, range(len(row.cells))))


def read_univariate(data: bytes, note: Note, member: str) -> list[int] | str:
    """A list of coefficients, or text in x."""
    return _expression(data, note) or read_list(data, note, member)


def read_modulus(data: bytes, note: Note) -> list[int] | int:
    """A field's modulus: text in any one variable, coefficients, or one integer."""
    modulus = read_univariate(data, note, "modulus")
    if isinstance(modulus, str):
        return coefficients_of(modulus)
    return modulus[0] if len(modulus) == 1 else modulus


def read_polynomial(data: bytes, note: Note, variables: int = 2) -> Any:
    """Text, or coefficients in lists that are nested as deep as there are variables."""
    if variables == 1:
        return read_univariate(data, note, "polynomial")
    if expression := _expression(data, note):
        return expression
    if variables > 2:
        return read_nested(decode(data), "polynomial")
    table = _table(data, note, "polynomial")
    if gaps := _gaps(table):
        raise refusal(gaps[0], "an empty row is ambiguous, since each row is a power of y: write 0 there, or remove it")
    return Lined(map(integers, _trimmed(table)), (row.line for row in table.rows))


def _expression(data: bytes, note: Note) -> str | None:
    if data.startswith(NPY):
        return None
    notes: list[str] = []  # held back, since a table would tell them again
    text, commands = without_console(decode(data), notes.append)
    if expression := read_expression(text):
        for held in notes:
            note(held)
        _note_skipped(Table([], skipped=commands), note)
    return expression


def _whole_array(data: bytes, width: int) -> Any:
    """Rows in a .npy file stay an array: as cells they would take a hundred times the memory."""
    if not data.startswith(NPY):
        return None
    from planecode.app.readers.npy import read_array

    array = read_array(data)
    return array if array.shape[1:] == (width,) and array.dtype.kind in "iu" else None


def _table(data: bytes, note: Note, member: str, names: Sequence[str] = ()) -> Table:
    if data.startswith(NPY):
        from planecode.app.readers.npy import read_npy  # NumPy would slow down --help

        table = read_npy(data)
    else:
        text, commands = without_console(decode(data), note)
        table = read_bracketed(text, names, member) or read_delimited(text, names)
        table.skipped = sorted(table.skipped + commands)
    if not any(row.cells for row in table.rows):
        raise InputError("there are no numbers in it")
    _note_skipped(table, note)
    return table


def _note_skipped(table: Table, note: Note) -> None:
    for row in table.skipped[:_NOTED_LINES]:
        note(f"line {row.line} is not read as data: {_text(table, row)}")
    if rest := table.skipped[_NOTED_LINES:]:
        note(f"nor are {len(rest)} more lines of title or comment, the last being line {rest[-1].line}")


def _pairs(data: bytes, note: Note, member: str, names: tuple[str, str]) -> list[list[int]]:
    table = _table(data, note, member, names)
    header = table.header
    columns = named_columns(header, names) if header else None
    if (
        header
        and not columns
        and (columns_named(header, names[1])[:1] == [0] or columns_named(header, names[0])[-1:] == [1])
    ):
        raise refusal(header.line, f"the header {_text(table, header)} must name {' and '.join(names)} once each")
    width = len(filled(header.cells)) if header and columns else 2
    pairs = []
    for row in _trimmed(table):
        if not columns or len(row.cells) > width:
            _require_width(table, row, width, "the header" if columns else f"a pair ({', '.join(names)})")
        pairs.append([integer_at(row, column) for column in columns or (0, 1)])
    if header and columns:
        _note_other_columns(header, columns, note)
    return Lined(pairs, (row.line for row in table.rows))


def _read_rows(table: Table, note: Note, width: int, what: str, read: Callable[[Row], list[Any]]) -> list[list[Any]]:
    header = table.header
    if header and width > 1 and (columns := numbered_columns(header, width)):
        rows = _rows(table, len(filled(header.cells)), "the header")
        rows = [row._replace(cells=[row.cells[column] for column in columns]) for row in rows]
        if columns != sorted(columns):
            note(f"the columns are taken in the order of their numbers, from {quoted(header.cells[columns[0]])} up")
        _note_other_columns(header, columns, note)
    else:
        rows = _rows(table, width, what)
    if not header and table.separator and rows[1:] and width > 2 and rows[0].cells == list(map(str, range(width))):
        note(f"line {rows[0].line} is read as {what}, though it may be the header that pandas writes")
    return Lined(map(read, rows), (row.line for row in rows))


def _note_other_columns(header: Row, columns: list[int], note: Note) -> None:
    if others := sorted({*range(len(filled(header.cells)))} - {*columns}):
        note(f"columns that are not read: {quoted(', '.join(header.cells[at] or f'no. {at + 1}' for at in others))}")


def _rows(table: Table, width: int, what: str) -> list[Row]:
    trimmed = _trimmed(table)
    if width > 1 and len(trimmed) == width and all(len(row.cells) == 1 for row in table.rows):
        return [_column(trimmed)]
    if width == 1 and len(trimmed) == 1 and table.separator is None:
        return [Row(trimmed[0].line_of(column), [cell]) for column, cell in enumerate(trimmed[0].cells)]
    # Empty cells within the width stay: they are erasures, or faults to name.
    rows = [
        short._replace(cells=row.cells[: max(width, len(short.cells))])
        for row, short in zip(table.rows, trimmed, strict=True)
    ]
    for row in rows:
        _require_width(table, row, width, what)
    return rows


def _trimmed(table: Table) -> list[Row]:
    return [row._replace(cells=filled(row.cells)) for row in table.rows] if table.separator else table.rows


def _column(rows: list[Row]) -> Row:
    return Row(rows[0].line, [row.cells[0] for row in rows], [row.line for row in rows])


def _gaps(table: Table) -> list[int]:
    """The empty lines between rows that are not in brackets."""
    comments = {row.line for row in table.skipped}
    between = (line for above, below in pairwise(table.rows) for line in range(above.line + 1, below.line))
    return [line for line in between if line not in comments] if table.separator else []


def _require_width(table: Table, row: Row, width: int, what: str) -> None:
    count = len(row.cells)
    if count == width:
        return
    for column, cell in enumerate(row.cells):
        if cell.lower() not in ERASED and not cell[0].isdigit():
            integer_at(row, column)  # a cell that is no number explains the count best
    hint = ""
    if count > width and (grouped := re.search(r"\b\d{1,3}[, ]\d{3}\b", _joined(table, row))):
        hint = f"; if {grouped[0]} is one number, write it with no thousands separator"
    entries = "1 entry" if count == 1 else f"{count} entries"
    raise refusal(row.line, f"{_text(table, row)} has {entries}, but {what} has {width}{hint}")


def _joined(table: Table, row: Row) -> str:
    return (table.separator or ",").join(filled(row.cells))


def _text(table: Table, row: Row) -> str:
    return quoted(_joined(table, row))
