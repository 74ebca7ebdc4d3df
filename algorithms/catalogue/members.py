"""The members of a registration body, read with errors that name them."""

import difflib
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.elements import read_integer, read_matrix, read_vector, size
from planecode.algorithms.notation.polynomial_input import read_text_in_x
from planecode.algorithms.quoting import show


def read_choice(value: Any, place: str, choices: Collection[str]) -> str:
    if isinstance(value, str) and value in choices:
        return str(value)
    found = "missing" if value is None else show(value)
    raise InputError(f"{place} is {found}, but must be one of {', '.join(choices)}")


def refuse_unknown(body: Mapping[str, Any], kind: str, known: Collection[str]) -> None:
    for name in body:
        if name not in known:
            close = difflib.get_close_matches(str(name)[:64], known, 1)
            hint = f"did you mean {close[0]}?" if close else f"it takes {', '.join(known)}"
            raise InputError(f"unknown member {show(name)} for kind {kind}: {hint}")


@dataclass(frozen=True)
class Members:
    """A body whose kind and field are known. A member that is null counts as absent."""

    body: Mapping[str, Any]
    kind: str
    field: Field
    limits: Limits

    def __contains__(self, name: str) -> bool:
        return self.body.get(name) is not None

    def __getitem__(self, name: str) -> Any:
        if name not in self:
            raise InputError(f"the member {name} is missing: kind {self.kind} needs it")
        return self.body[name]

    def integer(self, name: str, least: int = 0) -> int:
        number = read_integer(self[name], name)
        if number < least:
            raise InputError(f"{name} is {show(number)}, but must be at least {least}")
        return number

    def flag(self, name: str) -> bool:
        if name in self and not isinstance(self[name], bool | np.bool_):
            raise InputError(f"{name} is {show(self[name])}, but must be true or false")
        return name in self and bool(self[name])

    def refuse_both(self, one: str, other: str) -> None:
        if one in self and other in self:
            raise InputError(f"{one} and {other} are both given: give only one of them")

    def count(self, name: str, limit: str, of: str) -> int:
        """The length of a list that may not be empty, checked before its entries are read."""
        length = size(self[name], name, of)
        if not length:
            raise InputError(f"{name} is empty, but must be a list of one or more {of}")
        self.limits.check(limit, length, f"{name} has {{}} entries")
        return length

    def coefficients(self, name: str) -> Array:
        """A univariate polynomial's, up to the last that is not zero."""
        if isinstance(self[name], str):
            return read_text_in_x(self.field, self[name], self.limits, name)
        self.limits.check("max_points", size(self[name], name, "coefficients") - 1, f"{name} has degree {{}}")
        coefficients = read_vector(self.field, self[name], name)
        return coefficients[: np.flatnonzero(coefficients).max(initial=-1) + 1].copy()

    def points(self) -> Array:
        """Shape (n, 2). A copy, so that a caller who changes their array later changes no encoder."""
        self.count("points", "max_points", "pairs [x, y]")
        return read_matrix(self.field, self["points"], "points", 2).copy()
