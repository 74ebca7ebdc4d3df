"""Points that are terms of one geometric progression, as those of cyclic codes and of roots of unity are.

Evaluation and interpolation there are products, by Bluestein's chirp transform.
"""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import primitive_element
from planecode.algorithms.polynomials.arithmetic import derivative
from planecode.algorithms.polynomials.cost import Cost, pass_cost, product_cost
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.repeats import labels

MOST_TERMS = 8  # for each point


@dataclass(frozen=True, eq=False)
class Progression:
    """Point i is first·ratio^exponents[i], or 0 where that exponent is -1."""

    first: Array
    ratio: Array
    exponents: Array

    @property
    def terms(self) -> int:
        return max(int(self.exponents.max()), 0) + 1


def running_products(field: Field, factors: Array) -> Array:
    """1, f₀, f₀·f₁, …: one more than there are factors."""
    products = field.ones(len(factors) + 1)
    if len(factors) > 1:
        products[::2] = running_products(field, field.mul(factors[:-1:2], factors[1::2]))
    products[1::2] = field.mul(products[:-1:2], factors[::2])
    return products


def progression_slopes(field: Field, points: Array) -> Array:
    """The ∏(xᵢ - xⱼ) over j ≠ i, in linear time, for distinct points whose steps xᵢ₊₁ - xᵢ grow by one ratio ρ.

    For i < j, xⱼ - xᵢ = ρ^i·(x_(j-i) - x₀). From point i to the next, those powers of ρ gain the factor ρ^(n-2-i).
    """
    distances = field.sub(points[1:], points[:1])
    steps = field.sub(points[1:], points[:-1])
    growth = field.mul(steps[::-1], field.inv(steps[:1]))
    earlier = running_products(field, field.mul(distances, growth))
    return field.mul(earlier, running_products(field, field.neg(distances))[::-1])


def common_ratio(field: Field, terms: Array) -> Array | None:
    """Of two or more terms that are a progression as they stand. It has shape (1,), and is not zero."""
    if len(terms) < 2 or not field.nonzero(terms[:2]).all():
        return None
    ratio = field.mul(terms[1:2], field.inv(terms[:1]))
    return ratio if all((field.mul(run[:-1], ratio) == run[1:]).all() for run in (terms[:4], terms)) else None


def find_progression(field: Field, points: Array) -> Progression | None:
    """If the points are one in order, or much of a coset of order 2^s, or much of the field."""
    if (ratio := common_ratio(field, points)) is not None:
        return Progression(points[:1], ratio, np.arange(len(points)))
    if coset := in_coset(field, points):
        return coset
    return in_whole_field(field, points) if field.order <= MOST_TERMS * len(points) else None


def in_whole_field(field: Field, points: Array) -> Progression:
    ratio = field.array([primitive_element(field)])
    exponents = np.full(field.order, -1)
    exponents[field.powers(ratio, field.order - 1)[:, 0].astype(np.int64)] = np.arange(field.order - 1)
    return Progression(field.ones(1), ratio, exponents[points.astype(np.int64)])


def in_coset(field: Field, points: Array) -> Progression | None:
    """If the points are much of a coset of order 2^s. The ratio generates its subgroup."""
    units = field.order - 1
    most = min(units & -units, MOST_TERMS * len(points))
    if most < max(len(points), 2) or not field.nonzero(points).all():
        return None
    roots = field.mul(points, field.inv(points[:1]))
    if (field.power(roots[:4], 1 << (most.bit_length() - 1)) != 1).any():
        return None
    # The last root to reach 1 by squaring generates all the others.
    squares = roots
    order = 1
    last = 0
    while (is_left := squares != 1).any():
        squares = field.mul(squares, squares)
        order = 2 * order
        last = int(is_left.argmax())
        if order > most:
            return None
    found = labels(np.concatenate([field.powers(roots[last : last + 1], order)[:, 0], roots]))
    exponents = np.zeros(len(found), np.int64)
    exponents[found[:order]] = np.arange(order)
    return Progression(points[:1], roots[last : last + 1], exponents[found[order:]])


