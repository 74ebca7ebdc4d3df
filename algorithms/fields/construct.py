"""Builds a field in the implementation that suits its size, or only its outline while the modulus is not known."""

from functools import lru_cache
from typing import Any, cast

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.moduli import Modulus
from planecode.algorithms.fields.prime import PrimeField
from planecode.algorithms.fields.tables import MAX_TABLE_ORDER

_SIZES = ("order", "characteristic", "degree", "dtype", "releases_gil", "padded_length")
_COSTS = ("prices", "costs", "costs_at", "reference_costs")
_ADDITIVE = ("array", "zeros", "add", "sub", "neg")


@lru_cache(maxsize=32)
def build_field(p: int, modulus: Modulus | None) -> Field:
    """Each implementation brings its kernels, so it is imported only for a field that needs it."""
    if modulus is None:
        if p < 2**64:
            return PrimeField(p)
        from planecode.algorithms.fields.multiword.prime import LargePrimeField

        return LargePrimeField(p)
    base = build_field(p, None)
    if p ** (len(modulus) - 1) > MAX_TABLE_ORDER:
        from planecode.algorithms.fields.multiword.extension import LargeBinaryField, LargeExtensionField

        return LargeBinaryField(base, modulus) if p == 2 else LargeExtensionField(base, modulus)
    if p == 2:
        from planecode.algorithms.fields.binary.field import BinaryField

        return BinaryField(base, modulus)
    from planecode.algorithms.fields.odd import OddField

    return OddField(base, modulus)


class ModulusNeededError(Exception):
    """An outline was asked for more than it knows."""


class _FieldOutline:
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
    """A stand-in for GF(p^degree) that is enough to check sizes. It answers as that does, or raises an error."""
    return cast(Field, _FieldOutline(p, degree))
