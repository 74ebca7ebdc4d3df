"""Erased positions as text: a list such as 3,17,40-47, or a mask."""

import re
from collections.abc import Sequence

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.patterns import regex
from planecode.app.readers.pasted import without_console
from planecode.app.readers.table import Note, quoted, refusal
from planecode.app.readers.text import NPY, as_text

ITEM = regex(r"""[^\s,;\[\]()"']+""")
RANGE = regex(r"([0-9]{1,18})(?:(?:-|\.\.)([0-9]{1,18}))?")
BIT = regex(r"(?:(0|false)|1|true)(?:\.0*)?(?:e\+00)?", re.IGNORECASE)
_TITLE = regex(r'(?!.*(?i:true|false))"?[^\W\d]{3}\D*')
_ARRAY = regex(r"(?:np\.)?array(?=\()|, *dtype=\w+")


def mask_positions(items: Sequence[str], length: int) -> list[int] | None:
    """The positions where a mask is true, or None if the items are no mask.

    A long list of zeros and ones is a mask, since as positions it would only repeat 0 and 1.
    """
    if len(items) == 1 and len(items[0]) == length > 2:
        items = items[0]
    bits = []
    for item in items:
        if not (bit := BIT.fullmatch(item)):
            return None
        bits.append(not bit[1])
    has_booleans = any(item.isalpha() for item in items)
    if len(bits) == length and (length > 2 or has_booleans):
        return [position for position, bit in enumerate(bits) if bit]
    # Zeros alone need no refusal: read as positions they only erase symbol 0, which gives no wrong answer.
    if has_booleans or (any(bits) and len(bits) > max(3, length // 2)):
        kind = "booleans" if has_booleans else "zeros and ones"
        raise InputError(f"erased has {len(bits)} {kind}, but a mask has one for each of the {length} symbols")
    return None


def read_positions(data: bytes, note: Note, length: int) -> list[int]:
    """Ranges include both ends, and may overlap."""
    items = _items(data, note)
    if (positions := mask_positions([item for _, item in items], length)) is not None:
        return positions
    if len(items) > 2 and {item for _, item in items} <= {"0", "1"}:
        note(f"these are read as the positions 0 and 1: a mask has {length} entries")
    erased = bytearray(length)
    for number, item in items:
        if not (match := RANGE.fullmatch(item)):
            raise refusal(number, f"{quoted(item)} is no position, such as 17, and no range, such as 40-47")
        first = int(match[1])
        last = int(match[2] or match[1])
        if not first <= last < length:
            raise refusal(number, f"{item[:60]} must {'rise' if first > last else f'lie within 0-{length - 1}'}")
        erased[first : last + 1] = b"\1" * (last + 1 - first)
    return [position for position, is_erased in enumerate(erased) if is_erased]


def _items(data: bytes, note: Note) -> list[tuple[int, str]]:
    if data.startswith(NPY):
        from planecode.app.readers.npy import read_npy

        return [(row.line, cell) for row in read_npy(data).rows for cell in row.cells]
    lines = _ARRAY.sub("", without_console(as_text(data), note)[0]).split("\n")
    items: list[tuple[int, str]] = []
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("# ") or (not items and _TITLE.fullmatch(line)):
            note(f"line {number} is not read as data: {quoted(line)}")
        else:
            items += [(number, item) for item in ITEM.findall(line)]
    if not items and any(map(_TITLE.fullmatch, lines)):
        raise InputError("there are no positions in it: give them as in 3,17,40-47, or as a mask")
    return items
