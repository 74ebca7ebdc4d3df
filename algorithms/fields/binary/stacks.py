"""Additive FFTs of many polynomials in a *stack*: row i holds the coefficient, or the value, number i of them all.

The points are the field's first elements, in an order that depends on no size.
"""

from functools import lru_cache

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.lanes import Transform, aligned_rows, whole_vectors
from planecode.algorithms.fields.binary.subspaces import Cosets, SubspaceChain, levels_for
from planecode.algorithms.kernels.binary.byte_paths import LANES


@lru_cache(maxsize=128)
def _chain(field: BitMatrixField, levels: int) -> SubspaceChain:
    return SubspaceChain(field, [], levels)


class _FirstCosets(Cosets):
    """The fewest cosets that hold the first `points` elements."""

    def __init__(self, field: BitMatrixField, points: int, length: int) -> None:
        self.levels = levels_for(length)
        self.fit_registers = False
        self.chain = _chain(field, self.levels)
        self.size = -(-points >> self.levels) << self.levels

    def twiddles(self) -> Array:
        return self.chain.twiddles(np.arange(self.size >> self.levels)[None])


@lru_cache(maxsize=512)
def _transform(field: BitMatrixField, length: int, points: int, pitch: int) -> Transform:
    cosets = _FirstCosets(field, points, length)
    places = np.where(np.arange(cosets.size) < points, np.arange(cosets.size) * pitch, -1)[None]
    return Transform(field, cosets, places[:, :length], places, np.zeros(1, np.int64))


class Stack:
    """Room for `points` values of each of `count` polynomials. `entries` has that shape, and starts undefined."""

    def __init__(self, field: BitMatrixField, points: int, count: int) -> None:
        # An odd number of vectors in a row, so that the rows do not share their cache sets.
        self.field = field
        self.rows = aligned_rows(field.dtype, points, whole_vectors(count) | LANES)
        if self.rows.size >= 2**31:
            raise MemoryError(f"a transform of {self.rows.size} symbols at once is past the reach of its tables")
        self.entries = self.rows[:, :count]
        # The transform takes one vector of lanes at a time, and its places reach on into the later rows.
        self._lanes = self.rows.reshape(-1, LANES)[: -(-count // LANES)]

    def evaluate(self, length: int) -> None:
        """From coefficients in the first `length` rows to values in all."""
        transform = _transform(self.field, length, *self.rows.shape)
        transform.forward(self._lanes, self._lanes, aligned_rows(self.field.dtype, 1, transform.work_size)[0])

    def interpolate(self) -> None:
        transform = _transform(self.field, len(self.rows), *self.rows.shape)
        transform.backward(self._lanes, self._lanes, aligned_rows(self.field.dtype, 1, transform.work_size)[0])


def transform_terms(length: int) -> float:
    """The cost of each point of a transform, with its change of basis, in terms of a schoolbook product."""
    levels = levels_for(length)
    return 3 + levels * (levels + 3) / 8
