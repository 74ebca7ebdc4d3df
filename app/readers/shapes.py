"""A file as points, messages, words, a list or a polynomial. An element that names the root stays text."""

from collections.abc import Sequence
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.patterns import regex
from planecode.algorithms.notation.printed import read_printed
from planecode.app.readers import columns
from planecode.app.readers.brackets import nested_lists, read_bracketed
from planecode.app.readers.cells import elements, marked, refuse_unmarked, symbols
from planecode.app.readers.delimited import read_delimited
from planecode.app.readers.literals import with_runs_split, without_source_code
from planecode.app.readers.pasted import report_other_fields, without_console
from planecode.app.readers.table import DECIMAL, Located, Note, Row, Spelling, Table, coordinate_names, quoted, refusal
from planecode.app.readers.text import NPY, as_text

_RANGE = r"\s*+\[?\s*+({0}{{1,400}})\s*+\.\.\s*+({0}{{1,400}})\s*+\]?[\s;]*+"
_RANGES = {10: regex(_RANGE.format("[0-9]")), 16: regex(_RANGE.format("[0-9a-fA-F]"))}

_NOTED_LINES = 5

_ROOTS_OF_UNITY = regex(rb"\s*roots_of_unity\s*\(")
_ROOTS_ELEMENTS = ("generator", "shift")


def read_points(data: bytes, note: Note, variables: int = 2, spelling: Spelling = DECIMAL) -> list[Any]:
    """A row of coordinates for each point."""
    names = coordinate_names(variables)
    table = _load_table(data, note, spelling, "points", names)
    if variables == 2 or (names and table.header):
        rows = columns.named_rows(table, note, names, "a pair (x, y)" if variables == 2 else "a point")
    else:
        rows = columns.numbered_rows(table, note, variables, "a point")
    return Located(map(elements, rows), rows)


def read_monomials(data: bytes, note: Note) -> list[Any]:
    table = _load_table(data, note, DECIMAL, "monomials", ("i", "j"))
    rows = columns.named_rows(table, note, ("i", "j"), "a pair (i, j)")
    return Located(map(elements, rows), rows)


def read_messages(data: bytes, note: Note, width: int | None, spelling: Spelling = DECIMAL) -> Any:
    """One message a row, or a single message as a column. If `width` is None, the text's own shape gives it."""
    if (array := _whole_array(data, width)) is not None:
        return array
    table = _load_table(data, note, spelling, "messages", width=width)
    rows = columns.numbered_rows(table, note, width or columns.apparent_width(table), "a message")
    return Located(map(elements, rows), rows)


def read_words(data: bytes, note: Note, width: int | None, spelling: Spelling = DECIMAL) -> Any:
    """As messages, but an empty cell, ?, --, NaN or null is an erased symbol."""
    if (array := _whole_array(data, width)) is not None:
        return array
    table = _load_table(data, note, spelling, "words", width=width)
    _note_empty_lines(table, note, "symbol", "write ? for what is erased")
    if width is None:
        width = columns.apparent_width(table)
        if any(len(row.cells) > width for row in table.rows):
            note("the empty cells at the end of the rows are not read: write ? for what is erased")
    rows = columns.numbered_rows(table, note, width, "a word")
    return Located(map(symbols, rows), rows)


def read_rows(data: bytes, note: Note, member: str, spelling: Spelling = DECIMAL) -> list[Any]:
    """Rows that are all as long as the first."""
    table = _load_table(data, note, spelling, member)
    rows = columns.trimmed(table)
    if table.header:
        rows = columns.numbered_rows(table, note, columns.apparent_width(table), "a row")
    for row in rows:
        if len(row.cells) != (width := len(rows[0].cells)):
            raise refusal(row.line, f"this row has {len(row.cells)} entries, but the first has {width}")
    if gaps := columns.gaps(table):
        note(f"line {gaps[0]} is empty: the rows above and below it are read as one matrix")
    return Located(map(elements, rows), rows)


