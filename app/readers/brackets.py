"""Lists in brackets: JSON, NDJSON, and what Sage, Magma, GAP, PARI and NumPy print.

One parser reads them all, since `json` knows only the first and cannot name the line of a value.
"""

import json
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from planecode.algorithms.notation.grammar import GAP
from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.cells import elements, is_data, is_value, marked, refuse_thousands
from planecode.app.readers.table import Row, Table, counts_up, numbered_columns, quoted, refusal

MAX_DEPTH = 32
_CLOSERS = {"[": "]", "(": ")", "<": ">", "{": "}", "{@": "@}"}
_PIECE = rf"""(?:{GAP.replace(" ", "[ ]")}|[^\s\[\](){{}}<>,;:"~@])++"""
_WORD = rf"{_PIECE}(?:(?:\s++[-−+*^]\s++|(?<=[+*^])\s++){_PIECE})*+"  # an element may have spaces around its operators
_TOKEN = regex(
    r"""(?P<flat>\[[0-9]++(?:,\ ?[0-9]++)*+\])   # the common row, taken in one step
      | (?P<comment>(?://|\#\ |\\\\)[^\n]*+)
      | (?P<space>\s++
          | ,\s*+(?:dtype|order)=[\w^*.]++(?=\))   # after an array of NumPy or galois
          | (?<=\()GF\([^()\[\]\n]{1,200}+\),(?=\ ?\[) | GF\([0-9^,\ ]++\)\ ?\|)   # the field, in Sage and Magma
      | (?P<transpose>~)
      | (?P<open>\{@|[\[(<{]) | (?P<close>@\}|[\])>}]) | (?P<mark>[,;:])
      | (?P<text>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')
      | (?P<word>WORD)
      | (?P<stray>.)""".replace("WORD", _WORD),
    re.VERBOSE,
)

_OPENING = regex(
    r"[ \t]*(?:\w+ ?:?= *)?(?:(?:(?:np\.)?array|[mM]atrix|vector|Mat|Vecsmall)(?=\()|GF(?=\(\[))?(?=[\[(<{])"
)
_SURELY_DATA = regex(r'[\[(<{@\s]+(?:$|"|-?\d+\s*[,;])')


class Token(NamedTuple):
    kind: str
    text: str
    line: int


@dataclass
class List:
    line: int
    items: list["Token | List | Row"] = field(default_factory=list)
    marks: list[str] = field(default_factory=list)  # what stands between the items: , ; : or a space
    braces: bool = False

    @property
    def is_object(self) -> bool:
        return self.braces and ":" in self.marks

    def members(self) -> dict[str, "Node"]:
        keys = [key.text.lower() for key in self.items[::2] if isinstance(key, Token)]
        if self.marks != [":", ","] * (len(keys) - 1) + [":"] or 2 * len(set(keys)) != len(self.items):
            raise refusal(self.line, 'an object must be {"name": value, …}, with each name once')
        return dict(zip(keys, self.items[1::2], strict=True))

    def matrix_rows(self) -> list["List"]:
        """PARI's [1,2;3,4]."""
        rows: list[List] = []
        for mark, item in zip([";", *self.marks], self.items, strict=True):
            if mark == ";":
                rows.append(List(item.line))
            else:
                rows[-1].marks.append(mark)
            rows[-1].items.append(item)
        return rows


Node = Token | List | Row


def parse(text: str, line: int) -> tuple[List, list[Row]]:
    """All that stands in the text as one list, and the comments. `line` is the number of its first line."""
    comments: list[Row] = []
    return _parse(_tokens(text, line, comments), line, None, 0), comments


def _tokens(text: str, line: int, comments: list[Row]) -> Iterator[Token]:
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        found = match[0]
        if kind == "stray":
            raise refusal(line, f"{quoted(found)} is out of place")
        if found in ("...", "…"):
            raise refusal(line, "'...' stands for entries that were left out: print or save all of them")
        if kind == "text":
            yield Token(kind, _unescaped(found).strip(), line)
        elif kind == "comment":
            comments.append(Row(line, [found]))
        elif kind != "space":
            yield Token(kind, found, line)
        line += found.count("\n")


def _unescaped(string: str) -> str:
    if "\\" in string:
        with suppress(ValueError):
            return str(json.loads(string))
    return string[1:-1]


