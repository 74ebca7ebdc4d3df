"""From a file's bytes to its text or its table. The content decides the format, never the file's name."""

from collections.abc import Sequence

from planecode.algorithms.errors import InputError
from planecode.app.readers.bracketed import read_bracketed
from planecode.app.readers.decoding import NPY, decode
from planecode.app.readers.delimited import read_delimited
from planecode.app.readers.hexadecimal import marked, refuse_unmarked
from planecode.app.readers.named_fields import report_other_fields
from planecode.app.readers.pasted import without_console
from planecode.app.readers.table import Note, Row, Spelling, Table, quoted

_NOTED_LINES = 5


def load_text(data: bytes, note: Note, spelling: Spelling) -> tuple[str, list[Row]]:
    """The data, and the commands that stood around it."""
    text = decode(data)
    report_other_fields(text, spelling.field, note)
    return without_console(text, note)


def load_table(data: bytes, note: Note, spelling: Spelling, member: str, names: Sequence[str] = ()) -> Table:
    if data.startswith(NPY):
        from planecode.app.readers.npy import read_npy  # NumPy would slow down --help

        table = read_npy(data)
    else:
        text, commands = load_text(data, note, spelling)
        if bracketed := read_bracketed(text, names, member):
            table = bracketed
            table.rows = list(map(marked, table.rows)) if spelling.is_hexadecimal else table.rows
        else:
            table = read_delimited(text, names, spelling.is_hexadecimal, has_erasures=member == "words")
        if not spelling.is_hexadecimal:
            refuse_unmarked(table, note)
        table.skipped = sorted(table.skipped + commands, key=lambda row: row.line)
    if not any(row.cells for row in table.rows):
        raise InputError("there are no numbers in it")
    note_skipped(table, note)
    return table


def note_skipped(table: Table, note: Note) -> None:
    for row in table.skipped[:_NOTED_LINES]:
        note(f"line {row.line} is not read as data: {quoted(table.joined(row))}")
    if rest := table.skipped[_NOTED_LINES:]:
        note(f"nor are {len(rest)} more lines of title or comment, the last being line {rest[-1].line}")
    for text in table.notes[:_NOTED_LINES]:
        note(text)
