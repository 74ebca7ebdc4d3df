"""A matrix over GF(2^m), bound to the kernel that multiplies shards by it."""

from functools import partial
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.kernels.binary.shard_products import ADD, COMPARE, DONE, REFUSED, WRITE, shard_product

_NONE = np.zeros(0, np.int64)
_NO_FLAGS = np.zeros(0, np.uint8)
_ANY_SIZE = 2**62


class ShardMatrix:
    """Result j is the sum of matrix[i, j]·shards[sources[i]]. Threads may share it.

    It takes a list of shards with None wherever `is_given` is false. The last results are compared with the shards
    at `checked`. The others are written to `out`, or added to it if it `adds`. Shards are in the `basis`, at no cost.

    `run(shards, out)` takes a caller's objects as they come. It gives `DONE` only if all was in order: they were
    contiguous buffers of elements, equally long, of 1 to `widest` symbols, `out` overlapped nothing, and all compared
    shards agreed. Unless only the last failed, nothing is written.
    """

    def __init__(
        self,
        field: BitMatrixField,
        matrix: Array,
        sources: Array,
        is_given: Array,
        checked: Array = _NONE,
        adds: bool = False,
        widest: float = np.inf,
        basis: Basis | None = None,
    ) -> None:
        if not is_given[sources].all() or not is_given[checked].all() or len(sources) != len(matrix):
            raise ValueError("the matrix reads a shard that is not given")  # the kernel trusts its tables
        self.dtype = field.dtype
        self.count = matrix.shape[1] - len(checked)
        self.first_given = int(is_given.argmax())
        self.widest = widest
        is_copy = matrix.sum(axis=0) == 1
        is_copy[0 if adds else self.count :] = False
        copied, inputs = np.nonzero(matrix.T[is_copy])
        copies = np.column_stack([sources[inputs], np.flatnonzero(is_copy)[copied]])

        rows = np.empty((matrix.shape[1], 2), np.int64)
        rows[: self.count, 0] = ADD if adds else WRITE
        rows[: self.count, 1] = np.arange(self.count)
        rows[self.count :, 0] = COMPARE
        rows[self.count :, 1] = checked
        factors = matrix[:, ~is_copy]
        is_used = factors.any(axis=1)
        self.table = _bit_matrices(field, factors[is_used].ravel(), basis)

        size = field.dtype.itemsize
        bounds = self.count, int(min(widest * size, _ANY_SIZE)), 256**size - field.order
        self._tables = self.table, field.zeros(0), sources[is_used], rows[~is_copy], copies, is_given.copy()
        kernel = shard_product(field.path)
        self._apply = partial(kernel, *self._tables, (self.count, _ANY_SIZE, 0))
        self.run = kernel.bind(*self._tables, bounds, _NO_FLAGS, otherwise=lambda *_: REFUSED)

    def apply(self, shards: Any, out: Any) -> Array:
        """For contiguous arrays of elements, of any width. It gives the columns in which a compared shard differs."""
        width = len(out[0])
        flags = np.zeros(width * self.dtype.itemsize, np.uint8)
        status = self._apply(flags, shards, out) if width else DONE
        if status == REFUSED:
            raise ValueError("the shards do not fit the matrix")
        return _NONE if status == DONE else np.flatnonzero(flags.view(self.dtype) != 0)


def _bit_matrices(field: BitMatrixField, factors: Array, basis: Basis | None) -> Array:
    """Those of each factor in turn. The field has them for each value of each byte, and they add up."""
    if basis and len(factors):
        return basis.multiplications(factors)
    by_byte = field.matrices.reshape(field.dtype.itemsize, 256, -1)
    table = by_byte[0].take(factors & 255, axis=0)
    if len(by_byte) == 2:
        table ^= by_byte[1].take(factors >> 8, axis=0)
    return table.ravel()
