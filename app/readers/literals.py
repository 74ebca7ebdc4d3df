"""Symbols as programmers write them: an array out of source code, or digits in one run.

Both are rewritten as text that the other readers take. Each line keeps its number.
"""

import re

from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.table import Note, Spelling, quoted, refusal

# Only what lists its entries is known here. Another function, such as reversed(…) or bytes(8), changes the meaning.
_DECLARATION = regex(
    r"""^[ \t]*+ (?P<name>[^\W\d][^=^"\n]{0,200}+=\s*+)?
    (?P<constructor>
        (?:\[(?:[0-9]*|\.\.\.|_)\])++\w++\ ?(?=\{)                       # Go, Zig
      | (?:new\ )[\w.]*+(?:\[[0-9,]*\])++\s*+(?=\{)                      # Java, C#
      | (?:const\ |constexpr\ |static\ )*+std::\w++<[^\n{=]*>[ \w]*+(?=\{)   # C++
      | (?:&|&?vec!|U?Int[0-9]*)(?=\[)                                   # Rust, Julia
      | (?:c|\w*[aA]rrayOf|listOf)(?=\()                                 # R, Kotlin
      | (?:new\ )?(?:bytes|bytearray|list|tuple|(?:np|numpy)\.array|\w+Array(?:\.from)?|Buffer\.from)(?=\(\s*\[)
      | (?=[\[{]) )""",
    re.MULTILINE | re.VERBOSE,
)
_MOST_HEAD_CHARACTERS = 4096  # above and in the declaration
_ASSIGNMENT = regex(r"[ \t]*(?:\w+ ?:?= *)?")  # the reader of brackets takes this itself
_BLOCK_COMMENT = regex(r"/\*(?:[^*/]|\*(?!/)|/(?!\*))*+\*/")
_LINE_COMMENT = regex(r"(?://|#).*")
_COMMENT_AFTER_NUMBERS = regex(r"^([ \t]*+0[xX][0-9a-fA-FxX, \t]*+)//.*", re.MULTILINE)
_CAST = r"\((?:s?byte|char|short|int|long|unsigned char|u?int[0-9]+_t)\) ?"
_SUFFIX = r"(?:_?[ui](?:8|16|32|64|128|size)|[uUlL]{1,3}|n|\.toU?Byte\(\))(?!\w)"
_TYPED_HEXADECIMAL = regex(rf"{_CAST}(?=0[xX])|\b(0[xX][0-9a-fA-F]++){_SUFFIX}")
_TYPED_NUMBER = regex(rf"{_CAST}|vec!|&(?=\[)|\b([0-9]++){_SUFFIX}")
_LENGTH_FROM_XXD = regex(r"^unsigned int \w+_len = [0-9]+;$", re.MULTILINE)
_MISLEADING = regex(r"(?P<octal>(?<![\w.])0[0-9]++)|;[^\]});]*+[\]})]")
_BRACKET = regex(r"[][(){}]")

_RUN = r""" *+([\[("'])?+{prefix}(?P<run>(?:{digit}{{4,}}+[ _](?={digit}))*+{digit}++)(?(1)[\])"'])(?P<end>[,;])? *+"""
_LIST_START = regex(r"[ \t]*(?:\w+ ?:?= *)?[\w.]*[\[({<]")
_DECIMAL_RUN = regex(_RUN.format(prefix="", digit="[0-9?]"))
_HEXADECIMAL_RUN = regex(_RUN.format(prefix="(?:0[xX])?", digit="[0-9a-fA-F?]"))


def without_source_code(text: str) -> str:
    """The brackets and numbers of `uint8_t data[] = { 0x40u, /* … */ 0xD2u };` and its like in other languages."""
    if "0x" in text or "0X" in text:
        text = _TYPED_HEXADECIMAL.sub(r"\1", _BLOCK_COMMENT.sub(_line_ends, text))
        text = _COMMENT_AFTER_NUMBERS.sub(r"\1", text)
    found = _DECLARATION.search(text, 0, _MOST_HEAD_CHARACTERS)
    if not found or _ASSIGNMENT.fullmatch(found[0]):
        return text
    body = _LINE_COMMENT.sub("", _BLOCK_COMMENT.sub(_line_ends, text[found.end() :]))
    body = _TYPED_NUMBER.sub(r"\1", _LENGTH_FROM_XXD.sub("", body))
    if not _is_one_group(body):  # it was a title, or there are several arrays
        return text
    head = text[: found.start()] + _line_ends(found)
    if odd := _MISLEADING.search(body):
        line = head.count("\n") + body.count("\n", 0, odd.start()) + 1
        if odd["octal"]:
            raise refusal(line, f"{quoted(odd[0])} may be octal: write it with no leading zero, or with 0x")
        raise refusal(line, "in source code [a; n] repeats an entry: write out all the entries")
    return head + body


