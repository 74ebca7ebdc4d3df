"""`Field.evaluator` for GF(2^m): evaluate on all the cosets that the points touch, and keep what is wanted."""

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.in_lanes import InLanes
from planecode.algorithms.fields.binary.lanes import Transform, aligned_rows
from planecode.algorithms.fields.binary.subspaces import Cosets, levels_for
from planecode.algorithms.kernels.binary.byte_paths import LANES

_MAX_VECTORS = 2**18  # of coefficients and positions, for all groups together
_FEWEST_TERMS = 2**16  # below this a matrix or Horner's rule is done before a transform starts


def additive_evaluator(field: BitMatrixField, points: Array, length: int, trees: float = 2) -> LinearMap | None:
    """None if it would take longer than `trees` remainder trees of one polynomial each.

    It takes as long for one polynomial as for 64, so it is worth somewhat more than one tree.
    """
    groups, count = points.shape
    levels = levels_for(length)
    if levels > field.degree or count * length < _FEWEST_TERMS or groups * (count + length) > _MAX_VECTORS:
        return None
    group_of = np.repeat(np.arange(groups), count)
    distinct, copies = np.unique(group_of * field.order + points.ravel(), return_inverse=True)
    group_of, elements = np.divmod(distinct, field.order)
    cosets = Cosets(field, field.array(elements), group_of, length)
    if groups * (cosets.size + length) > _MAX_VECTORS:
        return None
    values = np.full((groups, cosets.size), -1)
    values[group_of, cosets.positions] = np.argsort(np.argsort(np.unique(copies, return_index=True)[1])) * LANES
    coefficients = np.arange(groups * length).reshape(groups, length) * LANES
    transform = Transform(field, cosets, coefficients, values, cosets.classes)
    lanes = InLanes(field, [transform], [groups * length, len(distinct)])
    descent = count.bit_length() * (2 * count * field.prices.word_product + field.product_cost(1, 1, count) / 4)
    by_tree = groups * (descent + 2 * field.product_cost(1, 1, length)) + 20 * field.costs.call
    if lanes.cost > trees * by_tree:
        return None
    return AdditiveEvaluator(lanes, points.shape, values[group_of, cosets.positions][copies] // LANES)


class AdditiveEvaluator:
    """Point i has its value at `places[i]` of the lanes' result."""

    def __init__(self, lanes: InLanes, shape: tuple[int, ...], places: Array) -> None:
        self.lanes = lanes
        self.shape = shape
        self.places = places if len(places) > lanes.sizes[-1] else None  # without repeats they are in order

    def __call__(self, polynomials: Array) -> Array:
        inputs, outputs = self.lanes.sizes
        rows = np.ascontiguousarray(polynomials).reshape(len(polynomials), inputs)
        values = aligned_rows(rows.dtype, len(rows), outputs)
        self.lanes.run(rows, values, backward=False)
        return (values if self.places is None else values.take(self.places, axis=1)).reshape(len(rows), *self.shape)
