"""The table of cells that every text format is read into, and what its header says about the columns."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from planecode.algorithms.errors import InputError

T = TypeVar("T")
# Told of whatever has content and is not read as it stands.
Note = Callable[[str], None]

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})[\])]?")


class Spelling(NamedTuple):
    """What a reader is told of the elements in a file."""

    field: Any = None  # the encoder's, in any spelling
    is_hexadecimal: bool = False


DECIMAL = Spelling()


class Row(NamedTuple):
    line: int
    cells: list[str]
    lines: list[int] | None = None  # each cell's own line, where a row spans several

    def line_of(self, column: int) -> int:
        return self.lines[column] if self.lines else self.line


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


class Lined(list[T]):
    """Entries that know their lines, so that a fault which only the encoder can see is still placed in the file."""

    def __init__(self, entries: Iterable[T], lines: Iterable[int]) -> None:
        super().__init__(entries)
        self.lines = list(lines)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def refusal(line: int, cause: str) -> InputError:
    return InputError(f"line {line}: {cause}")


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
