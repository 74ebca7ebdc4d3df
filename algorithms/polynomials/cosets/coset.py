"""Points of a prime field that fill much of a coset of order 2^s, in any order."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.polynomials.cosets.lanes import Lanes, bit_reversal, lane_bytes, make_lanes
from planecode.algorithms.polynomials.progressions import in_coset

_LARGEST_STRIP = 2**26  # bytes


@dataclass(frozen=True, eq=False)
class Coset:
    """Point i is shift·roots[leaves[i]]. The roots are in bit-reversed order, so the first 2^a are a subgroup."""

    field: Field
    shift: Array  # the first point, of shape (1,)
    generator: Array
    order: int
    leaves: Array

    def __len__(self) -> int:
        return len(self.leaves)

    def with_leaves(self, leaves: Array) -> "Coset":
        return replace(self, leaves=leaves)

    def starts_with_subgroup(self, count: int) -> bool:
        """Whether the first `count` points are a whole coset themselves."""
        return not count & (count - 1) and int(self.leaves[:count].max()) < count

    @cached_property
    def roots(self) -> Array:
        return self._powers[bit_reversal(self.order)]

    @cached_property
    def lanes(self) -> Lanes:
        return make_lanes(self.field, self._powers)

    @cached_property
    def _powers(self) -> Array:
        return np.ascontiguousarray(self.field.powers(self.generator, self.order)[:, 0])


def find_coset(field: Field, points: Array) -> Coset | None:
    if field.degree > 1 or (found := in_coset(field, points)) is None:
        return None
    order = 1
    while pow(int(found.ratio[0]), order, field.order) != 1:
        order *= 2
    if order * LANE_STEP * lane_bytes(field) > _LARGEST_STRIP:
        return None
    return Coset(field, found.first, found.ratio, order, bit_reversal(order)[found.exponents])
