"""Linear algebra over GF(2) on *packed* rows: bytes with the highest bit first."""

from math import prod

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.kernels.packed import matrices
from planecode.algorithms.kernels.packed.matrices import GROUP, STRIP, TABLE_BYTES


def reduced_bits(matrix: Array) -> tuple[Array, Array]:
    """As `elimination.reduced_echelon`, for zeros and ones of any integer type, which the result keeps."""
    rows = _in_strips(matrix, len(matrix))
    pivots = np.zeros(min(matrix.shape), np.int64)
    rank = matrices.eliminate(rows, matrix.shape[1], pivots)
    return pivots[:rank], np.unpackbits(rows[:rank], axis=1, count=matrix.shape[1]).astype(matrix.dtype, copy=False)


class BitProduct:
    """The map a ↦ a·fixed, for a matrix of zeros and ones. As a `LinearMap` it keeps the type of its input."""

    def __init__(self, fixed: Array) -> None:
        self.inner, self.columns = fixed.shape
        rows = _in_strips(fixed, self.inner + -self.inner % GROUP)
        strips = rows.reshape(len(rows), rows.shape[1] // STRIP, STRIP).swapaxes(0, 1)
        self._strips = _aligned_zeros(*strips.shape)
        self._strips[:] = strips

    def __call__(self, a: Array) -> Array:
        product = self.packed(np.packbits(a.astype(np.uint8, copy=False), axis=1))
        return np.unpackbits(product, axis=1, count=self.columns).astype(a.dtype, copy=False)

    def packed(self, rows: Array) -> Array:
        """Bits that fill a row up are ignored, and given as 0."""
        _check_width(rows, self.inner)
        total = _aligned_zeros(len(rows), len(self._strips) * STRIP)
        matrices.add_product(np.ascontiguousarray(rows), self._strips, total, _aligned_zeros(TABLE_BYTES))
        return total[:, : -(-self.columns // 8)]


class BitSelection:
    """From packed rows of `width` bits to packed rows of the bits at `positions`, of which there are some."""

    def __init__(self, width: int, positions: Array) -> None:
        self.width = width
        self.count = len(positions)
        starts = np.flatnonzero(np.diff(positions, prepend=-2) != 1)
        self._runs = np.stack([positions[starts], np.diff(starts, append=len(positions))], axis=1).astype(np.int64)

    def __call__(self, rows: Array) -> Array:
        _check_width(rows, self.width)
        chosen = np.empty((len(rows), -(-self.count // 8)), np.uint8)
        matrices.join_runs(np.ascontiguousarray(rows), self._runs, chosen, np.zeros(self.count // 64 + 3, np.uint64))
        return chosen


def _check_width(rows: Array, bits: int) -> None:
    if rows.shape[1:] != (-(-bits // 8),):  # the kernels check no bounds
        raise ValueError(f"rows of {bits} bits cannot have shape {rows.shape}")


def _in_strips(matrix: Array, height: int) -> Array:
    """Packed, with zeros up to whole strips and up to that many rows."""
    packed = np.packbits(np.ascontiguousarray(matrix, np.uint8), axis=1)
    rows = _aligned_zeros(height, packed.shape[1] + -packed.shape[1] % STRIP)
    rows[: len(packed), : packed.shape[1]] = packed
    return rows


def _aligned_zeros(*shape: int) -> Array:
    """A strip that lies across two cache lines takes twice as long to read."""
    size = prod(shape)
    memory = np.zeros(size + STRIP, np.uint8)
    start = -memory.__array_interface__["data"][0] % STRIP
    return memory[start : start + size].reshape(shape)