def chirp_cost(field: Field, count: int, length: int, terms: int) -> Cost:
    """For `count` points among so many terms."""
    window = terms + length
    size = min(window + length, 1 << (window - 2).bit_length())
    return product_cost(field, 1, 1, 1, size) + pass_cost(field, length) + pass_cost(field, 2 * count)


class _Chirp:
    """With T(i) = i(i-1)/2, ik = T(i+k) - T(i) - T(k). So the Σ aᵢ·ratio^(ik) are one correlation, and two scalings."""

    def __init__(self, field: Field, ratio: Array, inputs: int, outputs: int) -> None:
        window = running_products(field, field.powers(ratio, inputs + outputs - 2)[:, 0])
        self.correlate = field.multiplier(window[None, None, None], inputs, inputs - 1, len(window))
        self.scales = running_products(field, field.powers(field.inv(ratio), max(inputs, outputs) - 1)[:, 0])

    def __call__(self, scaled: Array) -> Array:
        return self.correlate(scaled[:, None, None, ::-1])[:, 0, 0]


class ChirpEvaluator:
    """From (r, 1, length) coefficients to the values at one group of points."""

    def __init__(self, field: Field, points: Progression, length: int) -> None:
        self.field = field
        self.chirp = _Chirp(field, points.ratio, length, points.terms)
        self.before = field.mul(self.chirp.scales[:length], field.powers(points.first, length)[:, 0])
        self.exponents = points.exponents
        self.zeros = np.flatnonzero(points.exponents < 0)
        self.after = self.chirp.scales[self.exponents]

    def __call__(self, polynomials: Array) -> Array:
        sums = self.chirp(self.field.mul(polynomials[:, 0], self.before))
        values = self.field.mul(sums.take(self.exponents, axis=1), self.after)
        values[:, self.zeros] = polynomials[:, 0, :1]
        return values[:, None]


def whole_field_evaluator(field: Field, points: Array, length: int) -> ChirpEvaluator:
    return ChirpEvaluator(field, in_whole_field(field, points[0]), length)


class PowerSums:
    """The transpose of evaluation: from (r, n) values wᵢ to the Σ weights[i]·wᵢ·xᵢ^j for j < count, on distinct xᵢ."""

    def __init__(self, field: Field, points: Progression, weights: Array, count: int) -> None:
        self.field = field
        self.chirp = _Chirp(field, points.ratio, points.terms, count)
        used = np.flatnonzero(points.exponents >= 0)
        self.zeros = np.flatnonzero(points.exponents < 0)
        self.sources = np.zeros(points.terms, np.int64)
        self.before = field.zeros(points.terms)
        self.sources[points.exponents[used]] = used
        self.before[points.exponents[used]] = field.mul(weights[used], self.chirp.scales[points.exponents[used]])
        self.after = field.mul(self.chirp.scales[:count], field.powers(points.first, count)[:, 0])
        self.at_zero = weights[self.zeros]

    def __call__(self, values: Array) -> Array:
        field = self.field
        sums = field.mul(self.chirp(field.mul(values.take(self.sources, axis=1), self.before)), self.after)
        if len(self.zeros):
            sums[:, :1] = field.add(sums[:, :1], field.mul(values[:, self.zeros], self.at_zero))
        return sums


class ChirpInterpolator:
    """From (r, n) values to coefficients: f/M = Σ f(xᵢ)/M'(xᵢ)/(x - xᵢ), whose terms in 1/x are power sums."""

    def __init__(self, field: Field, points: Array, progression: Progression) -> None:
        count = len(points)
        M = vanishing(field, points[None])[0].copy()
        slopes = ChirpEvaluator(field, progression, count)(derivative(field, M)[None, None])[0, 0]
        self.sums = PowerSums(field, progression, field.inv(slopes), count)
        self.times_M = field.multiplier(M[None, None, None, :0:-1], count, 0, count)

    def __call__(self, values: Array) -> Array:
        return np.ascontiguousarray(self.times_M(self.sums(values)[:, None, None])[:, 0, 0, ::-1])
