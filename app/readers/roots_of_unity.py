"""The points of an axis: a list, or `roots_of_unity(16,bit_reversed,shift=7)`."""

import re
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.app.readers.shapes import read_element, read_list
from planecode.app.readers.table import DECIMAL, Note, Spelling, quoted

_START = re.compile(rb"\s*roots_of_unity\s*\(")
_NAMED = ("generator", "shift")


def read_axis(data: bytes, note: Note, member: str, spelling: Spelling = DECIMAL) -> Any:
    if not (start := _START.match(data)):
        return read_list(data, note, member, spelling)
    inside = data[start.end() :].decode(errors="replace").rstrip()
    if not inside.endswith(")"):
        raise InputError("roots_of_unity( is not closed: write it as in roots_of_unity(16,bit_reversed)")
    count, *options = (part.strip() for part in inside[:-1].split(","))
    roots: dict[str, Any] = {"roots_of_unity": count}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if name in roots:
            raise InputError(f"roots_of_unity has {name} twice")
        if name == "bit_reversed" and value.lower() in ("", "true", "false"):
            roots[name] = value.lower() != "false"
        elif name in _NAMED and value:
            roots[name] = read_element(value.encode(), note, spelling)
        else:
            raise InputError(f"roots_of_unity has {quoted(option)}, but takes bit_reversed, generator=… and shift=…")
    return roots
