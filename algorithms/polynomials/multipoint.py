"""Univariate evaluation at fixed points: by the cheapest of Horner's rule, a matrix, a chirp product and a tree."""

from collections.abc import Callable
from functools import lru_cache, partial

from planecode.algorithms.fields.base import Array, Field, LinearMap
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
