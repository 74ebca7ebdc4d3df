"""A large extension field before its modulus is known, which is enough to check sizes."""

from typing import Any, cast

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.construct import build_field

_SIZES = ("order", "characteristic", "degree", "dtype", "releases_gil", "padded_length")
_COSTS = ("prices", "costs", "costs_at", "reference_costs")
_ADDITIVE = ("array", "zeros", "add", "sub", "neg")


class ModulusNeededError(Exception):
    """An outline was asked for more than it knows."""


class _Outline:
    def __init__(self, p: int, degree: int) -> None:
        self._ring = build_field(p, (1, *[0] * (degree - 1), 1))

    def __getattr__(self, name: str) -> Any:
        if name not in _SIZES + _COSTS + _ADDITIVE:
            raise ModulusNeededError(name)
        return getattr(self._ring, name)

    def mul(self, a: Array, b: Array) -> Array:
        """Only by the prime field, which is enough to make an equation monic."""
        if not (np.all(a < self.characteristic) or np.all(b < self.characteristic)):
            raise ModulusNeededError("mul")
        return self._ring.mul(a, b)

    def inv(self, a: Array) -> Array:
        if np.any(a >= self.characteristic):
            raise ModulusNeededError("inv")
        return self._ring.inv(a)


def field_outline(p: int, degree: int) -> Field:
    """It answers as GF(p^degree) does, or raises ModulusNeededError."""
    return cast(Field, _Outline(p, degree))
