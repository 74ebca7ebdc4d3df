"""A fixed matrix times many rows over GF(2^m), m ≤ 16, with 64 rows as the lanes. That pays for few columns."""

from collections.abc import Iterator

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


class LaneMatrix:
    def __init__(self, field: BitMatrixField, fixed: Array) -> None:
        self.field, (self.inner, self.columns), self.factors = field, fixed.shape, whole_sums(fixed.T)
        self.run = LANES * max(_RUN_BYTES // (LANES * field.dtype.itemsize * max(fixed.shape)), 1)

    def in_lanes(self, rows: Array) -> Iterator[tuple[slice, Array]]:
        """Runs of rows, each with its product of shape (blocks, ≥ columns, 64), which the next one overwrites."""
        dtype, inner, most = self.field.dtype, self.inner, -(-min(len(rows), self.run) // LANES)
        work = aligned_rows(dtype, 1, rearrange.TRANSPOSE_WORK)[0]
        terms = aligned_rows(dtype, most * inner, LANES).reshape(most, inner, LANES)
        sums = aligned_rows(dtype, most * len(self.factors), LANES).reshape(most, len(self.factors), LANES)
        for first in range(0, len(rows), self.run):
            run = rows[first : first + self.run]
            blocks, span = -(-len(run) // LANES), slice(first, first + len(run))
            if len(run) % LANES:
                run = np.concatenate([run, self.field.zeros((-len(run) % LANES, inner))])
            rearrange.transpose(run.ravel(), terms[:blocks].ravel(), work, blocks, (LANES, inner, inner, LANES), False)
            matrix_product(self.field.path)(self.field.matrices, self.factors, terms[:blocks], sums[:blocks])
            yield span, sums[:blocks]

    def products(self, rows: Array) -> Iterator[tuple[slice, Array]]:
        """As `in_lanes`, but each product has shape (rows of the run, columns)."""
        work, width = aligned_rows(self.field.dtype, 1, rearrange.TRANSPOSE_WORK)[0], -(-self.columns // LANES) * LANES
        out = aligned_rows(self.field.dtype, min(-(-len(rows) // LANES) * LANES, self.run), width)
        for span, sums in self.in_lanes(rows):
            layout = self.columns, LANES, LANES, width
            rearrange.transpose(sums.ravel(), out[: len(sums) * LANES].ravel(), work, len(sums), layout, False)
            yield span, out[: span.stop - span.start, : self.columns]
