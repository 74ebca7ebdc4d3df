"""Tables with a comma, semicolon, tab or spaces between cells, and perhaps a title and a header above."""

import csv
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from planecode.algorithms.notation.grammar import element_names, is_root_name
from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.cells import is_data, is_value, marked, refuse_thousands, split_at_spaces
from planecode.app.readers.table import Row, Table, counts_up, filled, named_columns, numbered_columns, refusal

_DECLARED = regex(r'\s*"?sep=([,;\t|])"?[ ,;]*$', re.IGNORECASE | re.MULTILINE)
_COMMENT = regex(r"\s*(?:#(?![A-Z/0]{3})|//)")  # but not a spreadsheet's #N/A or #REF!
_DATA = regex(r"""[\s"',;?+-]*\d""")
_MOST_TITLES = 100
_QUOTED = regex(r'"[^"]*"')

_RULE = regex(r"\|?(?: *:?-+:? *\|)+(?: *:?-+:? *)?")
_COLUMNS = regex(r"Columns? ([0-9]{1,9})(?: (?:through|and) ([0-9]{1,9}))?:?")
_CAPTION = regex(r"\w+ =(?: GF\(.*)?|Array elements =|[0-9]+[×x][0-9]+ \w+ (?:matrix|array|(?:row|column) vector)")
_SCALE = regex(r"[0-9.]+(?:e[+-]?[0-9]+)? +\*|Common scale factor is .*")


def read_delimited(
    text: str,
    names: Sequence[str] = (),
    is_hexadecimal: bool = False,
    has_erasures: bool = False,
    is_ragged: bool = False,
) -> Table:
    """`names` are the columns that a header may name. The rows of a ragged table may have any lengths."""
    plain = _plain_lines(text)
    lines = {number: line for number, line in enumerate(plain.lines, 1) if line.strip()}
    if declared := _DECLARED.match(text):
        del lines[min(lines)]
    separator = declared[1] if declared else plain.separator or _separator(list(lines.values()), is_ragged)
    table = _read_lines(lines, separator, names)
    stated = _take_index(table, lines, has_erasures)
    if stated is None and table.rows:
        numbered = (at for at, row in enumerate(table.rows) if row.line == plain.header_line and counts_up(row.cells))
        stated = next(numbered, None)
    written = table.rows
    rows = list(map(marked, written)) if is_hexadecimal else written
    start, header = _start(rows, names) if stated is None else (stated + 1, written[stated])
    table.rows = rows[start:]
    table.header = header
    if is_hexadecimal and table.rows and len(first := written[start].cells) > 1 and numbered_columns(first, len(first)):
        table.notes.append(f"line {written[start].line} is read as hexadecimal, though it may be a header")
    if separator == "," and not is_hexadecimal:
        for row in table.rows:
            if is_data(row.cells):
                refuse_thousands(lines[row.line], row.line)
    is_named = header and named_columns(header.cells, names)
    table.skipped += plain.skipped + [row for row in written[:start] if not is_named or row != header]
    if header and not header.cells[0] and not is_named and not numbered_columns(header.cells, len(header.cells) - 1):
        table.notes.append("the first column has no name, and is read as data: remove it if it numbers the rows")
    return table


def _read_lines(lines: dict[int, str], separator: str, names: Sequence[str]) -> Table:
    table = Table([], separator=separator)
    started = False
    for number, line in lines.items():
        if comment := _COMMENT.match(line):
            row = Row(number, _cells(line[comment.end() :].replace('"', ""), separator, number))
            if started or not named_columns(row.cells, names):  # NumPy writes its header as a comment
                table.skipped.append(Row(number, [line.strip()]))
                continue
        else:
            row = Row(number, _cells(line, separator, number))
        if any(row.cells):
            table.rows.append(row)
            started = started or is_data(row.cells)
        else:
            table.blank.append(number)
    return table


def _take_index(table: Table, lines: dict[int, str], has_erasures: bool) -> int | None:
    """Removes pandas' index: 0, 1, 2, … under an empty header cell. Gives the header's place among the rows."""
    rows = table.rows
    for at, (header, below) in enumerate(pairwise(rows)):
        labels = filled(header.cells)
        # Where pandas prints a frame, only the indent shows the empty cell.
        is_indented = table.separator == " " and lines[header.line][:2] == "  " and len(labels) + 1 == len(below.cells)
        if is_indented and (counts_up(labels) or not any(map(is_value, labels))) and lines[below.line][0] == "0":
            labels = ["", *labels]
        if not labels[0] and all(labels[1:]) and counts_up([row.cells[0] for row in rows[at + 1 :]]):
            if has_erasures:
                table.notes.append("the first column is read as symbols: if it is pandas' index, give index=False")
                return None
            table.notes.append("the first column is pandas' index, and is not read")
            indexed = [header._replace(cells=labels), *rows[at + 1 :]]
            rows[at:] = [row.picked(range(1, len(row.cells))) for row in indexed]
            return at
        if is_data(header.cells) or at > _MOST_TITLES:
            break
    return None


