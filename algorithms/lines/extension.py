"""Extension: from a polynomial's values at some points of a line to its values at others, with no coefficients.

Let M = ∏(x - xᵢ) over the known points, and let symbol i be vᵢ·f(xᵢ). By the barycentric form of Lagrange's formula,
symbol j is vⱼ·M(xⱼ) · Σ cᵢ/(vᵢ·M'(xᵢ)) / (xⱼ - xᵢ), where the cᵢ are the known symbols.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.lines.choice import Way
from planecode.algorithms.lines.cosets import Coset, coset_extender, coset_extension_cost, coset_extension_setup
from planecode.algorithms.lines.line import Line
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluation_cost
from planecode.algorithms.polynomials.progressions import progression_slopes, running_products

_INVERSION = 60  # products that one inverse of an element takes, at most
_LONGEST_TABULATION = 3e8  # nanoseconds: a matrix is built again each time that its plan is loaded


def extensions(line: Line, multipliers: Array | None, known: Array, wanted: Array, rows: int) -> list[Way]:
    """The ways from the symbols at `known` to those at `wanted`. Both are rising positions, and share none."""
    field = line.field
    k = len(known)
    ways = []

    entries = k * len(wanted)
    slopes = evaluation_cost(field, 1, k, k)  # of finding the M'(xᵢ)
    tabulation = _INVERSION * pass_cost(field, entries).time()
    if entries <= DENSE_ENTRIES and tabulation < _LONGEST_TABULATION:
        cost = matrix_cost(field, k, len(wanted)) + Cost(peak=2 * slopes.bytes)
        ways.append(
            Way("matrix", cost, tabulation + 30 * slopes.time(), partial(_matrix, line, multipliers, known, wanted))
        )

    if known[-1] == k - 1 and line.is_regular:
        length = int(wanted[-1]) + 1
        cost = product_cost(field, 1, 1, 1, length + k // 2) + pass_cost(field, length)
        setup = 4 * _INVERSION * pass_cost(field, length).time()
        ways.append(Way("product", cost, setup, partial(_ByOneProduct, line, multipliers, k, wanted)))

    if line.coset is not None:
        coset = line.coset.with_leaves(line.coset.leaves[np.concatenate([known, wanted])])
        cost = coset_extension_cost(coset, k, rows)
        setup = coset_extension_setup(coset, k)
        if multipliers is not None:
            cost += pass_cost(field, len(coset))
        ways.append(Way("coset", cost, setup, partial(_by_transforms, coset, multipliers, known, wanted)))
        if line.keeps_limbs and multipliers is None and known[-1] == k - 1:
            return ways[-1:]
    return ways


def extension_matrix(line: Line, multipliers: Array | None, known: Array, wanted: Array) -> Array:
    """Shape (len(known), len(wanted))."""
    field = line.field
    differences = field.sub(line.points[wanted], line.points[known, None])
    values = _column_products(field, differences)
    slopes = line.subset(known).slopes()
    if multipliers is not None:
        values = field.mul(values, multipliers[wanted])
        slopes = field.mul(slopes, multipliers[known])
    return field.mul(field.inv(field.mul(differences, slopes[:, None])), values)


def _matrix(line: Line, multipliers: Array | None, known: Array, wanted: Array) -> LinearMap:
    return line.field.matrix_multiplier(extension_matrix(line, multipliers, known, wanted))


def _column_products(field: Field, factors: Array) -> Array:
    while len(factors) > 1:
        half = len(factors) // 2
        factors = np.concatenate([field.mul(factors[:half], factors[half : 2 * half]), factors[2 * half :]])
    return factors[0]


class _ByOneProduct:
    """From the first k points of a regular line.

    There xⱼ - xᵢ = gᵢ·d(j - i), with gᵢ = ratio^i and d(l) = x_l - x₀. So the sums are one convolution, and M and M'
    come from running products.
    """

    def __init__(self, line: Line, multipliers: Array | None, k: int, wanted: Array) -> None:
        self.field = field = line.field
        n = int(wanted[-1]) + 1
        points = line.points[:n]
        multipliers = field.ones(n) if multipliers is None else multipliers[:n]
        steps = field.sub(points[1:], points[:-1])
        distances = field.sub(points[1:], points[:1])
        growth = field.mul(steps[:k], field.inv(steps[:1]))
        slopes = progression_slopes(field, points[:k])
        self.before = field.inv(field.mul(field.mul(slopes, growth), multipliers[:k]))

        # M(xⱼ) is ∏gᵢ times d(j - k + 1)⋯d(j).
        products = running_products(field, distances)
        constant = running_products(field, growth)[k:]
        values = field.mul(field.mul(products[k:], field.inv(products[: n - k])), constant)
        self.after = field.mul(values, multipliers[k:])
        self.convolve = field.multiplier(field.inv(distances)[None, None, None], k, k - 1, n - 1)
        self.chosen = slice(None) if len(wanted) == n - k else wanted - k

    def __call__(self, symbols: Array) -> Array:
        sums = self.convolve(self.field.mul(symbols, self.before)[:, None, None])[:, 0, 0]
        return self.field.mul(sums, self.after)[:, self.chosen]


def _by_transforms(coset: Coset, multipliers: Array | None, known: Array, wanted: Array) -> LinearMap:
    extend = coset_extender(coset, len(known))
    if multipliers is None:
        return extend
    return _Scaled(coset.field, coset.field.inv(multipliers[known]), extend, multipliers[wanted])


@dataclass(frozen=True, eq=False)
class _Scaled:
    field: Field
    before: Array
    apply: LinearMap
    after: Array

    def __call__(self, symbols: Array) -> Array:
        return self.field.mul(self.apply(self.field.mul(symbols, self.before)), self.after)
