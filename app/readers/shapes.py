"""A file as points, messages, words, a list or a polynomial. The content decides the format, never the file's name."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise

from planecode.algorithms.errors import InputError
from planecode.app.readers.bracketed import read_bracketed
from planecode.app.readers.cells import ERASED, integer_at, integers, symbols
from planecode.app.readers.decoding import decode
from planecode.app.readers.delimited import columns_named, named_columns, read_delimited
from planecode.app.readers.table import Row, Table, filled, quoted, refusal

# Told of each line that has content and is not read as data.
Note = Callable[[str], None]

MAX_RANGE = 2**24
_NPY = b"\x93NUMPY"
_RANGE = re.compile(rb"\s*\[?\s*([0-9]{1,400})\s*\.\.\s*([0-9]{1,400})\s*\]?\s*")
_NOTED_LINES = 5


def read_points(data: bytes, note: Note) -> list[list[int]]:
    return _pairs(data, note, "points", ("x", "y"))


def read_monomials(data: bytes, note: Note) -> list[list[int]]:
    return _pairs(data, note, "monomials", ("i", "j"))


def read_messages(data: bytes, note: Note, width: int) -> list[list[int]]:
    """One message a row, or a single message as a column."""
    return [integers(row) for row in _rows(_table(data, note, "messages"), width, "a message")]


def read_words(data: bytes, note: Note, width: int) -> list[list[int | None]]:
    """As messages, but an empty cell, ? or null is an erased symbol."""
    table = _table(data, note, "words")
    if table.separator and (gap := _gap(table)):
        note(f"line {gap} holds no symbol, and is not counted as a word")
    return [symbols(row) for row in _rows(table, width, "a word")]


def read_list(data: bytes, note: Note, member: str = "") -> list[int]:
    """One row, one column, or a range such as 0..255."""
    if bounds := _RANGE.fullmatch(data):
        first, last = map(int, bounds.groups())
        if not 0 <= last - first < MAX_RANGE:
            raise InputError(f"the range {first}..{last} must rise, and have at most {MAX_RANGE} entries")
        return list(range(first, last + 1))
    table = _table(data, note, member)
    rows = _trimmed(table)
    if len(rows) == 1:
        return integers(rows[0])
    for row in rows:
        _require_width(table, row, 1, "a row of a list that is written as a column")
    return integers(_column(rows))


def read_polynomial(data: bytes, note: Note) -> list[list[int]] | str:
    """Rows of coefficients, or text in x and y, which is left to the polynomial parser."""
    if not data.startswith(_NPY):
        text = decode(data).strip().removesuffix(";")
        one_expression = re.search(r"[*^+]", text) or "\n" not in text
        if one_expression and re.search(r"[xy]|\d *[*^+]", text) and not re.search(r"[,;\[{]", text):
            return " ".join(text.split())
    table = _table(data, note, "polynomial")
    if table.separator and (gap := _gap(table)):
        raise refusal(gap, "an empty row is ambiguous, since each row is a power of y: write 0 there, or remove it")
    return [integers(row) for row in _trimmed(table)]


def _table(data: bytes, note: Note, member: str, names: Sequence[str] = ()) -> Table:
    if data.startswith(_NPY):
        from planecode.app.readers.npy import read_npy  # NumPy would slow down --help

        table = read_npy(data)
    else:
        text = decode(data)
        table = read_bracketed(text, names, member) or read_delimited(text, names)
    if not any(row.cells for row in table.rows):
        raise InputError("there are no numbers in it")
    for row in table.skipped[:_NOTED_LINES]:
        note(f"line {row.line} is not read as data: {_text(table, row)}")
    if rest := table.skipped[_NOTED_LINES:]:
        note(f"nor are {len(rest)} more lines of title or comment, the last being line {rest[-1].line}")
    return table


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
    return pairs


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


def _gap(table: Table) -> int | None:
    """The first empty line between two rows."""
    comments = {row.line for row in table.skipped}
    between = (line for above, below in pairwise(table.rows) for line in range(above.line + 1, below.line))
    return next((line for line in between if line not in comments), None)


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
