"""A caller's values as the body of a request."""

import json
import operator
from collections.abc import Mapping
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.elements import Elements, read_vector
from planecode.algorithms.quoting import show


class JsonBody:
    def __init__(self, members: Mapping[str, Any]) -> None:
        self._from_galois: dict[type, tuple[str, Any]] = {}
        parts = [f"{json.dumps(name)}:{self._text(name, value)}" for name, value in members.items()]
        self.request: dict[str, Any] = {
            "content": "{" + ",".join(parts) + "}",
            "headers": {"Content-Type": "application/json"},
        }

    def check_field(self, elements: Elements) -> None:
        """JSON cannot carry the field of an array from galois, so the service cannot refuse one of another field."""
        for name, array in self._from_galois.values():
            read_vector(elements, array.reshape(-1)[:1], name)

    def _text(self, name: str, member: Any) -> str:
        def plain(value: Any) -> Any:
            if hasattr(type(value), "irreducible_poly"):
                self._from_galois[type(value)] = name, value
            if isinstance(value, np.ndarray | np.generic):
                return value.tolist()
            if isinstance(value, range):
                return list(value)
            if hasattr(value, "__index__") and not hasattr(value, "coeffs"):  # galois's Poly has an integer form
                return operator.index(value)
            raise TypeError(f"{show(value)} is a {type(value).__name__}")

        try:
            return json.dumps(member, default=plain, separators=(",", ":"), allow_nan=False)
        except (TypeError, ValueError, RecursionError) as fault:
            raise InputError(f"{name} must be made of integers, text, lists and arrays: {fault}") from None
