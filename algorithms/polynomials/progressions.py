"""Points that are terms of one geometric progression, as those of cyclic codes and of roots of unity are."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.orders import primitive_element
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
