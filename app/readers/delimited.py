"""Tables with a comma, semicolon, tab or spaces between cells, and perhaps a title and a header above."""

import csv
import re
from collections.abc import Sequence

from planecode.app.readers.cells import is_value, refuse_thousands
from planecode.app.readers.table import Row, Table, filled, refusal

_DECLARED = re.compile(r'\s*"?sep=([,;\t|])"?[ ,;]*$', re.IGNORECASE | re.MULTILINE)
_COMMENT = re.compile(r"\s*(?:#(?![A-Z/0]{3})|//)")  # but not a spreadsheet's #N/A or #REF!
_DATA = re.compile(r"""[\s"',;?+-]*\d""")
_NUMBERED = re.compile(r"(\D+)([0-9]{1,9})[\])]?")
_QUOTED = re.compile(r'"[^"]*"')


def read_delimited(text: str, names: Sequence[str] = ()) -> Table:
    """`names` are the columns that a header may name."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    declared = _DECLARED.match(text)
    separator = declared[1] if declared else _separator([line for _, line in lines])
    rows: list[Row] = []
    comments, blank = [], []
    started = False
    for number, line in lines[1 if declared else 0 :]:
        if comment := _COMMENT.match(line):
            row = Row(number, _cells(line[comment.end() :].replace('"', ""), separator, number))
            if started or not named_columns(row, names):  # NumPy writes its header as a comment
                comments.append(Row(number, [line.strip()]))
                continue
        else:
            row = Row(number, _cells(line, separator, number))
        if any(row.cells):
            rows.append(row)
            started = started or _all_values(row)
        else:
            blank.append(number)
    start, header = _start(rows, names)
    if separator == ",":
        written = dict(lines)
        for row in filter(_all_values, rows[start:]):
            refuse_thousands(written[row.line], row.line)
    titles = [row for row in rows[:start] if row is not header or not named_columns(row, names)]
    return Table(rows[start:], header, separator, sorted(titles + comments), blank)


def named_columns(header: Row, names: Sequence[str]) -> list[int] | None:
    """Where each of `names` stands, if the row names them all: `x`, `X`, `x coordinate` and `point_x` all name x."""
    places = [columns_named(header, name) for name in names]
    columns = [found[0] for found in places if len(found) == 1]
    return columns if names and len(set(columns)) == len(names) else None


def columns_named(header: Row, name: str) -> list[int]:
    cells = [cell.lower() for cell in header.cells]
    exact = [column for column, cell in enumerate(cells) if cell == name]
    return exact or [column for column, cell in enumerate(cells) if {name, name + "s"} & {*re.findall("[a-z]+", cell)}]


def numbered_columns(header: Row, count: int) -> list[int] | None:
    """Where m0, m1, … stand, in that order, if `count` columns share a name and count up from 0 or 1."""
    stems: dict[str, list[tuple[int, int]]] = {}
    for column, cell in enumerate(header.cells):
        if match := _NUMBERED.fullmatch(cell.lower()):
            stems.setdefault(match[1], []).append((int(match[2]), column))
    runs = [sorted(run) for run in stems.values() if len(run) == count]
    if len(runs) != 1 or [number for number, _ in runs[0]] not in (list(range(count)), list(range(1, count + 1))):
        return None
    return [column for _, column in runs[0]]


def _separator(lines: list[str]) -> str:
    """What most rows of numbers have between their cells. A comma comes last: it may be part of a number."""
    sample = [line for line in lines[:200] if _DATA.match(line)] or lines[-200:]
    sample = [_QUOTED.sub("0", line).replace(",\t", ",").replace(";\t", ";") for line in sample]
    for candidates in ([line.strip().rstrip(" \t,;") for line in sample], [line.strip() for line in sample]):
        for separator in "\t;,":
            if 2 * sum(separator in line for line in candidates) >= max(len(candidates), 1):
                return separator
    # In words that are mostly erased, all the tabs may stand at the ends.
    return "\t" if sample and all(line.count("\t") > 1 and " " not in line for line in sample) else " "


def _cells(line: str, separator: str, number: int) -> list[str]:
    if separator == " ":
        line = re.sub(r"[ \t]+", " ", line.strip())
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as fault:
            raise refusal(number, str(fault)) from None
    return [cell.strip().strip("'") for cell in cells]


def _all_values(row: Row) -> bool:
    return "".join(row.cells).isdecimal() or all(is_value(cell) for cell in row.cells if cell)


def _start(rows: list[Row], names: Sequence[str]) -> tuple[int, Row | None]:
    """The first row of data, and the header. A row that may be faulty data counts as data, and is refused later."""
    named = None
    first = len(rows)
    for index, row in enumerate(rows):
        values = sum(map(is_value, row.cells))
        if not values and named_columns(row, names):
            named = index
        elif (values and named is not None) or (_all_values(row) and not _is_prose(row)):
            first = index
            break
    if named is not None:
        return named + 1, rows[named]
    if first == len(rows):  # every row has text, perhaps a label
        first = next((index for index, row in enumerate(rows) if any(map(is_value, row.cells))), 0)
        if not first:
            return 0, None
    width = len(filled(rows[first].cells))
    above = rows[first - 1] if first else None
    if above and not any(map(is_value, above.cells)) and len(filled(above.cells)) == width:
        return first, above
    return next((index for index, row in enumerate(rows[:first]) if not _is_title(row, width)), first), None


def _is_prose(row: Row) -> bool:
    """A title in one cell may start with a number: `64 points on a curve`."""
    cells = filled(row.cells)
    return len(cells) == 1 and bool(re.search(r"\s[^\W\d]{2}", cells[0]))


def _is_title(row: Row, width: int) -> bool:
    cells = filled(row.cells)
    values = sum(map(is_value, cells))
    return not values or (len(cells) != width and (2 * values < len(cells) or _is_prose(row)))
