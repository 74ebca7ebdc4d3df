"""Monomials and a pair (M, A): all that the methods of composition read."""

from dataclasses import dataclass

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.strategies.support import Support


@dataclass(frozen=True, eq=False)
class MonomialsModulo:
    """M is monic of degree n ≥ 1, and A is reduced, with n coefficients."""

    field: Field
    support: Support
    M: Array
    A: Array

    @property
    def length(self) -> int:
        return len(self.M) - 1
