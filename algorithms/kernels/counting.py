"""Counting along rows, where NumPy takes longer than a short word takes to encode."""

import numpy as np
from numba import int64, uint8

from planecode.algorithms.kernels.jit import kernel, reads

Array = np.ndarray


@kernel(int64[::1](reads(uint8, 2)))
def _row_sums(rows: Array) -> Array:
    sums = np.empty(len(rows), np.int64)
    for row in range(len(rows)):
        total = np.int32(0)
        for column in range(rows.shape[1]):
            total = np.int32(total + rows[row, column])
        sums[row] = total
    return sums


def row_counts(flags: Array) -> Array:
    """How many are true in each row, of fewer than 2^31."""
    return _row_sums(np.ascontiguousarray(flags).view(np.uint8))
