"""Univariate evaluation at fixed points: by the cheapest of Horner's rule, a matrix, a chirp product and a tree."""

from collections.abc import Callable
from functools import lru_cache, partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.cost import Cost, horner_cost, matrix_cost, pass_cost
from planecode.algorithms.polynomials.progressions import chirp_cost, whole_field_evaluator
from planecode.algorithms.polynomials.remainder_tree import (
    DENSE_ENTRIES,
    HORNER_GROUPS,
    HornerEvaluator,
    TreeEvaluator,
    tree_shapes,
)

_Builder = Callable[[Field, Array, int], LinearMap]
_MOST_MEMORY = 1.3  # of a tree that does the products, as a multiple of what estimates count: the two steps apart


class MatrixMap:
    """A matrix as a map on one group."""

    def __init__(self, field: Field, matrix: Array) -> None:
        self.product = field.matrix_multiplier(matrix)

    def __call__(self, a: Array) -> Array:
        return self.product(a[:, 0])[:, None]


def _vandermonde(field: Field, points: Array, length: int) -> LinearMap:
    return MatrixMap(field, field.powers(points[0], length))


@lru_cache(maxsize=1024)
def _cheapest(field: Field, groups: int, count: int, length: int, inputs: int) -> tuple[Cost, _Builder]:
    copying = pass_cost(field, max(groups, min(HORNER_GROUPS, groups * count)) * length)
    options: list[tuple[Cost, _Builder]] = [(horner_cost(field, groups * count, length) + copying, HornerEvaluator)]
    if groups == 1 and count * length <= DENSE_ENTRIES:
        options.append((matrix_cost(field, length, count), _vandermonde))
    if groups == 1 and field.order <= 8 * count and not field.dtype.names:
        options.append((chirp_cost(field, count, length, field.order - 1), whole_field_evaluator))
    for cost, shape in tree_shapes(field, groups, count, length, inputs):
        options.append((cost, partial(TreeEvaluator, shape=shape)))
    return min(options, key=lambda option: option[0].price(field, inputs))


def evaluation_cost(field: Field, groups: int, count: int, length: int, inputs: int = 1) -> Cost:
    return _cheapest(field, groups, count, length, inputs)[0]


def evaluator(field: Field, points: Array, length: int, inputs: int = 1) -> LinearMap:
    """From (r, g, length) coefficients to the (r, g, m) values at `points` (g, m); tuned for r = `inputs`."""
    own = field.evaluator(points, length)
    return own if own is not None else _cheapest(field, *points.shape, length, inputs)[1](field, points, length)


class _SumThenEvaluate:
    def __init__(self, field: Field, points: Array, factors: Array, length: int) -> None:
        self.field = field
        self.sum = SumOfProducts(field, factors[:, None], 1, length)
        self.evaluate = evaluator(field, points[None], self.sum.columns)

    def __call__(self, f: Array) -> Array:
        total = self.sum(f[:, 1:, None])
        length = f.shape[2]
        total[..., :length] = self.field.add(total[..., :length], f[:, :1])
        return self.evaluate(total)


def substitution_evaluator(field: Field, points: Array, factors: Array, length: int) -> LinearMap:
    """From (r, K + 1, length) coefficients to (r, 1, m) values, for the K rows of `factors`.

    The sum is as long as the g's, and a tree would cut it down again. So its roots may do the products themselves.
    """
    count, width = factors.shape
    if not count:
        return evaluator(field, points[None], length)
    apart = cheapest_cut(field, count, 1, length, width).cost + evaluation_cost(
        field, 1, len(points), length + width - 1
    )
    shapes = [
        (cost.price(field), shape)
        for cost, shape in tree_shapes(field, 1, len(points), length, 1, count + 1)
        if cost.price(field) < apart.price(field) and cost.bytes < _MOST_MEMORY * apart.bytes
    ]
    if not shapes or field.evaluator(points[None], length + width - 1) is not None:
        return _SumThenEvaluate(field, points, factors, length)
    with_one = np.concatenate([pad(field.ones((1, 1)), width), factors])
    return TreeEvaluator(field, points[None], length, min(shapes)[1], with_one)
