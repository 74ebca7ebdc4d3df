"""JSON text in and out, with the limits checked before the memory is taken."""

import codecs
import json
import re
from collections.abc import Mapping
from typing import Any, NoReturn

import numpy as np
import orjson

from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show
from planecode.app.compute.problems import past_limit
from planecode.app.runtime.settings import Settings

_DIGITS_AS_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)
_BRACES_AS_BRACKETS = bytes.maketrans(b"{}", b"[]")
_NOT_STRUCTURE = bytes(set(range(256)) - set(b'[]{}"'))
_STRING = re.compile(rb'"[^"]*"')
_DEPTH_SLICE = 1 << 20


def parse(text: bytes, settings: Settings, place: str = "the body") -> Any:
    text = text.removeprefix(codecs.BOM_UTF8)
    if text.count(b"[") + text.count(b"{") > settings.max_json_depth:
        _check_depth(text, settings, place)
    try:
        if _has_long_numbers(text, settings, place):
            return _parse_slowly(text, place)
        data = orjson.loads(text)
        # Each member has a colon. With more colons, a member may stand twice, of which orjson keeps the last.
        return data if b":" not in text or text.count(b":") == _member_count(data) else _parse_slowly(text, place)
    except InputError:
        raise
    except json.JSONDecodeError as fault:
        if "enough memory" in fault.msg:  # orjson reports it as a fault of the text
            raise MemoryError from None
        where = f"line {fault.lineno}, column {fault.colno}" if fault.lineno > 1 else f"column {fault.colno}"
        near = fault.doc[max(fault.pos - 15, 0) : fault.pos + 15]
        raise InputError(f"{place} is not valid JSON: {fault.msg}, at {where}, near {show(near)}") from None
    except ValueError as fault:
        raise InputError(f"{place} is not valid JSON: {fault}") from None


def parse_members(text: bytes, defaults: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """A body that must be an object of these members. One whose default is None must be given."""
    body = parse(text, settings)
    if not isinstance(body, dict):
        raise InputError(f"the body is {show(body)}, but must be an object with the member {next(iter(defaults))}")
    for name in body:
        if name not in defaults:
            raise InputError(f"unknown member {show(name)}: this route takes only {' and '.join(defaults)}")
    for name, default in defaults.items():
        if default is None and name not in body:
            raise InputError(f"the member {name} is missing")
    return {**defaults, **body}


def count_in_member(text: bytes, name: str, mark: bytes) -> int:
    """How often `mark` occurs from the start of the list `name` to the next member, without parsing anything."""
    start = re.search(rb'"%b"\s*:\s*\[' % name.encode(), text)
    if not start:
        return 0
    next_member = text.find(b":", start.end())
    return text.count(mark, start.end(), next_member if next_member >= 0 else None)


def _member_count(data: Any) -> int:
    """Of nested objects too, but for those in a list that does not start with one: such a list may be long."""
    if isinstance(data, dict):
        return len(data) + sum(map(_member_count, data.values()))
    return sum(map(_member_count, data)) if isinstance(data, list) and data and isinstance(data[0], dict) else 0


def _parse_slowly(text: bytes, place: str) -> Any:
    """Exact for numbers of any size, and it sees each member."""

    def one_value_each(members: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for name, value in members:
            earlier = found.setdefault(name, value)
            if earlier != value or type(earlier) is not type(value):
                raise InputError(f"{place} has the member {show(name)} twice, as {show(earlier)} and as {show(value)}")
        return found

    return json.loads(text.decode(), parse_constant=_refuse_constant, object_pairs_hook=one_value_each)


def _has_long_numbers(text: bytes, settings: Settings, place: str) -> bool:
    """Whether a number may be past 64 bits, where orjson would round it to a float."""
    zeros = text.translate(_DIGITS_AS_ZEROS)
    if b"0" * 19 not in zeros:
        return False
    if (start := zeros.find(b"0" * (settings.max_digits + 1))) >= 0:
        what = f"{place} has a number with too many digits, at byte {start + 1:,}"
        raise past_limit(what, "max_digits", settings.max_digits)
    return b"0" * 20 in zeros or b"-" in zeros


def _check_depth(text: bytes, settings: Settings, place: str) -> None:
    if b"\\" in text:
        text = text.replace(b"\\\\", b"").replace(b'\\"', b"")
    brackets = _STRING.sub(b"", text.translate(_BRACES_AS_BRACKETS, _NOT_STRUCTURE).replace(b'""', b""))
    codes = np.frombuffer(brackets.partition(b'"')[0], np.int8)
    depth = 0
    for start in range(0, len(codes), _DEPTH_SLICE):
        # In ASCII the backslash stands between the two brackets, so the difference is 1 for [ and -1 for ].
        depths = depth + np.cumsum(ord("\\") - codes[start : start + _DEPTH_SLICE])
        if depths.max() > settings.max_json_depth:
            raise past_limit(f"{place} is nested too deep", "max_json_depth", settings.max_json_depth)
        depth = depths[-1]


def _refuse_constant(name: str) -> NoReturn:
    raise ValueError(f"{name} is not a number")


def check_answer_size(size: int, settings: Settings) -> None:
    if size > settings.max_answer_bytes:
        raise past_limit(f"the answer would take {size:,} bytes", "max_answer_bytes", settings.max_answer_bytes)
