"""The coefficients of a Reed–Solomon codeword over GF(2^m), by one inverse additive FFT on 64 words at a time."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.binary.additive_evaluator import AdditiveEvaluator, additive_evaluator
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.lanes import aligned_rows

_TREES = 4  # of evaluation, which interpolation costs twice as much as


def coset_inverse(field: Field, points: Array, dimension: int, multipliers: Array | None) -> LinearMap | None:
    """From (r, n) codewords, if the points include a whole coset of 0, 1, …, 2^s - 1 that has `dimension` or more."""
    if not isinstance(field, BinaryField):
        return None
    size = 1 << (dimension - 1).bit_length()
    cosets = points.astype(np.int64) // size
    positions = np.flatnonzero(cosets == np.bincount(cosets).argmax())
    evaluator = additive_evaluator(field, points[None, positions], size, _TREES) if len(positions) == size else None
    if not isinstance(evaluator, AdditiveEvaluator):
        return None
    inverses = None if multipliers is None else field.inv(multipliers[positions])
    return _CosetInverse(field, evaluator, positions, inverses, dimension)


@dataclass(frozen=True, eq=False)
class _CosetInverse:
    field: Field
    evaluator: AdditiveEvaluator
    positions: Array
    inverses: Array | None  # of the multipliers there
    dimension: int

    def __call__(self, words: Array) -> Array:
        values = words.take(self.positions, axis=1)
        values = values if self.inverses is None else self.field.mul(values, self.inverses)
        coefficients = aligned_rows(values.dtype, *values.shape)
        self.evaluator.lanes.run(values, coefficients, backward=True)
        return np.ascontiguousarray(coefficients[:, : self.dimension])