def _line_ends(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n") or " "


def _is_one_group(text: str) -> bool:
    """Whether at most a semicolon follows the bracket that closes the first. If none does, the parser says so."""
    depth = 0
    for bracket in _BRACKET.finditer(text):
        depth += 1 if bracket[0] in "[({" else -1
        if not depth:
            return not text[bracket.end() :].strip(" \t\n;")
    return text.rstrip(" \t\n;").endswith(("]", ")", "}"))


def with_runs_split(text: str, width: int | None, spelling: Spelling, note: Note) -> str:
    """00110111, or 40d27547 in hexadecimal, as separate symbols, wherever that gives a row of `width`.

    A run may be written in groups of four or more digits. Where `width` is None, the first run sets it.
    """
    sizes = _digits_of_a_symbol(spelling)
    if not sizes or width == 1:
        return text
    lines = text.split("\n")
    pattern = _HEXADECIMAL_RUN if spelling.is_hexadecimal else _DECIMAL_RUN
    matches = {at: found for at, line in enumerate(lines) if (found := pattern.fullmatch(line))}
    # Where a word has two symbols, `01,` is the symbol 1 and an erasure.
    runs = {at: re.split("[ _]", found["run"]) for at, found in matches.items() if not (found["end"] and width == 2)}
    if not runs or any(_LIST_START.match(line) for at, line in enumerate(lines) if at not in runs):
        return text  # a list in brackets may have one entry a line, which is no run
    lengths = {at: sum(map(len, groups)) for at, groups in runs.items()}
    width = width or next(iter(lengths.values())) // sizes[0]
    for size in sizes if width > 1 else ():
        fitting = [at for at, groups in runs.items() if not any(len(group) % size for group in groups)]
        whole = [at for at in fitting if lengths[at] == width * size]
        if _is_a_column(runs, width, spelling):
            if whole:
                note("each line is read as one symbol with leading zeros: if it is a row, part its symbols by commas")
            return text
        is_dump = spelling.is_hexadecimal and fitting == list(runs) and _is_wrapped([*lengths.values()], width * size)
        if chosen := fitting if is_dump else whole:
            # A table's separator is that of most lines, and `columns.continued` joins a dump's lines only at spaces.
            is_majority = 2 * len(chosen) >= sum(map(bool, map(str.strip, lines)))
            separator = "," if is_majority and not (is_dump and len(runs) > 1) else " "
            for at in chosen:
                digits = "".join(runs[at])
                symbols = (digits[start : start + size] for start in range(0, len(digits), size))
                lines[at] = separator.join(symbol if symbol.strip("?") else "?" for symbol in symbols)
            return "\n".join(lines)
    return text


def _is_wrapped(lengths: list[int], total: int) -> bool:
    """Whether lines of these lengths are one run of `total` digits, cut at a fixed column."""
    return sum(lengths) == total and set(lengths[:-1]) <= {max(lengths)}


def _digits_of_a_symbol(spelling: Spelling) -> list[int]:
    """As the commands print a symbol, or as one byte. Several bytes are not guessed, since their order is unknown."""
    if not spelling.order:
        return []
    if not spelling.is_hexadecimal:
        return [1] if spelling.order <= 10 else []
    return [1, 2] if spelling.order <= 16 else [len(f"{spelling.order - 1:x}")]


def _is_a_column(runs: dict[int, list[str]], width: int, spelling: Spelling) -> bool:
    """Whether the lines are also one row that is written as a column, with leading zeros. That reading comes first."""

    def is_symbol(groups: list[str]) -> bool:
        return groups == ["?"] or (len(groups) == 1 and "?" not in groups[0] and int(groups[0], 16) < spelling.order)

    return len(runs) == width and all(map(is_symbol, runs.values()))
