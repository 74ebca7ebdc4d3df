"""The table of cells that every text format is read into, and what its header says about the columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.patterns import regex

T = TypeVar("T")
# A reader calls this with a sentence for the user, about anything that it skips or that could mean something else.
Note = Callable[[str], None]

_NO_CELLS: list[str] = []
_NUMBERED = regex(r"(\D*)([0-9]{1,9})[\])]?")


class Spelling(NamedTuple):
    """What a reader is told of the elements in a file."""

    field: Any = None  # the encoder's, in any spelling
    is_hexadecimal: bool = False
    order: int = 0  # of the field, where it is known without reading `field`
    longest_range: int = 2**24  # the most entries that a range such as 0..255 may stand for
    most_entries: int = 2**30  # that a sparse matrix may stand for


DECIMAL = Spelling()


class TextError(InputError):
    """A fault at a place in a text. The line counts from 1, and so does the column, which is a cell of that line."""

    line: int
    column: int | None
    cause: str


class Row(NamedTuple):
    line: int
    cells: list[str]
    lines: list[int] | None = None  # each cell's own line, where a row spans several
    columns: Sequence[int] | None = None  # each cell's index in its line, where cells were left out or reordered

    def line_of(self, index: int) -> int:
        return self.lines[index] if self.lines else self.line

    def place_of(self, index: int) -> tuple[int, int]:
        """The line and the column of a cell, both from 1. A cell that the row lacks is on its last line."""
        line = self.lines[min(index, len(self.lines) - 1)] if self.lines else self.line
        if self.columns and index < len(self.columns):
            return line, self.columns[index] + 1
        return line, (self.lines[:index].count(line) if self.lines else index) + 1

    def picked(self, indices: Sequence[int]) -> "Row":
        """These cells, which still know where they stood. One that the row lacks is empty."""
        last = len(self.cells) - 1
        cells = [self.cells[index] if index <= last else "" for index in indices]
        lines = self.lines and [self.lines[min(index, last)] for index in indices]
        is_plain = not (self.lines or self.columns)
        return Row(self.line, cells, lines, indices if is_plain else [self.place_of(at)[1] - 1 for at in indices])


@dataclass
class Table:
    rows: list[Row]
    header: Row | None = None
    separator: str | None = None  # None for text in brackets
    skipped: list[Row] = field(default_factory=list)  # lines with content that are no data, for the user to see
    blank: list[int] = field(default_factory=list)  # lines with only separators
    notes: list[str] = field(default_factory=list)

    def joined(self, row: Row) -> str:
        return (self.separator or ",").join(filled(row.cells))


class Located(list[T]):
    """Entries that know their cells, so that a fault which only the encoder can see is still placed in the text.

    `source` has a row for each entry, or is the one row that has a cell for each.
    """

    def __init__(self, entries: Iterable[T], source: list[Row] | Row) -> None:
        super().__init__(entries)
        self.source = _place(source) if isinstance(source, Row) else list(map(_place, source))

    def line_of(self, index: int) -> int:
        return self.source.line_of(index) if isinstance(self.source, Row) else self.source[index].line


def _place(row: Row) -> Row:
    """Without the cells' text, which takes more memory than the entries."""
    return Row(row.line, _NO_CELLS, row.lines, row.columns)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refusal(line: int, cause: str, column: int | None = None) -> TextError:
    error = TextError(f"line {line}: {cause}" if column is None else f"line {line}: entry {column}: {cause}")
    error.line = line
    error.column = column
    error.cause = cause
    return error


def filled(cells: list[str]) -> list[str]:
    """Without the empty cells that trailing separators leave."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def named_columns(labels: Sequence[str], names: Sequence[str]) -> list[int] | None:
    """Where each of `names` stands, if the labels name them all: `x`, `X`, `x coordinate` and `point_x` all name x."""
    places = [columns_named(labels, name) for name in names]
    columns = [found[0] for found in places if len(found) == 1]
    return columns if names and len(set(columns)) == len(names) else None


def columns_named(labels: Sequence[str], name: str) -> list[int]:
    cells = [cell.lower() for cell in labels]
    exact = [column for column, cell in enumerate(cells) if cell == name]
    return exact or [column for column, cell in enumerate(cells) if {name, name + "s"} & {*re.findall("[a-z]+", cell)}]


def numbered_columns(labels: Sequence[str], count: int) -> list[int] | None:
    """Where m0, m1, … stand, in that order, if `count` columns share a name, or none, and count up from 0 or 1."""
    stems: dict[str, list[tuple[int, int]]] = {}
    for column, cell in enumerate(labels):
        if match := _NUMBERED.fullmatch(cell.lower()):
            stems.setdefault(match[1], []).append((int(match[2]), column))
    runs = [sorted(run) for run in stems.values() if len(run) == count]
    if len(runs) != 1 or [number for number, _ in runs[0]] not in (list(range(count)), list(range(1, count + 1))):
        return None
    return [column for _, column in runs[0]]


def coordinate_names(variables: int) -> tuple[str, ...]:
    return ("x", "y", "z")[:variables] if variables <= 3 else ()


def counts_up(cells: Sequence[str]) -> bool:
    """0, 1, 2, …, as pandas numbers rows and columns that have no names."""
    return all(cell == str(number) for number, cell in enumerate(cells))
