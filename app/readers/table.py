"""What every text format is read into."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from planecode.algorithms.errors import InputError

T = TypeVar("T")
# Told of whatever has content and is not read as it stands.
Note = Callable[[str], None]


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
