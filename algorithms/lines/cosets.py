"""Distinct points of a prime field that fill much of a coset of order 2^s, in any order, and the maps on them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.lines.strips import (
    Arithmetic,
    StripMap,
    StripTransform,
    bit_reversal,
    lane_bytes,
    strip_arithmetic,
    strip_cost,
)
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.progressions import in_coset
from planecode.algorithms.polynomials.tree import vanishing

_LARGEST_STRIP = 2**26  # bytes


@dataclass(frozen=True, eq=False)
class Subgroup:
    """The powers of a generator of order 2^s, and the tables of their transforms."""

    field: Field
    generator: Array
    order: int

    @cached_property
    def roots(self) -> Array:
        """In bit-reversed order, so that the first 2^a are a subgroup too."""
        return self._powers[bit_reversal(self.order)]

    @cached_property
    def arithmetic(self) -> Arithmetic:
        return strip_arithmetic(self.field, self._powers)

    @cached_property
    def _powers(self) -> Array:
        return np.ascontiguousarray(self.field.powers(self.generator, self.order)[:, 0])


@dataclass(frozen=True, eq=False)
class Coset:
    """Point i is shift·subgroup.roots[leaves[i]]."""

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
    if order * LANE_STEP * lane_bytes(field) > _LARGEST_STRIP:
        return None
    return Coset(Subgroup(field, found.ratio, order), found.first, bit_reversal(order)[found.exponents])


def power_of_two(count: int) -> int:
    return 1 << (count - 1).bit_length()


def coset_evaluator(coset: Coset, length: int) -> StripMap:
    """From `length` coefficients, at most the coset's order, to the values at all points."""
    field = coset.field
    arithmetic = coset.subgroup.arithmetic
    shifts = None if coset.shift[0] == 1 else arithmetic.factors(field.powers(coset.shift, length)[:, 0])
    return StripTransform(
        field, arithmetic, power_of_two(length), np.arange(length), coset.leaves, between=shifts, node=0
    )


def coset_evaluation_cost(coset: Coset, length: int, lines: int) -> Cost:
    size = power_of_two(length)
    return strip_cost(coset.field, coset.order, size, coset.order / size, length + len(coset), lines)


def coset_extender(coset: Coset, known: int) -> StripMap:
    """From a polynomial's values at the first `known` points to those at the others, of which there are some."""
    if not coset.starts_with_subgroup(known):
        return _through_derivative(coset, known)
    field = coset.field
    arithmetic = coset.subgroup.arithmetic
    given = coset.leaves[:known]
    wanted = coset.leaves[known:]
    shares = arithmetic.factors(field.inv(field.array([known])).repeat(known))
    return StripTransform(field, arithmetic, known, given, wanted - known, interpolates=True, between=shares, node=1)


def coset_extension_cost(coset: Coset, known: int, lines: int) -> Cost:
    size, transforms = (known, coset.order / known) if coset.starts_with_subgroup(known) else (coset.order, 2)
    return strip_cost(coset.field, coset.order, size, transforms, len(coset), lines)


def _through_derivative(coset: Coset, known: int) -> StripMap:
    """For any points. The shift changes nothing, so take them as N-th roots of unity.

    Let M vanish at the known ones, and g = f·(x^N - 1)/M. Then g is N·f/(x·M') there and zero at all other roots, at
    which f = M·x·g'/N.
    """
    field = coset.field
    arithmetic = coset.subgroup.arithmetic
    order = coset.order
    given = coset.leaves[:known]
    wanted = coset.leaves[known:]
    exponents = np.arange(order)
    M = pad(vanishing(field, coset.subgroup.roots[None, given])[0], order)
    degrees = field.array(exponents)
    evaluate = StripTransform(field, arithmetic, order, exponents, coset.leaves, node=0)
    values, slopes = evaluate(np.stack([M, field.mul(M, degrees)]))
    before = field.inv(field.mul(slopes[:known], field.array([order])))
    return StripTransform(
        field,
        arithmetic,
        order,
        given,
        wanted,
        before=arithmetic.factors(before),
        interpolates=True,
        between=arithmetic.factors(degrees),
        node=0,
        after=arithmetic.factors(values[known:]),
    )


def coset_interpolator(coset: Coset, known: int) -> StripMap:
    """From the values at the first `known` points to as many coefficients."""
    size = power_of_two(known)
    given = coset.leaves[:known]
    if coset.starts_with_subgroup(known):
        return _from_subgroup(coset, given, known)
    missing = np.setdiff1d(np.arange(size), given)
    extend = coset_extender(coset.with_leaves(np.concatenate([given, missing])), known)
    inside = np.flatnonzero(given < size)
    return _ThroughSubgroup(extend, inside, _from_subgroup(coset, np.append(given[inside], missing), known))


def coset_interpolation_cost(coset: Coset, lines: int) -> Cost:
    size = power_of_two(len(coset))
    inverse = strip_cost(coset.field, size, size, 1, 2 * len(coset), lines)
    return (
        inverse if coset.starts_with_subgroup(len(coset)) else inverse + coset_extension_cost(coset, len(coset), lines)
    )


def _from_subgroup(coset: Coset, leaves: Array, length: int) -> StripMap:
    field = coset.field
    arithmetic = coset.subgroup.arithmetic
    shares = field.mul(field.powers(field.inv(coset.shift), length)[:, 0], field.inv(field.array([len(leaves)])))
    return StripTransform(
        field, arithmetic, len(leaves), leaves, np.arange(length), interpolates=True, after=arithmetic.factors(shares)
    )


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
