"""Pasted text, read as the commands read a file. The text is never taken for a path."""

import re
from typing import Any

import numpy as np
import orjson

from planecode.algorithms.catalogue.members import MEMBERS, Form
from planecode.algorithms.catalogue.reading import read_choice
from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import (
    LARGEST_JSON_ORDER,
    Alphabet,
    read_integer,
    read_matrix,
    read_vector,
    read_words,
)
from planecode.algorithms.notation.fields import make_alphabet
from planecode.algorithms.quoting import show
from planecode.app.compute.json_text import check_answer_size, parse_members
from planecode.app.compute.problems import HttpProblem
from planecode.app.compute.tasks import Result, Task
from planecode.app.readers import shapes
from planecode.app.readers.members import data_reader
from planecode.app.readers.table import Located, Note, Row, Spelling, TextError, refusal
from planecode.app.readers.text import as_text
from planecode.app.runtime.settings import Settings

SUBJECTS = ("kind", "field", "modulus", *MEMBERS, "messages", "words")  # what a text may be read as
_ABSENT = object()
_DEFAULTS = {"text": None, "as": None, "field": _ABSENT, "width": _ABSENT, "variables": _ABSENT, "hex": _ABSENT}
_NO_ELEMENTS = (Form.INTEGERS, Form.EXPONENTS, Form.STEPS)
_MOST_DECIMAL_BITS = 14_000  # Python converts at most 4,300 digits


def read_pasted(task: Task, settings: Settings) -> Result:
    # A long run of digits in the text is a word, not a number. Python itself refuses to convert a number that long.
    for_text = settings.model_copy(update={"max_digits": len(task.payload)})
    body = parse_members(bytes(task.payload), _DEFAULTS, for_text)
    options = {name: value for name, value in body.items() if value is not None and value is not _ABSENT}
    subject = read_choice(body["as"], "as", SUBJECTS)
    if not isinstance(text := body["text"], str):
        raise InputError(f"text is {show(text)}, but must be a string")
    if not isinstance(is_hexadecimal := options.get("hex", False), bool):
        raise InputError(f"hex is {show(is_hexadecimal)}, but must be true or false")
    limits = settings.limits
    limits.check("max_text_length", len(text), "text has {} characters")
    width = _read_count(options, "width")
    variables = _read_count(options, "variables")
    limits.check("max_variables", variables or 0, "variables is {}")
    field = make_alphabet(options["field"], limits.max_field_bits) if "field" in options else None
    order = field.order if field else 0
    spelling = Spelling(options.get("field"), is_hexadecimal, order, limits.max_text_length, limits.max_matrix_entries)
    notes: list[str] = []
    try:
        value = _read(text.encode(errors="replace"), notes.append, subject, spelling, width, variables)
        if field and isinstance(value, Located) and _holds_elements(subject):
            _require_elements(field, value)
        elif field and isinstance(value, np.ndarray):
            read_matrix(field, value, subject, value.shape[1])
    except TextError as fault:
        raise _at_its_place(fault) from None
    answer = orjson.dumps({"value": _exact_in_json(value), "notes": notes}, option=orjson.OPT_SERIALIZE_NUMPY)
    check_answer_size(len(answer), settings)
    return Result(answer, {})


def _read_count(options: dict[str, Any], name: str) -> int | None:
    if name not in options:
        return None
    if (count := read_integer(options[name], name)) < 1:
        raise InputError(f"{name} is {show(count)}, but must be at least 1")
    return count


def _read(data: bytes, note: Note, subject: str, spelling: Spelling, width: int | None, variables: int | None) -> Any:
    if subject in ("messages", "words"):
        return (shapes.read_messages if subject == "messages" else shapes.read_words)(data, note, width, spelling)
    if subject == "modulus":
        return shapes.read_modulus(data, note, spelling)
    if reader := data_reader(subject, spelling, variables):
        return reader(data, note)
    word = as_text(data).strip()
    form = MEMBERS[subject].form if subject in MEMBERS else None
    if form is Form.SWITCH:
        return read_choice(word.lower(), subject, ("true", "false")) == "true"
    return read_integer(word, subject) if form is Form.INTEGER else word


def _holds_elements(subject: str) -> bool:
    return MEMBERS[subject].form not in _NO_ELEMENTS if subject in MEMBERS else subject != "modulus"


def _require_elements(field: Alphabet, value: Located[Any]) -> None:
    """A registration or an operation would refuse these too, but could not say where they stand in the text."""
    if isinstance(value.source, Row):
        return _require_row(field, value, value.source)
    if len(widths := set(map(len, value))) > 1:
        for entries, row in zip(value, value.source, strict=True):
            _require_row(field, entries, row)
        return None
    try:
        read_words(field, list(value), "value", widths.pop())
    except InputError as fault:
        raise _in_row(fault, value.source[fault.word or 0]) from None


def _require_row(field: Alphabet, entries: list[Any], row: Row) -> None:
    try:
        read_vector(field, entries, "value")
    except InputError as fault:
        raise _in_row(fault, row) from None


def _in_row(fault: InputError, row: Row) -> TextError:
    line, column = row.place_of(fault.position or 0)
    return refusal(line, re.sub(r"^value(?:\[\d+\])+", "the entry", str(fault)), column)


def _at_its_place(fault: TextError) -> HttpProblem:
    place = {"row": fault.line} if fault.column is None else {"row": fault.line, "column": fault.column}
    where = ", ".join(f"{name} {number}" for name, number in place.items())
    return HttpProblem(422, f"{where}: {fault.cause}", fields=place)


def _exact_in_json(value: Any) -> Any:
    """An integer that JavaScript would round becomes a string."""
    if isinstance(value, list):
        return list(map(_exact_in_json, value))
    if isinstance(value, dict):
        return {name: _exact_in_json(member) for name, member in value.items()}
    if isinstance(value, int) and abs(value) > LARGEST_JSON_ORDER:
        return str(value) if value.bit_length() <= _MOST_DECIMAL_BITS else hex(value)
    return value