def _separator(lines: list[str], is_ragged: bool) -> str:
    """What most rows of numbers have between their cells. A comma comes last: it may be part of a number."""
    sample = [line for line in lines[:200] if _DATA.match(line)] or lines[-200:]
    sample = [_QUOTED.sub("0", line).replace(",\t", ",").replace(";\t", ";") for line in sample]
    for candidates in ([line.strip().rstrip(" \t,;") for line in sample], [line.strip() for line in sample]):
        for separator in "\t;,":
            if 2 * sum(separator in line for line in candidates) >= max(len(candidates), 1):
                return separator
    # A row of one number has no separator, so the others decide. But 1,234 among them may be one number too.
    longer = [line for line in sample if not line.strip().removeprefix("-").isdecimal()]
    if is_ragged and 0 < len(longer) < len(sample) and not any(re.search(r"\d,\d{3}\b", line) for line in longer):
        return _separator(longer, is_ragged=False)
    # In words that are mostly erased, all the tabs may stand at the ends.
    return "\t" if sample and all(line.count("\t") > 1 and " " not in line for line in sample) else " "


def _cells(line: str, separator: str, number: int) -> list[str]:
    if separator == " ":
        line = " ".join(split_at_spaces(line))
    cells = line.split(separator)
    if '"' in line:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error as fault:
            raise refusal(number, str(fault)) from None
    return [cell.strip().strip("'") for cell in cells]


def _is_data(rows: list[Row], index: int) -> bool:
    """As `is_data`, except that a lone name such as t above a column of plain integers is its header."""
    cells = filled(rows[index].cells)
    if len(cells) == 1 and is_root_name(cells[0]) and index + 1 < len(rows):
        return any(element_names(cell) for row in rows[index + 1 :] for cell in row.cells)
    return is_data(cells) and not _is_prose(rows[index])


def _start(rows: list[Row], names: Sequence[str]) -> tuple[int, Row | None]:
    """The index of the first row of data, and the header above it.

    A row that may be faulty data counts as data, so that it is refused later and not skipped.
    """
    named = None
    first = len(rows)
    for index, row in enumerate(rows):
        values = sum(map(is_value, row.cells))
        if not values and named_columns(row.cells, names):
            named = index
        elif (values and named is not None) or _is_data(rows, index):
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
    return len(cells) == 1 and bool(re.search(r"\s[^\W\d]{2}", cells[0])) and not element_names(cells[0])


def _is_title(row: Row, width: int) -> bool:
    cells = filled(row.cells)
    values = sum(map(is_value, cells))
    return not values or (len(cells) != width and (2 * values < len(cells) or _is_prose(row)))


class _PlainLines(NamedTuple):
    lines: list[str]
    skipped: list[Row]
    separator: str | None = None
    header_line: int | None = None


def _plain_lines(text: str) -> _PlainLines:
    """Without the captions, blocks and bars of Markdown, Macaulay2, Octave and MATLAB. Lines keep their numbers."""
    lines = text.split("\n")
    skipped = []
    for index, line in enumerate(map(str.strip, lines)):
        if _SCALE.fullmatch(line):
            raise refusal(index + 1, "the entries are scaled, and so rounded: print them as integers, as mat2str does")
        if _CAPTION.fullmatch(line):
            skipped.append(Row(index + 1, [line]))
            lines[index] = ""
        elif line[:1].isdigit():
            break
    if "Column" in text:
        lines = _joined_blocks(lines)
    return _without_bars(lines, skipped) if "|" in text else _PlainLines(lines, skipped)


def _joined_blocks(lines: list[str]) -> list[str]:
    """Octave and MATLAB print a wide matrix in blocks, each under the numbers of its columns."""
    headings = {index: found for index, line in enumerate(lines) if (found := _COLUMNS.fullmatch(line.strip()))}
    joined = [""] * len(lines)
    first_rows = None
    done = 0
    for start, end in pairwise([*headings, len(lines)]):
        first = int(headings[start][1])
        last = int(headings[start][2] or headings[start][1])
        rows = [index for index in range(start + 1, end) if lines[index].strip()]
        first_rows = rows if first_rows is None else first_rows
        if first != done + 1 or len(rows) != len(first_rows):
            raise refusal(start + 1, f"this block must start at column {done + 1}, and have as many rows as the first")
        for index, target in zip(rows, first_rows, strict=True):
            if (count := len(lines[index].split())) != last - first + 1:
                raise refusal(index + 1, f"the row has {count} entries, but stands under columns {first} to {last}")
            joined[target] += " " + lines[index]
        done = last
    return lines[: min(headings)] + joined[min(headings) :] if headings else lines


def _without_bars(lines: list[str], skipped: list[Row]) -> _PlainLines:
    bare = [line.strip() for line in lines]
    barred = [index for index, line in enumerate(bare) if "|" in line]
    if barred[1:] and _RULE.fullmatch(bare[barred[1]]) and barred[1] == barred[0] + 1:
        for index in barred:
            lines[index] = "" if index == barred[1] else bare[index].removeprefix("|").removesuffix("|")
        return _PlainLines(lines, skipped, "|", barred[0] + 1)
    framed = [index for index in barred if bare[index][0] == bare[index][-1] == "|" and len(bare[index]) > 1]
    for index in framed:
        lines[index] = bare[index][1:-1]
    return _PlainLines(lines, skipped, "|" if any("|" in lines[index] for index in framed) else None)
