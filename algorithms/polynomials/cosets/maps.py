"""The maps on lines whose points are a `Coset`'s, which must be distinct, and what each costs."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.cosets.coset import Coset
from planecode.algorithms.polynomials.cosets.lanes import strip_cost
from planecode.algorithms.polynomials.cosets.line_map import LineMap, Transforms
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.polynomials.tree import vanishing


def _power_of_two(count: int) -> int:
    return 1 << (count - 1).bit_length()


def coset_evaluator(coset: Coset, length: int) -> LineMap:
    """From `length` coefficients, at most the coset's order, to the values at all points."""
    field = coset.field
    lanes = coset.lanes
    shifts = None if coset.shift[0] == 1 else lanes.factors(field.powers(coset.shift, length)[:, 0])
    return Transforms(field, lanes, _power_of_two(length), np.arange(length), coset.leaves, between=shifts, node=0)


def coset_evaluation_cost(coset: Coset, length: int, lines: int) -> Cost:
    size = _power_of_two(length)
    return strip_cost(coset.field, coset.order, size, coset.order / size, length + len(coset), lines)


def coset_extender(coset: Coset, known: int) -> LineMap:
    """From a polynomial's values at the first `known` points to those at the others, of which there are some."""
    if not coset.starts_with_subgroup(known):
        return _through_derivative(coset, known)
    field = coset.field
    lanes = coset.lanes
    given = coset.leaves[:known]
    wanted = coset.leaves[known:]
    shares = lanes.factors(field.inv(field.array([known])).repeat(known))
    return Transforms(field, lanes, known, given, wanted - known, interpolates=True, between=shares, node=1)


def coset_extension_cost(coset: Coset, known: int, lines: int) -> Cost:
    if known == len(coset):
        return Cost()
    size, transforms = (known, coset.order / known) if coset.starts_with_subgroup(known) else (coset.order, 2)
    return strip_cost(coset.field, coset.order, size, transforms, len(coset), lines)


def _through_derivative(coset: Coset, known: int) -> LineMap:
    """For any points. The shift changes nothing, so take them as N-th roots of unity.

    Let M vanish at the known ones, and g = f·(x^N - 1)/M. Then g is N·f/(x·M') there and zero at all other roots, at
    which f = M·x·g'/N.
    """
    field = coset.field
    lanes = coset.lanes
    order = coset.order
    given = coset.leaves[:known]
    wanted = coset.leaves[known:]
    exponents = np.arange(order)
    M = pad(vanishing(field, coset.roots[None, given])[0], order)
    degrees = field.array(exponents)
    evaluate = Transforms(field, lanes, order, exponents, coset.leaves, node=0)
    values, slopes = evaluate(np.stack([M, field.mul(M, degrees)]))
    before = field.inv(field.mul(slopes[:known], field.array([order])))
    factors = map(lanes.factors, (before, degrees, values[known:]))
    return Transforms(field, lanes, order, given, wanted, next(factors), True, next(factors), 0, next(factors))


def coset_interpolator(coset: Coset, known: int) -> LineMap:
    """From the values at the first `known` points to as many coefficients."""
    size = _power_of_two(known)
    given = coset.leaves[:known]
    if coset.starts_with_subgroup(known):
        return _from_subgroup(coset, given, known)
    missing = np.setdiff1d(np.arange(size), given)
    extend = coset_extender(coset.with_leaves(np.concatenate([given, missing])), known)
    inside = np.flatnonzero(given < size)
    return _ThroughSubgroup(extend, inside, _from_subgroup(coset, np.append(given[inside], missing), known))


def _from_subgroup(coset: Coset, leaves: Array, length: int) -> LineMap:
    field = coset.field
    lanes = coset.lanes
    shares = field.mul(field.powers(field.inv(coset.shift), length)[:, 0], field.inv(field.array([len(leaves)])))
    return Transforms(field, lanes, len(leaves), leaves, np.arange(length), None, True, after=lanes.factors(shares))


class _ThroughSubgroup(LineMap):
    """Completes the values on a subgroup, of which the inputs `inside` are some, and interpolates there."""

    def __init__(self, extend: LineMap, inside: Array, interpolate: LineMap) -> None:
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
