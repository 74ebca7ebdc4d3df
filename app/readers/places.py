"""Lists of places in a word, such as 3,17,40-47."""

import re

from planecode.app.readers.decoding import decode
from planecode.app.readers.table import Note, quoted, refusal

_PLACES = re.compile(r"([0-9]{1,18})(?:(?:-|\.\.)([0-9]{1,18}))?")


def read_places(data: bytes, note: Note, length: int) -> list[int]:
    """Ranges include both ends, and may overlap."""
    erased = bytearray(length)
    for number, line in enumerate(decode(data).split("\n"), 1):
        for item in re.findall(r"[^\s,;\[\]()]+", line):
            if not (match := _PLACES.fullmatch(item)):
                raise refusal(number, f"{quoted(item)} is no place, such as 17, and no range, such as 40-47")
            first, last = int(match[1]), int(match[2] or match[1])
            if not first <= last < length:
                raise refusal(number, f"{item} must {'rise' if first > last else f'lie within 0-{length - 1}'}")
            erased[first : last + 1] = b"\1" * (last + 1 - first)
    return [place for place, is_erased in enumerate(erased) if is_erased]
