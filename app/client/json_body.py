"""A caller's values as the body of a request."""

import json
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import Presentation, array_home, foreign_element, plain_integer
from planecode.algorithms.quoting import show


class JsonBody:
    """JSON cannot carry the field that another library's element belongs to, so that is compared with `field` here."""

    def __init__(self, members: Mapping[str, Any], field: Callable[[], Presentation]) -> None:
        self._field = cache(field)
        parts = [f"{json.dumps(name)}:{self._text(name, value)}" for name, value in members.items()]
        self.request: dict[str, Any] = {
            "content": "{" + ",".join(parts) + "}",
            "headers": {"Content-Type": "application/json"},
        }

    def _text(self, name: str, member: Any) -> str:
        def plain(value: Any) -> Any:
            if element := foreign_element(value):
                element[1].require(self._field(), name)
                return element[0]
            if home := array_home(value):
                home.require(self._field(), name)
            if isinstance(value, np.ndarray | np.generic):
                return value.tolist()
            if isinstance(value, range):
                return list(value)
            if (number := plain_integer(value)) is not None:
                return number
            raise TypeError(f"{show(value)} is a {type(value).__name__}")

        try:
            return json.dumps(member, default=plain, separators=(",", ":"), allow_nan=False)
        except InputError:
            raise
        except (TypeError, ValueError, RecursionError) as fault:
            raise InputError(f"{name} must be made of integers, text, lists and arrays: {fault}") from None
