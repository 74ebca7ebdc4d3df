"""A generator or parity-check matrix: a table, rows of bits, what an algebra system prints, or a sparse format."""

import re
from itertools import chain
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.app.readers import shapes
from planecode.app.readers.npy import read_array
from planecode.app.readers.pasted import rejoined, report_other_fields
from planecode.app.readers.sparse import read_sparse
from planecode.app.readers.table import DECIMAL, Note, Spelling, quoted, refusal
from planecode.app.readers.text import NPY, as_text, line_at

_ONLY_DIGITS = re.compile(r"""(?:[\s\[\](),;|"']*+[0-9]++)++[\s\[\](),;|"']*+""")
_BLOCK_RULE = re.compile(r"^[ \t]*+\[[-+]{2,}+\][ \t]*+$", re.MULTILINE)
_BRACKETED_LINE = re.compile(r"^[ \t]*+\[[^\[\]\n]*+\][ \t]*+$", re.MULTILINE)
_DOTTED_LINE = re.compile(r"^[ \t]*+(?:(?:\.|[0-9]++|z(?:\^[0-9]++)?)(?:[ \t]++|$))++$", re.MULTILINE)
_GAP_ROOT = re.compile(r"^z = (Z\([0-9^,]{1,20}\))$", re.MULTILINE)
_GAP_MODULUS = re.compile(r"^modulo ([0-9]{1,2500}+)[ \t]*+$", re.MULTILINE)
_SAGE_SUMMARY = re.compile(r"^[ \t]*+[0-9]++ x [0-9]++ (?:dense|sparse) matrix over ", re.MULTILINE)
_TALL_BRACKETS = str.maketrans("⎛⎜⎝⎞⎟⎠", "[[[]]]")
_MAGMA_TITLE = re.compile(r"^[ \t]*+\[[0-9, ]++\] [^\n\[]{0,200}Code[^\n]*+$", re.MULTILINE)
_NAME = r"\s*+(?:(?:sage:|>{1,3}) )?(?:\w++ *+:?= *+)?"
_MATLAB_LITERAL = re.compile(_NAME + r"(?:gf\( *+)?\[(?P<entries>[^\[\]]*+)\](?:[ ,0-9]*+\))?[\s;]*+")
_WITH_SHAPE = re.compile(
    _NAME + r"[mM]atrix\([^\[\]\n]{1,200}?,\s*+(?P<rows>[0-9]{1,9}),\s*+(?P<columns>[0-9]{1,9}),"
    r"\s*+\\?\[(?:[^\[\]|]{1,200}+\|)?(?P<entries>[^\[\]]*+)\]\s*+\)[\s;]*+"
)


def read_matrix(data: bytes, note: Note, member: str, spelling: Spelling = DECIMAL) -> Any:
    """Rows of elements, or an array."""
    if data.startswith(NPY):
        array = np.atleast_2d(read_array(data))
        if array.dtype.kind in "iub":
            return array.astype(np.uint8) if array.dtype.kind == "b" else array
        return shapes.read_rows(data, note, member, spelling)
    text = as_text(data)
    if (matrix := read_sparse(text, note, spelling)) is not None:
        return matrix
    if (matrix := _plain_bits(text, spelling)) is not None:
        return matrix
    return shapes.read_rows(_as_table(text, note, spelling).encode(), note, member, spelling)


def _order(spelling: Spelling) -> int:
    """0 if the field is unknown or wrong, which the registration then says."""
    if spelling.order or spelling.field is None:
        return spelling.order
    from planecode.algorithms.notation.fields import make_alphabet

    try:
        return make_alphabet(spelling.field).order
    except InputError:
        return 0


def _plain_bits(text: str, spelling: Spelling) -> np.ndarray | None:
    """A large table of single bits, without an object for each."""
    if len(text) < 2**16 or not text.isascii() or spelling.is_hexadecimal:
        return None
    lines = [line.strip() for line in text.encode().split(b"\n") if line.strip()]
    if len(set(map(len, lines))) != 1:
        return None
    characters = np.frombuffer(b"".join(lines), np.uint8).reshape(len(lines), -1)
    if characters.shape[1] > 2 and chr(separator := characters[0, 1]) in " ,;\t":
        if (characters[:, 1::2] != separator).any():
            return None
        characters = characters[:, ::2]
    elif len(lines) == 1 or _order(spelling) != 2:
        return None
    bits = characters - np.uint8(ord("0"))
    return np.ascontiguousarray(bits) if bits.max() <= 1 else None


