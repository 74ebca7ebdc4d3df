"""What the names of a table's columns say about their order."""

import re
from collections.abc import Sequence

_NUMBERED = re.compile(r"(\D*)([0-9]{1,9})[\])]?")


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