def read_list(data: bytes, note: Note, member: str = "", spelling: Spelling = DECIMAL) -> list[Any]:
    """One row, one column, or a range such as 0..255."""
    base = 16 if spelling.is_hexadecimal else 10
    if not data.startswith(NPY) and (bounds := _RANGES[base].fullmatch(as_text(data))):
        first = int(bounds[1], base)
        last = int(bounds[2], base)
        if not 0 <= last - first < (most := spelling.longest_range):
            raise InputError(f"the range {bounds[0].strip():.60} must rise, and have at most {most} entries")
        return list(range(first, last + 1))
    table = _load_table(data, note, spelling, member)
    rows = columns.trimmed(table)
    if len(rows) == 1:
        (row,) = columns.numbered_rows(table, note, len(rows[0].cells), "the list") if table.header else rows
    elif wrapped := columns.surely_continued(table):
        row = wrapped
        columns.note_continued(row, note, "one list")
    else:
        for row in rows:
            columns.require_width(table, row, 1, "a row of a list that is written as a column")
        _note_empty_lines(table, note, "number", "write 0 for a zero")
        row = columns.as_column(rows)
    return Located(elements(row), row)


def read_element(data: bytes, note: Note, spelling: Spelling = DECIMAL) -> Any:
    found = read_list(data, note, spelling=spelling)
    if len(found) != 1:
        raise InputError(f"there are {len(found)} entries, but one element is wanted")
    return found[0]


def read_univariate(data: bytes, note: Note, member: str, spelling: Spelling = DECIMAL) -> list[Any] | str:
    """A list of coefficients, or text in x."""
    return _expression(data, note, spelling, member, 1) or read_list(data, note, member, spelling)


def read_modulus(data: bytes, note: Note, spelling: Spelling = DECIMAL) -> Any:
    """A field's modulus: text in any one letter, coefficients, or one integer."""
    modulus = read_univariate(data, note, "modulus", spelling._replace(field=None))
    return modulus[0] if len(modulus) == 1 else modulus


def read_polynomial(
    data: bytes, note: Note, variables: int = 2, spelling: Spelling = DECIMAL, member: str = "polynomial"
) -> Any:
    """Text, or coefficients in lists that are nested as deep as there are variables."""
    if variables == 1:
        return read_univariate(data, note, member, spelling)
    if expression := _expression(data, note, spelling, member, variables):
        if isinstance(expression, str):
            return expression
        return [expression] if variables == 2 else f"{len(expression)}  {' '.join(map(str, expression))}"
    if variables > 2:
        return nested_lists(_load_text(data, note, spelling)[0], member, spelling.is_hexadecimal)
    table = _load_table(data, note, spelling, member)
    if gaps := columns.gaps(table):
        raise refusal(gaps[0], "an empty row is ambiguous, since each row is a power of y: write 0 there, or remove it")
    rows = columns.trimmed(table)
    if table.header and len({len(row.cells) for row in rows}) == 1 and len(rows[0].cells) > 1:
        rows = columns.numbered_rows(table, note, len(rows[0].cells), "a row")
    columns.note_counting_row(table, rows, note, "the coefficients of y^0")
    if len(rows) == 1 and len(set(rows[0].lines or ())) > 1:
        note("the numbers in one pair of brackets are one row, the coefficients of y^0, whatever lines they are on")
    return Located(map(elements, rows), rows)


def _expression(data: bytes, note: Note, spelling: Spelling, member: str, variables: int) -> list[Any] | str | None:
    """Polynomial text, the coefficients in FLINT's text, or None for a table.

    A modulus stays as it was printed: the reader of fields checks it against the prime field.
    """
    from planecode.app.readers.expression import read_expression

    if data.startswith(NPY):
        return None
    notes: list[str] = []  # held back, since the reader of tables would give them again
    text, commands = _load_text(data, notes.append, spelling)
    polynomial: list[Any] | str | None = None
    if not spelling.is_hexadecimal and isinstance((printed := read_printed(text, member)).polynomial, list):
        notes.append("this is read as FLINT's text, which starts with the length: commas keep every number")
        report_other_fields(printed.field or "", spelling.field, notes.append)
        polynomial = text.strip() if member == "modulus" else elements(Row(1, printed.polynomial))
    elif polynomial := read_expression(text, notes.append, member, variables):
        polynomial = polynomial if member == "modulus" else read_printed(polynomial, member).polynomial
        if spelling.is_hexadecimal:
            notes.append("--hex does not apply to polynomial text, whose numbers are decimal unless they have 0x")
    if polynomial:
        _note_skipped(Table([], skipped=commands, notes=notes), note)
    return polynomial