def _parse(tokens: Iterator[Token], line: int, opener: str | None, depth: int) -> List:
    if depth > MAX_DEPTH:
        raise refusal(line, f"brackets are nested more than {MAX_DEPTH} deep")
    result = List(line, braces=opener == "{")
    mark = " "
    for token in tokens:
        if token.kind == "close":
            if opener is None or token.text != _CLOSERS[opener]:
                raise refusal(token.line, f"{quoted(token.text)} closes nothing that is open")
            return result
        if token.kind == "transpose":  # PARI marks a column with ~, and a column is read like a row
            if result.items and isinstance(last := result.items[-1], List) and {",", ";"} <= set(last.marks):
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


def read_bracketed(text: str, names: Sequence[str] = (), member: str = "") -> Table | None:
    """None if the text is not in brackets. `member` names the list to take from an object, `names` its columns."""
    lines = text.split("\n")
    ends_in_bracket = text.rstrip(" \t\n;,~").endswith(tuple("])>}"))
    for index, line in enumerate(lines):
        if (opening := _OPENING.match(line)) and (ends_in_bracket or _SURELY_DATA.match(line, opening.end())):
            top, comments = parse("\n".join([line[opening.end() :], *lines[index + 1 :]]), index + 1)
            table = _Reader(names, member).table(top)
            titles = [Row(n, [title.strip()]) for n, title in enumerate(lines[:index], 1) if title.strip()]
            table.skipped += titles + comments
            return table
        if is_value(line.strip()) or is_data(re.split(r"""[\s,;"']+""", line)):
            break
    return None


def nested_lists(text: str, member: str, is_hexadecimal: bool) -> Any:
    """Lists of elements, nested to any depth."""

    def lists(node: Node) -> Any:
        if isinstance(node, List):
            return lists(reader.member_of(node)) if node.is_object else list(map(lists, node.items))
        found = elements(marked(_row(node)) if is_hexadecimal else _row(node))
        return found if isinstance(node, Row) else found[0]

    reader = _Reader((), member)
    top, _ = parse(text, 1)
    if len(top.items) != 1:
        raise refusal(1, "a polynomial in more than two variables is text, or one list of nested lists")
    return lists(top.items[0])


class _Reader:
    def __init__(self, names: Sequence[str], member: str) -> None:
        self.names = names
        self.member = member.lower()
        self.notes: list[str] = []

    def table(self, node: Node) -> Table:
        table = self._table(node)
        table.notes += dict.fromkeys(self.notes)
        if table.header and not set(self.names) & set(table.header.cells):
            table.skipped.append(table.header)
        return table

    def member_of(self, node: List) -> Node:
        members = node.members()
        is_pandas = "data" in members and members.keys() <= {"data", "index", "name", "schema"}
        name = "data" if is_pandas else self.member if self.member in members else next(iter(members))
        if not is_pandas and name != self.member and (len(members) > 1 or name.isdecimal()):
            raise refusal(node.line, f"the object has no member {quoted(self.member)}, only {_listed(members)}")
        if others := [other for other in members if other != name]:
            self.notes.append(f"members that are not read: {_listed(others)}")
        return members[name]

    def _table(self, node: Node) -> Table:
        while isinstance(node, List):
            if node.is_object:
                if frame := self._frame(node):
                    return frame
                node = self.member_of(node)
            elif len(node.items) == 1 and not isinstance(node.items[0], Token):
                node = node.items[0]
            else:
                break
        if isinstance(node, List) and ";" in node.marks and all(isinstance(item, Token) for item in node.items):
            return Table(self._rows(node.matrix_rows()))
        if isinstance(node, List) and not any(isinstance(item, Token) for item in node.items):
            return self._records(node.items) or Table(self._rows(node.items))
        return Table(self._rows([node]))

    def _frame(self, node: List) -> Table | None:
        """An object whose members are columns, or one record, or a frame as pandas writes it."""
        members = node.members()
        labels = list(members)
        columns = list(members.values())
        if self.member in members:
            return None
        if {"columns", "data"} <= members.keys() <= {"columns", "index", "data"}:
            rows = members["data"].items if isinstance(members["data"], List) else [members["data"]]
            return Table(self._rows(rows), _row(members["columns"]))
        inner = [column.members() for column in columns if isinstance(column, List) and column.is_object]
        if len(inner) == len(columns) and "".join(labels).isdecimal():
            if not "".join(inner[0]).isdecimal():
                return self._records([members[label] for label in _row_labels(members)])
            self.notes.append("each member is read as a column, as pandas writes them unless it is told otherwise")
        elif not (self.names and set(self.names) <= members.keys()) and not numbered_columns(labels, len(labels)):
            if len(inner) < len(columns) or not "".join(inner[0]).isdecimal():
                return None
        elif labels[0].isdecimal():  # pandas writes a series as an object with the keys 0, 1, 2, …
            return Table([_row(node)]) if all(isinstance(column, Token) for column in columns) else None
        if any(_row_labels(column) != _row_labels(inner[0]) for column in inner):
            raise refusal(node.line, "the columns have different row labels")
        if inner and _row_labels(inner[0]) != list(inner[0]):
            self.notes.append("the rows are taken in the order of their numbers")
        if self.names and set(self.names) <= members.keys():
            if others := [label for label in labels if label not in self.names]:
                self.notes.append(f"members that are not read: {_listed(others)}")
            labels = list(self.names)
        return _columns(node.line, labels, [_row(_values(members[label])) for label in labels])

    def _records(self, nodes: Sequence[Node]) -> Table | None:
        records = [node.members() for node in nodes if isinstance(node, List) and node.is_object]
        if not records or len(records) < len(nodes) or (len(records[0]) == 1 and not self.names):
            return None
        labels = list(records[0])
        if self.names and set(self.names) <= {*labels}:
            if others := sorted({label for record in records for label in record} - {*self.names}):
                self.notes.append(f"members that are not read: {_listed(others)}")
            labels = list(self.names)
        rows = []
        for node, record in zip(nodes, records, strict=True):
            if not record.keys() >= {*labels} or (len(record) > len(labels) and labels != list(self.names)):
                raise refusal(node.line, f"expected {_listed(labels)}, not {_listed(record)}")
            rows.append(_row(List(node.line, [record[label] for label in labels])))
        return Table(rows, Row(nodes[0].line, labels))

    def _rows(self, nodes: Sequence[Node]) -> list[Row]:
        rows = []
        for node in nodes:
            row = _row(node)
            if isinstance(node, List) and not node.is_object and set(node.marks) == {":"}:
                # Sage and Magma print a point of a curve as (x : y : 1).
                point = f"({' : '.join(row.cells):.60})"
                last = row.cells[2:]
                if self.member == "points" and last == ["0"]:
                    self.notes.append(f"line {row.line}: {point} is at infinity, and is left out")
                    continue
                if last != ["1"]:
                    raise refusal(row.line, f"{point} is not an affine point (x : y : 1)")
                row = row._replace(cells=row.cells[:2])
            rows.append(row)
        return rows


