"""A registration from a command line: from flags, from KIND:member=value,… or from a JSON file."""

import re
from collections.abc import Iterator
from typing import Any

from planecode.algorithms.catalogue.kinds import home_of
from planecode.algorithms.catalogue.members import MEMBERS, STEPS, Form
from planecode.algorithms.catalogue.names import field_of, read_kind, standard_called
from planecode.algorithms.errors import InputError
from planecode.algorithms.quoting import show
from planecode.app.cli.files import read
from planecode.app.cli.parameters import BadParameter
from planecode.app.readers import shapes
from planecode.app.readers.members import data_reader, read_registration
from planecode.app.readers.table import Spelling

Inputs = dict[str, tuple[str, Any]]  # for `located`
_SWITCHES = {None: True, "true": True, "false": False}


def from_flags(
    kind: str | None,
    field: str | None,
    modulus: str | None,
    members: dict[str, Any],
    source: str | None = None,
    hexadecimal: bool = False,
) -> tuple[dict[str, Any], Inputs]:
    body = read(source, read_registration, flag="--from") if source else {}
    body |= {name: value for name, value in {"kind": kind, "field": field}.items() if value is not None}
    if standard_called(body.get("kind")):
        members = members | {"modulus": modulus}  # which the name refuses
        modulus = None
    elif "field" not in body:
        if kind is not None:
            read_kind(kind)
        raise BadParameter("give --field, such as --field 257 or --field 2^8")
    if modulus is not None:
        order = body["field"].get("order") if isinstance(body["field"], dict) else body["field"]
        given = read(modulus, shapes.read_modulus, flag="--modulus", spelling=Spelling(None, hexadecimal))
        body["field"] = {"order": order, "modulus": given}
    if members.get("extension") is not None:  # other members may be written in it
        body["extension"] = members["extension"]
    inputs = {}
    variables = members.get("variables") or body.get("variables")
    for name, value in members.items():
        if value is None or value is False:
            continue
        body[name] = value
        if reader := data_reader(
            name, Spelling(field_of(body, home_of(name, body.get("kind"))), hexadecimal), variables
        ):
            if name == "derive" and value in STEPS:  # a bare word would be taken for a file's name
                value = f"[{value}]"
            body[name] = read(value, reader, flag="--" + name.replace("_", "-"))
            inputs[name] = value, body[name]
    return body, inputs


def from_text(text: str) -> tuple[dict[str, Any], Inputs]:
    """As in hermitian:field=16,dimension=15. A value is written as for its flag, and in brackets if it has commas."""
    kind, _, rest = text.partition(":")
    members: dict[str, Any] = {}
    for part in filter(None, map(str.strip, _outside_brackets(rest))):
        written, equals, value = (piece.strip() for piece in part.partition("="))
        name = written.replace("-", "_")
        if not name.isidentifier():
            raise InputError(f"the code has {show(part)} where member=value should be: write a list as xs=[1,4,9]")
        if name in members or name == "kind":
            raise InputError(f"the code gives {name} twice")
        if name in MEMBERS and MEMBERS[name].form is Form.SWITCH:
            members[name] = _SWITCHES.get(value.lower() if equals else None, value)
        elif not value:
            raise InputError(f"the code gives no value for {show(name)}: write member=value")
        else:
            members[name] = value
    if "field" not in members and not standard_called(read_kind(kind.strip())):
        raise InputError(f"the code {show(text)} has no field: write it as in hermitian:field=16,dimension=15")
    return from_flags(kind.strip(), members.pop("field", None), members.pop("modulus", None), members)


def _outside_brackets(text: str) -> Iterator[str]:
    """Cut at the commas that no bracket encloses."""
    depth = start = 0
    for mark in re.finditer(r"[][(){},]", text):
        depth += (mark[0] in "[({") - (mark[0] in "])}")
        if mark[0] == "," and not depth:
            yield text[start : mark.start()]
            start = mark.end()
    if depth:
        raise InputError(f"the brackets of {show(text[start:])} do not match")
    yield text[start:]
