"""Distinct points of a prime field that fill much of a coset of order 2^s, in any order, and the maps on them."""

from dataclasses import dataclass, replace

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.lines.choice import PATTERNS_SERVED
from planecode.algorithms.lines.folds import LEAST_FOLDED, Transform, needs_folding, transform_cost
from planecode.algorithms.lines.strip_arithmetic import bit_reversal
from planecode.algorithms.lines.strips import Steps, StripMap
from planecode.algorithms.lines.subgroup import Subgroup
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.progressions import in_coset


@dataclass(frozen=True, eq=False)
class Coset:
    """Point i is the shift times the subgroup's leaf number leaves[i]."""

    subgroup: Subgroup
    shift: Array  # of shape (1,)
    leaves: Array

    def __len__(self) -> int:
        return len(self.leaves)

    @property
    def field(self) -> Field:
        return self.subgroup.field

    @property
    def order(self) -> int:
        return self.subgroup.order

    @property
    def setup(self) -> float:
        """Nanoseconds to prepare a transform."""
        return 20 * self.order * self.field.costs.element + 50 * self.field.costs.call

    def with_leaves(self, leaves: Array) -> "Coset":
        return replace(self, leaves=leaves)

    def starts_with_subgroup(self, count: int) -> bool:
        """Whether the first `count` points are a whole coset themselves."""
        return not count & (count - 1) and int(self.leaves[:count].max()) < count


def find_coset(field: Field, points: Array) -> Coset | None:
    if field.degree > 1 or (found := in_coset(field, points)) is None:
        return None
    order = 1
    while pow(int(found.ratio[0]), order, field.order) != 1:
        order *= 2
    return Coset(Subgroup(field, found.ratio, order), found.first, bit_reversal(order)[found.exponents])


def power_of_two(count: int) -> int:
    return 1 << (count - 1).bit_length()


def coset_evaluator(coset: Coset, length: int) -> StripMap:
    """From `length` coefficients, at most the coset's order, to the values at all points."""
    shifts = _shift_powers(coset, 1, length)
    steps = Steps(_evaluation_size(coset, length), np.arange(length), coset.leaves, between=shifts, node=0)
    return Transform(coset.subgroup.arithmetic, steps)


def coset_evaluation_cost(coset: Coset, length: int, lines: int) -> Cost:
    size = _evaluation_size(coset, length)
    return transform_cost(coset.field, coset.order, size, coset.order / size, length + len(coset), lines)


def _evaluation_size(coset: Coset, length: int) -> int:
    """The shortest transform that the memory allows."""
    least = min(LEAST_FOLDED, coset.order) if needs_folding(coset.field, coset.order) else 1
    return max(power_of_two(length), least)


def _shift_powers(coset: Coset, sign: int, count: int) -> Array | None:
    shift = pow(int(coset.shift[0]), sign, coset.field.order)
    return None if shift == 1 else coset.subgroup.arithmetic.powers(shift, count)


def coset_extender(coset: Coset, known: int) -> StripMap:
    """From a polynomial's values at the first `known` points to those at the others, of which there are some.

    The shift changes nothing, so the points are taken as roots of unity.
    """
    subgroup = coset.subgroup
    given = coset.leaves[:known]
    wanted = coset.leaves[known:]
    if _extends_subgroup(coset, known):
        return Transform(subgroup.arithmetic, Steps(known, given, wanted - known, interpolates=True, node=1))
    weights = subgroup.weights(given)
    steps = Steps(
        coset.order,
        given,
        wanted,
        before=weights.take(given, axis=0),
        interpolates=True,
        between=subgroup.degrees(coset.order),
        node=0,
        after=weights.take(wanted, axis=0),
    )
    return Transform(subgroup.arithmetic, steps)


def coset_extension_cost(coset: Coset, known: int, lines: int) -> Cost:
    size, transforms = (known, coset.order / known) if _extends_subgroup(coset, known) else (coset.order, 2)
    return transform_cost(coset.field, coset.order, size, transforms, len(coset), lines)


def coset_extension_setup(coset: Coset, known: int) -> float:
    """Nanoseconds."""
    if _extends_subgroup(coset, known):
        return coset.setup
    return coset.setup / PATTERNS_SERVED + coset.subgroup.weights_time(coset.leaves[:known])


def _extends_subgroup(coset: Coset, known: int) -> bool:
    return coset.starts_with_subgroup(known) and _evaluation_size(coset, known) == known


def coset_interpolator(coset: Coset, known: int) -> StripMap:
    """From the values at the first `known` points to as many coefficients."""
    size = power_of_two(known)
    given = coset.leaves[:known]
    if coset.starts_with_subgroup(known):
        return _from_subgroup(coset, given, known)
    missing = np.flatnonzero(np.bincount(given, minlength=size)[:size] == 0)
    extend = coset_extender(coset.with_leaves(np.concatenate([given, missing])), known)
    inside = np.flatnonzero(given < size)
    return _ThroughSubgroup(extend, inside, _from_subgroup(coset, np.append(given[inside], missing), known))


def coset_interpolation_cost(coset: Coset, lines: int) -> Cost:
    size = power_of_two(len(coset))
    inverse = transform_cost(coset.field, size, size, 1, 2 * len(coset), lines)
    return (
        inverse if coset.starts_with_subgroup(len(coset)) else inverse + coset_extension_cost(coset, len(coset), lines)
    )


def _from_subgroup(coset: Coset, leaves: Array, length: int) -> StripMap:
    steps = Steps(len(leaves), leaves, np.arange(length), interpolates=True, after=_shift_powers(coset, -1, length))
    return Transform(coset.subgroup.arithmetic, steps)


class _ThroughSubgroup(StripMap):
    """Completes the values on a subgroup, of which the inputs `inside` are some, and interpolates there."""

    def __init__(self, extend: StripMap, inside: Array, interpolate: StripMap) -> None:
        self.field = interpolate.field
        self.outputs = interpolate.outputs
        self.extend = extend
        self.inside = inside
        self.interpolate = interpolate

    def write(self, source: Array, target: Array) -> None:
        kept = len(self.inside)
        values = np.empty((*source.shape[:2], kept + self.extend.outputs, source.shape[3]), np.uint64)
        values[:, :, :kept] = source[:, :, self.inside]
        self.extend.write(source, values[:, :, kept:])
        self.interpolate.write(values, target)
