"""Lists in brackets: JSON, NDJSON, and what Sage, Magma, GAP, PARI and NumPy print.

One parser reads them all, since `json` knows only the first and cannot name the line of a value.
"""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from planecode.algorithms.notation.tokens import GAP
from planecode.app.readers.cells import refuse_thousands
from planecode.app.readers.table import Row, quoted, refusal

MAX_DEPTH = 32
_CLOSERS = {"[": "]", "(": ")", "<": ">", "{": "}", "{@": "@}"}
_PIECE = rf"""(?:{GAP.replace(" ", "[ ]")}|[^\s\[\](){{}}<>,;:"~@])++"""
_WORD = rf"{_PIECE}(?:(?:\s++[-−+*^]\s++|(?<=[+*^])\s++){_PIECE})*+"  # an element may have spaces around its operators
_TOKEN = re.compile(
    r"""(?P<flat>\[[0-9]++(?:,\ ?[0-9]++)*+\])   # the common row, taken in one step
      | (?P<comment>(?://|\#\ |\\\\)[^\n]*+)
      | (?P<space>\s++
          | ,\s*+(?:dtype|order)=[\w^*]++(?=\))   # after an array of NumPy or galois
          | (?<=\()GF\([^()\[\]\n]{1,200}+\),(?=\ ?\[) | GF\([0-9^,\ ]++\)\ ?\|)   # the field, in Sage and Magma
      | (?P<transpose>~)
      | (?P<open>\{@|[\[(<{]) | (?P<close>@\}|[\])>}]) | (?P<mark>[,;:])
      | (?P<text>"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')
      | (?P<word>WORD)
      | (?P<stray>.)""".replace("WORD", _WORD),
    re.VERBOSE,
)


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
        kind, found = match.lastgroup or "", match[0]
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
        if token.kind == "transpose":  # PARI prints it after a column, which is read as a row is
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