def _listed(names: Any) -> str:
    return quoted(", ".join(names))


def _values(column: Node) -> Node:
    if not isinstance(column, List) or not column.is_object:
        return column
    members = column.members()
    return List(column.line, [members[label] for label in _row_labels(members)])


def _row_labels(members: dict[str, Node]) -> list[str]:
    """Numbered labels are sorted, since the members of a JSON object have no order and programs do shuffle them."""
    is_numbered = all(map(str.isdecimal, members))
    return sorted(members, key=lambda label: (len(label), label)) if is_numbered else list(members)


def _columns(line: int, labels: list[str], columns: list[Row]) -> Table:
    if len({len(column.cells) for column in columns}) > 1:
        raise refusal(line, f"the columns {_listed(labels)} have different numbers of entries")
    rows = [
        Row(columns[0].line_of(index), list(cells), [column.line_of(index) for column in columns])
        for index, cells in enumerate(zip(*(column.cells for column in columns), strict=True))
    ]
    return Table(rows, Row(line, labels))


def _row(node: Node) -> Row:
    if isinstance(node, Row):
        return node
    if isinstance(node, Token):
        return Row(node.line, [node.text])
    if node.is_object:
        labels = _row_labels(node.members())
        if counts_up(labels):
            return _row(_values(node))
        if len(labels) > 1 or labels[0].isdecimal():
            raise refusal(node.line, f"expected a list, not an object of {_listed(labels)}")
        return _row(node.items[1])
    items = node.items
    tokens = [item for item in items if isinstance(item, Token)]
    if len(tokens) < len(items):
        odd = next(item for item in items if isinstance(item, Token) != isinstance(items[0], Token) or not tokens)
        if stray := next((token for token in tokens if not is_value(token.text)), None):
            raise refusal(stray.line, f"{quoted(stray.text)} is out of place")
        raise refusal(odd.line, "numbers and lists are mixed, or nested too deep: expected a list of rows of numbers")
    row = Row(node.line, [token.text for token in tokens], [token.line for token in tokens])
    if len(set(node.marks)) > 1:
        elements(row._replace(cells=[cell for cell in row.cells if not is_value(cell)]))  # raises for what is no number
        raise refusal(row.line, "a list mixes separators, which is ambiguous: write 1234, not 1 234 or 1,234")
    return row
