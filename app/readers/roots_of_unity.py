"""The points of an axis: a list, or `roots_of_unity(16,bit_reversed,shift=7)`."""

import re
from typing import Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show
from planecode.app.readers.shapes import read_list
from planecode.app.readers.table import Note

_START = re.compile(rb"\s*roots_of_unity\s*\(")
_NAMED = ("generator", "shift")


def read_axis(data: bytes, note: Note, member: str) -> Any:
    if not (start := _START.match(data)):
        return read_list(data, note, member)
    inside = data[start.end() :].decode(errors="replace").rstrip()
    if not inside.endswith(")"):
        raise InputError("roots_of_unity( is not closed: write it as in roots_of_unity(16,bit_reversed)")
    count, *options = (part.strip() for part in inside[:-1].split(","))
    spelling: dict[str, Any] = {"roots_of_unity": count}
    for option in options:
        name, _, value = (part.strip() for part in option.partition("="))
        if name in spelling:
            raise InputError(f"roots_of_unity has {name} twice")
        if name == "bit_reversed" and value.lower() in ("", "true", "false"):
            spelling[name] = value.lower() != "false"
        elif name in _NAMED and value:
            spelling[name] = value
        else:
            raise InputError(f"roots_of_unity has {show(option)}, but takes bit_reversed, generator=… and shift=…")
    return spelling