def _whole_array(data: bytes, width: int | None) -> Any:
    """Rows in a .npy file stay an array: as cells they would take a hundred times the memory."""
    if not data.startswith(NPY):
        return None
    from planecode.app.readers.npy import read_array

    array = read_array(data)
    return array if array.shape[1:] == (width,) and array.dtype.kind in "iu" else None


def _note_empty_lines(table: Table, note: Note, noun: str, advice: str) -> None:
    if empty := sorted({*columns.gaps(table), *table.blank}):
        more = {1: "", 2: f", nor is line {empty[-1]}"}.get(len(empty), f", nor are {len(empty) - 1} more such lines")
        note(f"line {empty[0]} holds no {noun} and is not read{more}: {advice}")


def _load_text(data: bytes, note: Note, spelling: Spelling) -> tuple[str, list[Row]]:
    """The data, and the commands that stood around it."""
    text = as_text(data)
    report_other_fields(text, spelling.field, note)
    return without_console(text, note)


def _load_table(
    data: bytes, note: Note, spelling: Spelling, member: str, names: Sequence[str] = (), width: int | None = None
) -> Table:
    """The content decides the format, never the file's name. `width` is that of a message or a word."""
    if data.startswith(NPY):
        from planecode.app.readers.npy import read_npy  # NumPy would slow down --help

        table = read_npy(data)
    else:
        text, commands = _load_text(data, note, spelling)
        text = without_source_code(text)
        if member in ("messages", "words"):
            text = with_runs_split(text, width, spelling, note)
        if bracketed := read_bracketed(text, names, member):
            table = bracketed
            table.rows = list(map(marked, table.rows)) if spelling.is_hexadecimal else table.rows
        else:
            table = read_delimited(
                text,
                names,
                spelling.is_hexadecimal,
                has_erasures=member == "words",
                is_ragged=member in ("equation", "polynomial"),
            )
        if not spelling.is_hexadecimal:
            refuse_unmarked(table, note, spelling.order)
        table.skipped = sorted(table.skipped + commands, key=lambda row: row.line)
    if not any(row.cells for row in table.rows):
        raise InputError("there are no numbers in it")
    _note_skipped(table, note)
    return table


def _note_skipped(table: Table, note: Note) -> None:
    for row in table.skipped[:_NOTED_LINES]:
        note(f"line {row.line} is not read as data: {quoted(table.joined(row))}")
    if rest := table.skipped[_NOTED_LINES:]:
        note(f"nor are {len(rest)} more lines of title or comment, the last being line {rest[-1].line}")
    for text in table.notes[:_NOTED_LINES]:
        note(text)


def read_axis(data: bytes, note: Note, member: str, spelling: Spelling = DECIMAL) -> Any:
    if not (start := _ROOTS_OF_UNITY.match(data)):
        return read_list(data, note, member, spelling)
    inside = data[start.end() :].decode(errors="replace").rstrip()
    if not inside.endswith(")"):
        raise InputError("roots_of_unity( is not closed: write it as in roots_of_unity(16,bit_reversed)")
    count, *options = (part.strip() for part in inside[:-1].split(","))
    roots: dict[str, Any] = {"roots_of_unity": count}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if name in roots:
            raise InputError(f"roots_of_unity has {name} twice")
        if name == "bit_reversed" and value.lower() in ("", "true", "false"):
            roots[name] = value.lower() != "false"
        elif name in _ROOTS_ELEMENTS and value:
            roots[name] = read_element(value.encode(), note, spelling)
        else:
            raise InputError(f"roots_of_unity has {quoted(option)}, but takes bit_reversed, generator=… and shift=…")
    return roots
