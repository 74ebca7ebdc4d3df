"""A user's value, as an error quotes it."""

import reprlib
import sys
from typing import Any


class _Brief(reprlib.Repr):
    def repr_int(self, x: int, level: int) -> str:
        return super().repr_int(x, level) if x.bit_length() < 10_000 else f"a number of {x.bit_length():,} bits"


_brief = _Brief()
_brief.maxlong = _brief.maxstring = 90
_brief.maxlist = 20
_brief.maxlevel = 2


def show(value: Any) -> str:
    """A user's value for an error message: short, on one line, and spelt as in JSON where that differs."""
    numpy = sys.modules.get("numpy")  # not imported here, so that `planecode --help` starts without it
    if numpy and isinstance(value, numpy.generic):
        value = value.item()
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return " ".join(_brief.repr(value).split())
