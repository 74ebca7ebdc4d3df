"""A line: distinct points on one axis. Every evaluation and interpolation along an axis is chosen here.

A line finds once what its points are, and each structure adds a way to each map:

- much of a *coset* of order 2^s in a prime field takes number-theoretic transforms,
- cosets of a *subspace* of GF(2^m) take additive FFTs,
- a geometric *progression* takes one product, by the chirp transform,
- any points take a matrix, Horner's rule or a tree.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.in_lanes import AdditiveEvaluator, additive_evaluator
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.limits import NO_LIMITS, Limits
from planecode.algorithms.lines.choice import CheapestMap, Way
from planecode.algorithms.lines.cosets import (
    Coset,
    coset_evaluation_cost,
    coset_evaluator,
    coset_interpolation_cost,
    coset_interpolator,
    find_coset,
    power_of_two,
)
from planecode.algorithms.polynomials.arithmetic import derivative
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluation_cost, evaluator
from planecode.algorithms.polynomials.progressions import (
    ChirpEvaluator,
    ChirpInterpolator,
    Progression,
    chirp_cost,
    common_ratio,
    find_progression,
    progression_slopes,
)
from planecode.algorithms.polynomials.tree import vanishing

_BUILDING = 30  # a tree or a chirp takes as long to build as to use so many times
_INVERSE_TREES = 4  # an inverse additive FFT may cost so many evaluation trees, since interpolation costs two


class Line:
    """Maps take rows: r polynomials, from the constant term up, or their values at all the points."""

    def __init__(self, field: Field, points: Array) -> None:
        self.field = field
        self.points = points
        self._additive: dict[int, LinearMap | None] = {}
        self._slopes: Array | None = None

    def __len__(self) -> int:
        return len(self.points)

    def subset(self, positions: Array) -> "Line":
        """The line of the points at these rising positions."""
        return self if len(positions) == len(self) else Line(self.field, self.points[positions])

    @cached_property
    def coset(self) -> Coset | None:
        return find_coset(self.field, self.points)

    @property
    def keeps_limbs(self) -> bool:
        """Whether it takes transforms at any price. They alone need no Python integers, which no price counts."""
        return self.field.dtype == object and self.coset is not None

    @cached_property
    def progression(self) -> Progression | None:
        return find_progression(self.field, self.points)

    @cached_property
    def is_regular(self) -> bool:
        """Whether the steps from point to point grow by one ratio, as in an arithmetic or a geometric progression."""
        return common_ratio(self.field, self.field.sub(self.points[1:], self.points[:-1])) is not None

    @property
    def lanes(self) -> int:
        """How many rows its transforms take at once."""
        if isinstance(self.field, BinaryField):
            return LANES
        return LANE_STEP if len(self) > 1 and self.coset else 1

    @cached_property
    def vanishing(self) -> Array:
        """M = ∏(x - xᵢ)."""
        return vanishing(self.field, self.points[None])[0]

    def slopes(self, limits: Limits = NO_LIMITS) -> Array:
        """The M'(xᵢ), which are the ∏(xᵢ - xⱼ) over j ≠ i."""
        if self._slopes is None and self.is_regular:
            self._slopes = progression_slopes(self.field, self.points)
        if self._slopes is None:
            evaluate = self.evaluator(len(self), limits).for_rows(1)
            self._slopes = evaluate(derivative(self.field, self.vanishing)[None])[0]
        return self._slopes

    def whole_coset(self, least: int) -> Array | None:
        """The positions of `least` points or more that one inverse transform interpolates, if there are such."""
        size = power_of_two(least)
        if self.coset is not None:
            cosets = self.coset.leaves // size
        elif isinstance(self.field, BinaryField):
            cosets = self.points.astype(np.int64) // size
        else:
            return None
        positions = np.flatnonzero(cosets == np.bincount(cosets).argmax())
        return positions if len(positions) == size else None

    def evaluator(self, length: int, limits: Limits = NO_LIMITS) -> CheapestMap:
        """From `length` coefficients to the values."""
        return CheapestMap(self.field, length, partial(self.evaluations, length), limits)

    def interpolator(self, limits: Limits = NO_LIMITS) -> CheapestMap:
        """From the values to as many coefficients."""
        return CheapestMap(self.field, len(self), self.interpolations, limits)

    def evaluations(self, length: int, rows: int) -> list[Way]:
        field = self.field
        transforms = []
        if (coset := self.coset) and length <= coset.order:
            transform = coset_evaluation_cost(coset, length, rows)
            transforms.append(Way("coset", transform, coset.setup, partial(coset_evaluator, coset, length)))
            if self.keeps_limbs:
                return transforms
        cost = evaluation_cost(field, 1, len(self), length, rows)
        if length not in self._additive:
            self._additive[length] = field.evaluator(self.points[None], length)
        if isinstance(additive := self._additive[length], AdditiveEvaluator):
            ways = [Way("subspace", _lanes_cost(field, additive, rows), 0.0, partial(_OneGroup, additive))]
        else:
            ways = [
                _built_by_products("any", cost, lambda: _OneGroup(evaluator(field, self.points[None], length, rows)))
            ]
        if progression := self.quick_progression(length, rows):
            chirp = chirp_cost(field, len(self), length, progression.terms) + Cost(2 * field.costs.call)
            ways.append(
                _built_by_products("chirp", chirp, lambda: _OneGroup(ChirpEvaluator(field, progression, length)))
            )
        return ways + transforms

    def interpolations(self, rows: int) -> list[Way]:
        field = self.field
        count = len(self)
        cost, setup = interpolation_cost(field, count)
        ways = [Way("any", cost, setup, lambda: _OneGroup(interpolator(field, self.points[None])))]
        if count**2 > DENSE_ENTRIES and (progression := self.quick_progression(count)):
            chirp = chirp_cost(field, count, count, progression.terms) + product_cost(field, 1, 1, 1, 2 * count)
            ways.append(_built_by_products("chirp", chirp, partial(ChirpInterpolator, field, self.points, progression)))
        if coset := self.coset:
            transform = coset_interpolation_cost(coset, rows)
            ways.append(Way("coset", transform, coset.setup, partial(coset_interpolator, coset, count)))
        if additive := self._additive_inverse:
            ways.append(Way("subspace", _lanes_cost(field, additive, rows), 0.0, partial(_Backwards, additive)))
        return ways

    def quick_progression(self, length: int, rows: int = 1) -> Progression | None:
        """The progression, if a chirp on it is as cheap as any way for arbitrary points. Only then is it looked for."""
        field = self.field
        to_beat = evaluation_cost(field, 1, len(self), length, rows).price(field, rows)

        def is_quick(terms: int) -> bool:
            return chirp_cost(field, len(self), length, terms).price(field, rows) <= to_beat

        if is_quick(min(len(self), field.order - 1)) and self.progression and is_quick(self.progression.terms):
            return self.progression
        return None

    @cached_property
    def _additive_inverse(self) -> AdditiveEvaluator | None:
        if (
            not isinstance(self.field, BinaryField)
            or len(self) & (len(self) - 1)
            or self.whole_coset(len(self)) is None
        ):
            return None
        found = additive_evaluator(self.field, self.points[None], len(self), _INVERSE_TREES)
        return found if isinstance(found, AdditiveEvaluator) else None


