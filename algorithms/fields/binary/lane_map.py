"""Linear maps of many short rows over GF(2^m), m ≤ 16, with 64 rows as the lanes. That pays for few columns."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.lanes import aligned_rows
from planecode.algorithms.kernels.binary import rearrange
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.lane_products import SUMS, matrix_product

_RUN_BYTES = 2**17  # of rows that stay in the cache from one kernel to the next


def whole_sums(rows: Array) -> Array:
    """With zero rows below, as the kernels want their factors."""
    return np.pad(np.ascontiguousarray(rows), ((0, -len(rows) % SUMS), (0, 0)))


class LaneMap:
    """`apply(terms, sums)` goes from shape (blocks, inner, 64) to (blocks, columns in whole SUMS, 64)."""

    def __init__(self, dtype: np.dtype, inner: int, columns: int, apply: Callable[[Array, Array], None]) -> None:
        self.dtype = dtype
        self.inner = inner
        self.columns = columns
        self.apply = apply
        self.run = LANES * max(_RUN_BYTES // (LANES * dtype.itemsize * max(inner, columns)), 1)

    @classmethod
    def of_matrix(cls, field: BitMatrixField, fixed: Array) -> "LaneMap":
        product = partial(matrix_product(field.path), field.matrices, whole_sums(fixed.T))
        return cls(field.dtype, len(fixed), fixed.shape[1], product)

    def runs(self, rows: Array) -> Iterator[tuple[slice, Array]]:
        """Runs of rows, each with its sums, which the next one overwrites."""
        inner = self.inner
        outer = -(-self.columns // SUMS) * SUMS
        most = -(-min(len(rows), self.run) // LANES)
        vectors = aligned_rows(self.dtype, most * (inner + outer) + rearrange.TRANSPOSE_WORK // LANES, LANES)
        terms = vectors[: most * inner].reshape(most, inner, LANES)
        work = vectors[most * (inner + outer) :].ravel()
        sums = vectors[most * inner : most * (inner + outer)].reshape(most, outer, LANES)
        for first in range(0, len(rows), self.run):
            run = rows[first : first + self.run]
            blocks = -(-len(run) // LANES)
            span = slice(first, first + len(run))
            if len(run) % LANES:
                run = np.concatenate([run, np.zeros((-len(run) % LANES, inner), self.dtype)])
            rearrange.transpose(run.ravel(), terms[:blocks].ravel(), work, blocks, (LANES, inner, inner, LANES), False)
            self.apply(terms[:blocks], sums[:blocks])
            yield span, sums[:blocks]
