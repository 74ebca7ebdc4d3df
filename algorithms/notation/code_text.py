"""A registration written as a command takes it: KIND:member=value,…"""

import json
from collections.abc import Mapping
from typing import Any


def code_text(body: Mapping[str, Any]) -> str:
    """For JSON data in which a modulus is an integer.

    >>> code_text({"kind": "bch", "field": 2, "extension": {"order": 16, "modulus": 25}, "systematic": True})
    'bch:field=2,extension=GF(16,modulus=0x19),systematic'
    """
    members = ",".join(_member(name, value) for name, value in body.items() if name != "kind")
    return f"{body['kind']}:{members}" if members else str(body["kind"])


def _member(name: str, value: Any) -> str:
    if value is True:
        return name
    if name == "field" and isinstance(value, Mapping):
        return f"field={value['order']},modulus={value['modulus']:#x}"
    if name == "extension" and isinstance(value, Mapping):
        return f"extension=GF({value['order']},modulus={value['modulus']:#x})"
    if name == "derive":
        return f"derive=[{','.join(value)}]"
    return f"{name}={value.replace(' ', '') if isinstance(value, str) else json.dumps(value, separators=(',', ':'))}"
