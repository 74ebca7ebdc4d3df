"""Lists in brackets: JSON, NDJSON, and what Sage, Magma, PARI and NumPy print.

One parser reads them all, since `json` knows only the first and cannot name the line of a value.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planecode.app.readers.cells import integers, is_value, refuse_thousands
from planecode.app.readers.table import Row, Table, quoted, refusal

MAX_DEPTH = 32
_CLOSERS = {"[": "]", "(": ")", "<": ">", "{": "}", "{@": "@}"}
_OPENING = re.compile(
    r"[ \t]*(?:\w+ ?:?= *)?(?:(?:(?:np\.)?array|matrix|vector|Mat|Vecsmall)(?=\()|GF(?=\(\[))?(?=[\[(<{])"
)
_SURELY_DATA = re.compile(r'[\[(<{@\s]+(?:$|"|-?\d+\s*[,;])')
_TOKEN = re.compile(
    r"""(?P<flat>\[[0-9]++(?:,\ ?[0-9]++)*+\])   # the common row, taken in one step
      | (?P<space>(?:\s|(?://|\#\ |\\\\)[^\n]*+)++
          | ,\s*+(?:dtype|order)=[\w^*]++(?=\))   # after an array of NumPy or galois
          | (?<=\()GF\([0-9^]++\),(?=\ ?\[) | GF\([0-9^,\ ]++\)\ ?\|)   # the field, in Sage's and Magma's input
      | (?P<transpose>~)
      | (?P<open>\{@|[\[(<{]) | (?P<close>@\}|[\])>}]) | (?P<mark>[,;:])
      | (?P<text>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')
      | (?P<word>[^\s\[\](){}<>,;:"~@]++)
      | (?P<stray>.)""",
    re.VERBOSE,
)


class _Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass
class _List:
    line: int
    items: list["_Token | _List | Row"] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)  # what stands between the items: , ; : or a space
    braces: bool = False

    @property
    def is_object(self) -> bool:
        return self.braces and ":" in self.marks


_Node = _Token | _List | Row


def read_bracketed(text: str, names: Sequence[str] = (), member: str = "") -> Table | None:
    """None if the text is not in brackets. `member` names the list to take from an object, `names` its columns."""
    lines = text.split("\n")
    ends_in_bracket = text.rstrip(" \t\n;,~").endswith(tuple(_CLOSERS.values()))
    for index, line in enumerate(lines):
        if (opening := _OPENING.match(line)) and (ends_in_bracket or _SURELY_DATA.match(line, opening.end())):
            body = "\n".join([line[opening.end() :], *lines[index + 1 :]])
            table = _table(_parse(_tokens(body, index + 1), index + 1, None, 0), names, member)
            table.skipped = [Row(n, [title.strip()]) for n, title in enumerate(lines[:index], 1) if title.strip()]
            return table
        if is_value(line.strip()):
            break
    return None


def read_nested(text: str, member: str) -> Any:
    """Lists of integers, nested to any depth."""

    def lists(node: _Node) -> Any:
        if isinstance(node, _List):
            return lists(_member(node, member)) if node.is_object else list(map(lists, node.items))
        return integers(node) if isinstance(node, Row) else integers(Row(node.line, [node.text]))[0]

    top = _parse(_tokens(text, 1), 1, None, 0)
    if len(top.items) != 1:
        raise refusal(1, "a polynomial in more than two variables is text, or one list of nested lists")
    return lists(top.items[0])


def _tokens(text: str, line: int) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        kind, found = match.lastgroup or "", match[0]
        if kind == "stray":
            raise refusal(line, f"{quoted(found)} is out of place")
        if found in ("...", "…"):
            raise refusal(line, "'...' stands for entries that were left out: print or save all of them")
        if kind == "text":
            yield _Token(kind, found[1:-1].strip(), line)
        elif kind != "space":
            yield _Token(kind, found, line)
        line += found.count("\n")


def _parse(tokens: Iterator[_Token], line: int, opener: str | None, depth: int) -> _List:
    if depth > MAX_DEPTH:
        raise refusal(line, f"brackets are nested more than {MAX_DEPTH} deep")
    result = _List(line, braces=opener == "{")
    mark = " "
    for token in tokens:
        if token.kind == "close":
            if opener is None or token.text != _CLOSERS[opener]:
                raise refusal(token.line, f"{quoted(token.text)} closes nothing that is open")
            return result
        if token.kind == "transpose":  # PARI prints it after a column, which is read as a row is
            if result.items and isinstance(last := result.items[-1], _List) and {",", ";"} <= set(last.marks):
                raise refusal(token.line, "~ would transpose this matrix: write its rows as they are meant")
            continue
        if token.kind == "mark":
            if (mark != " " and (opener or token.text != ";")) or not result.items:  # GAP ends with ;;
                raise refusal(token.line, f"a value is missing before {quoted(token.text)}")
            mark = token.text
            continue
        if result.items:
            result.marks.append(mark)
        mark = " "
        if token.kind == "open":
            result.items.append(_parse(tokens, token.line, token.text, depth + 1))
        elif token.kind == "flat":
            refuse_thousands(token.text, token.line)
            result.items.append(Row(token.line, token.text[1:-1].replace(" ", "").split(",")))
        else:
            result.items.append(token)
    if opener is not None:
        raise refusal(line, f"{quoted(opener)} is never closed")
    return result


def _table(top: _List, names: Sequence[str], member: str) -> Table:
    node: _Node = top
    while isinstance(node, _List):
        if node.is_object:
            members = _members(node)
            if names and all(name in members for name in names):
                return _columns(node, [members[name] for name in names], names)
            node = _member(node, member)
        elif len(node.items) == 1 and not isinstance(node.items[0], _Token):
            node = node.items[0]
        else:
            break
    if isinstance(node, _List) and ";" in node.marks and all(isinstance(item, _Token) for item in node.items):
        return Table([_row(part, names) for part in _matrix_rows(node)])
    if isinstance(node, _List) and not any(isinstance(item, _Token) for item in node.items):
        return Table([_row(item, names) for item in node.items])
    return Table([_row(node, names)])


def _members(node: _List) -> dict[str, _Node]:
    keys = [key.text.lower() for key in node.items[::2] if isinstance(key, _Token)]
    if node.marks != [":", ","] * (len(keys) - 1) + [":"] or 2 * len(set(keys)) != len(node.items):
        raise refusal(node.line, 'an object must be {"name": value, …}, with each name once')
    return dict(zip(keys, node.items[1::2], strict=True))


def _member(node: _List, name: str) -> _Node:
    members = _members(node)
    if name.lower() in members:
        return members[name.lower()]
    if len(members) == 1:
        return next(iter(members.values()))
    raise refusal(node.line, f"the object has no member {quoted(name)}, only {quoted(', '.join(members))}")


def _columns(node: _List, columns: list[_Node], names: Sequence[str]) -> Table:
    """{"x": […], "y": […]}, or one point as {"x": 1, "y": 2}."""
    lists = [_row(column, ()) for column in columns]
    if len({len(column.cells) for column in lists}) > 1:
        raise refusal(node.line, f"{' and '.join(names)} have different numbers of entries")
    return Table(
        [
            Row(lists[0].line_of(index), list(cells), [column.line_of(index) for column in lists])
            for index, cells in enumerate(zip(*(column.cells for column in lists), strict=True))
        ]
    )


def _matrix_rows(node: _List) -> list[_List]:
    """PARI's [1,2;3,4]."""
    rows: list[_List] = []
    for mark, item in zip([";", *node.marks], node.items, strict=True):
        if mark == ";":
            rows.append(_List(item.line))
        else:
            rows[-1].marks.append(mark)
        rows[-1].items.append(item)
    return rows


def _row(node: _Node, names: Sequence[str]) -> Row:
    if isinstance(node, Row):
        return node
    if isinstance(node, _Token):
        return Row(node.line, [node.text])
    items = node.items
    if node.is_object:
        members = _members(node)
        if not names and len(members) == 1:
            return _row(items[1], names)
        if not names or not all(name in members for name in names):
            raise refusal(node.line, f"expected {' and '.join(names) or 'a list'}, not {quoted(', '.join(members))}")
        items = [members[name] for name in names]
    tokens = [item for item in items if isinstance(item, _Token)]
    if len(tokens) < len(items):
        odd = next(item for item in items if isinstance(item, _Token) != isinstance(items[0], _Token) or not tokens)
        if stray := next((token for token in tokens if not is_value(token.text)), None):
            raise refusal(stray.line, f"{quoted(stray.text)} is out of place")
        raise refusal(odd.line, "numbers and lists are mixed, or nested too deep: expected a list of rows of numbers")
    row = Row(node.line, [token.text for token in tokens], [token.line for token in tokens])
    return row if node.is_object else _plain(row, set(node.marks))


def _plain(row: Row, marks: set[str]) -> Row:
    if marks == {":"}:  # Sage and Magma print a point of a curve as (x : y : 1)
        if row.cells[2:] != ["1"]:
            raise refusal(row.line, f"({' : '.join(row.cells):.60}) is not an affine point (x : y : 1)")
        return row._replace(cells=row.cells[:2])
    if len(marks) > 1 and all(map(is_value, row.cells)):  # otherwise the cell that is no number says more
        raise refusal(row.line, "a list mixes separators, which is ambiguous: write 1234, not 1 234 or 1,234")
    return row
