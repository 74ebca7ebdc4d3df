"""The values at fixed points of f₀ + f₁·g₁ + … + f_K·g_K, for fixed g's."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import SumOfProducts, cheapest_cut
from planecode.algorithms.polynomials.multipoint import evaluation_cost, evaluator
from planecode.algorithms.polynomials.remainder_tree import TreeEvaluator, tree_shapes

_MOST_MEMORY = 1.3  # of a tree that does the products, as a multiple of what estimates count: the two steps apart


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
