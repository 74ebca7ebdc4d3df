"""Systematic words on one axis, straight from the message, by the barycentric form of Lagrange's formula.

With M = ∏(x - xᵢ) over the first k points, symbol j ≥ k is vⱼ·M(xⱼ) · Σ cᵢ/(vᵢ·M'(xᵢ)) / (xⱼ - xᵢ).
"""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import derivative, pad
from planecode.algorithms.polynomials.cost import matrix_cost, product_cost
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES
from planecode.algorithms.polynomials.progressions import common_ratio, progression_slopes, running_products
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.strategies.grid.lines import line_evaluator

_TABULATING_NANOSECONDS = 3e8  # a matrix is built again each time that its plan is loaded


def parity_encoder(field: Field, points: Array, k: int, multipliers: Array | None) -> LinearMap | None:
    """From (r, k) messages to the words that start with them, where that beats interpolating and evaluating."""
    n = len(points)
    if k == n:
        return np.copy
    multipliers = field.ones(n) if multipliers is None else multipliers
    steps = field.sub(points[1:], points[:-1])
    is_regular = common_ratio(field, steps) is not None
    entries = k * (n - k)
    by_products = product_cost(field, 1, 1, 1, n).each * (2 if is_regular else 2 * n.bit_length())
    is_small = entries <= DENSE_ENTRIES and 60 * entries * field.costs.element < _TABULATING_NANOSECONDS
    if is_small and matrix_cost(field, k, n - k).each < by_products:
        return _ByMatrix(field, points, k, multipliers)
    return _ByOneProduct(field, points, k, multipliers, steps) if is_regular else None


class _ByMatrix:
    def __init__(self, field: Field, points: Array, k: int, multipliers: Array) -> None:
        M = vanishing(field, points[None, :k])[0]
        slopes, values = line_evaluator(field, points, k + 1, 2)(np.stack([pad(derivative(field, M), k + 1), M]))
        below = field.mul(field.sub(points[k:], points[:k, None]), field.mul(slopes, multipliers)[:k, None])
        matrix = field.mul(field.inv(below), field.mul(values, multipliers)[k:])
        self.product = field.matrix_multiplier(matrix)

    def __call__(self, messages: Array) -> Array:
        return np.concatenate([messages, self.product(messages)], axis=1)


class _ByOneProduct:
    """For points whose steps grow by one ratio: arithmetic and geometric progressions.

    There xⱼ - xᵢ = gᵢ·d(j - i), with gᵢ = ratio^i and d(l) = x_l - x₀. So the sums are one convolution, and M and M'
    come from running products.
    """

    def __init__(self, field: Field, points: Array, k: int, multipliers: Array, steps: Array) -> None:
        self.field = field
        n = len(points)
        distances = field.sub(points[1:], points[:1])
        slopes = progression_slopes(field, points[:k])
        growth = field.mul(steps[:k], field.inv(steps[:1]))
        self.before = field.inv(field.mul(field.mul(slopes, growth), multipliers[:k]))
        # M(xⱼ) is ∏gᵢ times d(j - k + 1)⋯d(j).
        products = running_products(field, distances)
        constant = running_products(field, growth)[k:]
        values = field.mul(field.mul(products[k:], field.inv(products[: n - k])), constant)
        self.after = field.mul(values, multipliers[k:])
        self.convolve = field.multiplier(field.inv(distances)[None, None, None], k, k - 1, n - 1)

    def __call__(self, messages: Array) -> Array:
        sums = self.convolve(self.field.mul(messages, self.before)[:, None, None])[:, 0, 0]
        return np.concatenate([messages, self.field.mul(sums, self.after)], axis=1)