def _as_table(text: str, note: Note, spelling: Spelling) -> str:
    """With what only matrices have rewritten for the reader of tables. Lines keep their numbers."""
    if summary := _SAGE_SUMMARY.search(text):
        line = line_at(text, summary.start())
        raise refusal(line, "Sage has left out the entries of this large matrix: print(G.str()) shows them")
    text = "\n".join(rejoined(text.split("\n")))
    if not text.isascii():
        text = text.translate(_TALL_BRACKETS)
    if modulus := _GAP_MODULUS.search(text):
        report_other_fields(f"modulus={modulus[1]}", spelling.field, note)
        text = text[: modulus.start()] + text[modulus.end() :]
    if title := _MAGMA_TITLE.search(text):
        note(f"line {line_at(text, title.start())} is not read as data: {quoted(title[0])}")
        text = text[: title.start()] + text[title.end() :]
    text = _BRACKETED_LINE.sub(lambda row: row[0].replace("|", " "), _BLOCK_RULE.sub("", text))  # Sage's blocks
    text = _DOTTED_LINE.sub(lambda row: row[0].replace(".", "0"), text)  # GAP displays 0 as a dot
    if root := _GAP_ROOT.search(text):
        text = text[: root.start()] + re.sub(r"\bz\b", root[1], text[root.end() :])
    if not spelling.is_hexadecimal:
        text = _with_digits_apart(text, note, spelling)
    if found := _WITH_SHAPE.fullmatch(text):
        entries = found["entries"].split(",")
        width = int(found["columns"])
        if len(entries) != int(found["rows"]) * width:
            raise InputError(f"the matrix is {found['rows']} × {width}, but has {len(entries)} entries")
        rows = [", ".join(entries[start : start + width]) for start in range(0, len(entries), width)]
    elif found := _MATLAB_LITERAL.fullmatch(text):
        # A row ends at a semicolon, or else with its line, unless that ends with a comma or with three dots.
        rows = re.split(r";|(?<=[^\s,;])(?=[ \t]*+\n)", re.sub(r"\.\.\.[ \t]*+\n", " ", found["entries"]))
    else:
        return text
    report_other_fields(text[: found.start("entries")], spelling.field, note)
    return "\n" * text.count("\n", 0, found.start("entries")) + "".join(map(_in_brackets, rows))


def _in_brackets(row: str) -> str:
    """The bracket opens on the line of the first entry."""
    entries = row.lstrip()
    return row[: len(row) - len(entries)] + (entries and f"[{entries}]")


def _with_digits_apart(text: str, note: Note, spelling: Spelling) -> str:
    """1000110 is a row of bits. Over a field of up to ten elements, a run of any digits is a row."""
    if not re.search("[0-9]{2}", text):
        return text
    lines = text.split("\n")
    runs = {at: re.findall("[0-9]+", line) for at, line in enumerate(lines) if _ONLY_DIGITS.fullmatch(line)}
    patterns = {tuple(map(len, found)) for found in runs.values()}
    if max(map(max, patterns), default=0) < 2:
        return text
    order = _order(spelling)
    is_one_digit = 0 < order <= 10
    is_run_to_a_line = all(len(pattern) == 1 for pattern in patterns)
    if is_run_to_a_line and (is_one_digit or set("".join(chain(*runs.values()))) <= {"0", "1"}):
        rows = {at: " ".join(run) for at, (run,) in runs.items()}
    elif is_one_digit and len(runs) == 1 and min(*patterns.pop()) > 1:
        rows = {at: " ".join(f"[{' '.join(run)}]" for run in found) for at, found in runs.items()}
    elif order == 2 and len(patterns) == 1 and not any(re.search("[0-9][,;] *[0-9]", lines[at]) for at in runs):
        rows = {at: " ".join("".join(found)) for at, found in runs.items()}  # as in 1000 110, or 1000|110
    else:
        return text
    if order != 2:
        note("each run of digits is read as a row, with one element for each digit")
    return "\n".join(rows.get(at, line if line.strip(" \t[](),;") else "") for at, line in enumerate(lines))