def interpolation_cost(field: Field, count: int) -> tuple[Cost, float]:
    """At any points, with the nanoseconds to build: a tree in which each node has four children, or its matrix."""
    level = product_cost(field, 1, 4, 1, count)
    levels = max(count.bit_length() // 2 - 2, 1)
    leaves = pass_cost(field, 32 * count)
    kept = levels * level.bytes + 16 * count * field.dtype.itemsize
    # The weights of Lagrange's formula take an evaluation, whose tree is dropped afterwards.
    peak = kept + 2 * evaluation_cost(field, 1, count, count).bytes
    tree = Cost(levels * level.call + 32 * leaves.call, levels * level.each + leaves.each, kept, peak)
    matrix = matrix_cost(field, count, count)
    if count**2 <= DENSE_ENTRIES and matrix.each < tree.each:
        return matrix, _BUILDING * tree.call + (_BUILDING + count) * tree.each
    return tree, _BUILDING * tree.time()


def _built_by_products(name: str, cost: Cost, build: Callable[[], LinearMap]) -> Way:
    """While it is built, its tables stand beside the polynomials that they are made from."""
    return Way(name, cost + Cost(peak=cost.bytes), _BUILDING * cost.time(), build)


def _lanes_cost(field: Field, additive: AdditiveEvaluator, rows: int) -> Cost:
    """An additive FFT takes 64 rows at once, and as long for fewer."""
    each = additive.lanes.cost / LANES
    return Cost(6 * field.costs.call + each * (-rows % LANES), each, 16 * sum(additive.lanes.sizes))


@dataclass(frozen=True, eq=False)
class _OneGroup:
    """A map of `polynomials`, which takes groups of points, as a map on one line."""

    apply: LinearMap

    def __call__(self, rows: Array) -> Array:
        return self.apply(rows[:, None])[:, 0]


@dataclass(frozen=True, eq=False)
class _Backwards:
    additive: AdditiveEvaluator

    def __call__(self, values: Array) -> Array:
        coefficients = aligned(values.shape, values.dtype)
        self.additive.lanes.run(np.ascontiguousarray(values), coefficients, backward=True)
        return coefficients
