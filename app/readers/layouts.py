"""Tables as Markdown, Macaulay2, Octave and MATLAB lay them out, made plain. Each line keeps its number."""

import re
from itertools import pairwise
from typing import NamedTuple

from planecode.app.readers.table import Row, refusal

_RULE = re.compile(r"\|?(?: *:?-+:? *\|)+(?: *:?-+:? *)?")
_COLUMNS = re.compile(r"Columns? ([0-9]{1,9})(?: (?:through|and) ([0-9]{1,9}))?:?")
_CAPTION = re.compile(r"\w+ =(?: GF\(.*)?|Array elements =|[0-9]+[×x][0-9]+ \w+ (?:matrix|array|(?:row|column) vector)")
_SCALE = re.compile(r"[0-9.]+(?:e[+-]?[0-9]+)? +\*|Common scale factor is .*")


class Layout(NamedTuple):
    lines: list[str]
    skipped: list[Row]
    separator: str | None = None
    header_line: int | None = None


def plain_layout(text: str) -> Layout:
    lines, skipped = text.split("\n"), []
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
    return _without_bars(lines, skipped) if "|" in text else Layout(lines, skipped)


def _joined_blocks(lines: list[str]) -> list[str]:
    """Octave and MATLAB print a wide matrix in blocks, each under the numbers of its columns."""
    headings = {index: found for index, line in enumerate(lines) if (found := _COLUMNS.fullmatch(line.strip()))}
    joined, first_rows, done = [""] * len(lines), None, 0
    for start, end in pairwise([*headings, len(lines)]):
        first, last = int(headings[start][1]), int(headings[start][2] or headings[start][1])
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


def _without_bars(lines: list[str], skipped: list[Row]) -> Layout:
    bare = [line.strip() for line in lines]
    barred = [index for index, line in enumerate(bare) if "|" in line]
    if barred[1:] and _RULE.fullmatch(bare[barred[1]]) and barred[1] == barred[0] + 1:
        for index in barred:
            lines[index] = "" if index == barred[1] else bare[index].removeprefix("|").removesuffix("|")
        return Layout(lines, skipped, "|", barred[0] + 1)
    framed = [index for index in barred if bare[index][0] == bare[index][-1] == "|" and len(bare[index]) > 1]
    for index in framed:
        lines[index] = bare[index][1:-1]
    return Layout(lines, skipped, "|" if any("|" in lines[index] for index in framed) else None)
