"""What every text format is read into."""

from dataclasses import dataclass, field
from typing import NamedTuple

from planecode.algorithms.errors import InputError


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
