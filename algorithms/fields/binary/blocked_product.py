"""Long products over GF(2^m), as many short ones.

A polynomial is cut into blocks, and read as Σ a_i(x)·y^i with y = x^block. An additive FFT evaluates y at the points of
a subspace, with a block's coefficients in the lanes. At each point two blocks are multiplied, by the field's own choice
of method, and the inverse transform gives the blocks of the product, which overlap by half.
"""

from functools import lru_cache

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.lanes import Transform, aligned_rows
from planecode.algorithms.fields.binary.subspaces import Cosets, SubspaceChain
from planecode.algorithms.kernels.binary.byte_paths import LANES


@lru_cache(maxsize=64)
def _subspace(field: BitMatrixField, points: int) -> Cosets:
    elements = SubspaceChain(field, [], 0).elements[:points]
    return Cosets(field, elements, np.zeros(points, np.int64), points)


@lru_cache(maxsize=256)
def _transform(field: BitMatrixField, points: int, blocks: int, block: int) -> Transform:
    places = np.arange(0, block, LANES)[:, None] + block * np.arange(points)
    return Transform(field, _subspace(field, points), places[:, :blocks], places, np.zeros(len(places), np.int64))


class BlockedProduct:
    """`Field.multiplier`. `block` is whole vectors, and `points`, a power of two, covers the product's blocks."""

    def __init__(
        self, field: BitMatrixField, fixed: Array, length: int, start: int, stop: int, block: int, points: int
    ) -> None:
        self.block, self.points, self.start, self.stop = block, points, start, stop
        self.length, self.blocks = min(length, stop), -(-min(length, stop) // block)
        self.forward, self.backward = (
            _transform(field, points, self.blocks, block),
            _transform(field, points, points, 2 * block),
        )
        fixed_blocks = -(-fixed.shape[3] // block)
        values = self._evaluate(_transform(field, points, fixed_blocks, block), fixed, fixed_blocks)
        values = values.transpose(0, 3, 1, 2, 4).reshape(-1, *fixed.shape[1:3], block)
        self.product = field.multiplier(values, block, 0, 2 * block)

    def _evaluate(self, transform: Transform, polynomials: Array, blocks: int) -> Array:
        padded = np.zeros((*polynomials.shape[:3], blocks * self.block), polynomials.dtype)
        padded[..., : polynomials.shape[3]] = polynomials
        padded = padded.reshape(-1, padded.shape[3])
        values = aligned_rows(padded.dtype, len(padded), self.points * self.block)
        transform.forward(padded, values, aligned_rows(padded.dtype, 1, transform.work_size)[0])
        return values.reshape(*polynomials.shape[:3], self.points, self.block)

    def __call__(self, a: Array) -> Array:
        (inputs, groups, inner, _), block, points = a.shape, self.block, self.points
        values = self._evaluate(self.forward, a[..., : self.length], self.blocks).swapaxes(2, 3)
        values = self.product(values.reshape(inputs, groups * points, inner, block))
        values = values.reshape(inputs, groups, points, -1, 2 * block).swapaxes(2, 3).reshape(-1, 2 * block * points)
        halves = aligned_rows(a.dtype, *values.shape)
        self.backward.backward(values, halves, aligned_rows(a.dtype, 1, self.backward.work_size)[0])
        halves = halves.reshape(-1, points, 2, block)
        product = np.zeros((len(halves), max(points + 1, -(-self.stop // block)), block), a.dtype)
        product[:, :points] = halves[:, :, 0]
        product[:, 1 : points + 1] ^= halves[:, :, 1]
        return product.reshape(inputs, groups, -1, product[0].size)[..., self.start : self.stop]
