"""The member `derive` as text: [shorten(0..4,9),extend,subfield(2),dual], or its JSON."""

import json
import re
from contextlib import suppress
from typing import Any

from planecode.algorithms.catalogue.members import STEPS
from planecode.algorithms.errors import InputError
from planecode.app.readers.positions import ITEM, RANGE
from planecode.app.readers.table import DECIMAL, Note, Spelling, quoted
from planecode.app.readers.text import as_text

_STEP = re.compile(r"[\s,;]*+(?P<name>\w++)\s*+(?:\((?P<inside>(?:[^()]++|\([^()]*+\))*+)\))?[\s,;]*+")


def read_steps(data: bytes, note: Note, spelling: Spelling = DECIMAL) -> Any:
    """A range includes both ends. Positions are decimal, even where elements are hexadecimal."""
    text = as_text(data).strip()
    if '"' in text:
        with suppress(ValueError, RecursionError):
            value = json.loads(text)
            return value if isinstance(value, list) else [value]
    if text.startswith("[") and text.endswith("]"):
        text = text[1:-1].strip()
    steps: list[Any] = []
    room = spelling.longest_range
    start = 0
    while start < len(text):
        if not (found := _STEP.match(text, start)) or (name := found["name"].lower()) not in STEPS:
            rest = quoted(text[start:])
            raise InputError(f"{rest} begins with no step: write them as in [shorten(0..4),extend,subfield(2)]")
        inside = (found["inside"] or "").strip()
        if bool(inside) != bool(STEPS[name]):
            takes = f"its {STEPS[name]} in brackets, as in {name}(2)" if STEPS[name] else "nothing in brackets"
            raise InputError(f"the step {name} takes {takes}")
        if STEPS[name] == "positions":
            steps.append({name: (positions := _positions(inside, name, room))})
            room -= len(positions)
        else:
            steps.append({name: int(inside) if re.fullmatch("[0-9]{1,15}", inside) else inside} if inside else name)
        start = found.end()
    return steps


def _positions(text: str, step: str, room: int) -> list[int]:
    positions: list[int] = []
    for item in ITEM.findall(re.sub(r"\s*(\.\.|-)\s*", r"\1", " ".join(text.split()))):
        if not (bounds := RANGE.fullmatch(item)):
            raise InputError(f"{step} has {quoted(item)}, which is no position, such as 17, and no range, such as 0..4")
        first = int(bounds[1])
        last = int(bounds[2] or bounds[1])
        if not 0 <= last - first < room - len(positions):
            raise InputError(f"the range {item} of {step} must rise, and have at most {room} entries")
        positions += range(first, last + 1)
    return positions
