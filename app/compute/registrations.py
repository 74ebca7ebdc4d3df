"""The tasks that need no plan: checking a registration, writing a stored one out again, and reading pasted text."""

from collections.abc import Callable

import orjson

from planecode.algorithms.catalogue.members import MEMBERS, Form
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.limits import Limits
from planecode.app.compute.json_text import (
    count_in_member,
    parse,
)
from planecode.app.compute.plans import pack_registration, unpack_registration
from planecode.app.compute.reading import read_pasted
from planecode.app.compute.tasks import Result, Task
from planecode.app.runtime.settings import Settings

_FLAT_FORMS = (Form.INTEGERS, Form.ELEMENTS, Form.AXIS, Form.UNIVARIATE, Form.MATRIX)
_FLAT_LISTS = {name: member.limit for name, member in MEMBERS.items() if member.form in _FLAT_FORMS}
_FLAT_LISTS["modulus"] = "max_field_bits"
_OTHER_LISTS = 16


def _check_list_lengths(text: bytes, limits: Limits) -> None:
    """Before parsing, which takes up to 30 times the memory of the text."""
    for name, member in MEMBERS.items():
        if member.form in (Form.POINTS, Form.EXPONENTS):
            limits.check(member.limit, count_in_member(text, name, b"["), name + " has {} entries")
    for name, limit in _FLAT_LISTS.items():
        limits.check(limit, count_in_member(text, name, b",") - 1, name + " has more than {} entries")
    if (lists := text.count(b"]") + text.count(b"}")) > limits.max_points + limits.max_monomials + _OTHER_LISTS:
        raise limits.exceeded("max_points", f"the body has {lists:,} lists, more than points and monomials can fill")


def _resolve(task: Task, settings: Settings) -> Result:
    text = bytes(task.payload)
    _check_list_lengths(text, settings.limits)
    registration = resolve(parse(text, settings), settings.limits)
    facts = {"description": registration.describe(), "seconds": float(registration.estimate.seconds)}
    return Result(pack_registration(registration), facts)


def _registration(task: Task, settings: Settings) -> Result:
    return Result(orjson.dumps(unpack_registration(bytes(task.payload), settings.limits).body()), {})


WITHOUT_PLAN: dict[str, Callable[[Task, Settings], Result]] = {
    "resolve": _resolve,
    "registration": _registration,
    "read": read_pasted,
}
