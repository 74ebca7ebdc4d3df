"""Long products over GF(2^m), as many short ones.

A polynomial is cut into blocks, and read as Σ a_i(x)·y^i with y = x^block. An additive FFT evaluates y at the points of
a subspace, with a block's coefficients in the lanes. At each point two blocks are multiplied, by the field's own choice
of method, and the inverse transform gives the blocks of the product, which overlap by half.
"""

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.stacks import Stack


def _whole(blocks: Array) -> Array:
    """The last axis as one item, which NumPy copies far faster than a short run."""
    return blocks.view(f"V{blocks.shape[-1] * blocks.itemsize}")


class BlockedProduct:
    """`Field.multiplier`. The field has as many elements as the product has blocks."""

    def __init__(self, field: BitMatrixField, fixed: Array, length: int, start: int, stop: int, block: int) -> None:
        self.field = field
        self.block = block
        self.start = start
        self.stop = stop
        self.length = min(length, stop)
        self.points = -(-self.length // block) + -(-fixed.shape[3] // block) - 1
        self.product = field.multiplier(
            self._evaluate(fixed).reshape(-1, *fixed.shape[1:3], block), block, 0, 2 * block
        )

    def _evaluate(self, polynomials: Array) -> Array:
        """With the points along a new first axis."""
        *batch, length = polynomials.shape
        padded = self.field.zeros((*batch, -(-length // self.block) * self.block))
        padded[..., :length] = polynomials
        blocks = _whole(padded.reshape(-1, padded.shape[3] // self.block, self.block)).swapaxes(0, 1)
        stack = Stack(self.field, self.points, blocks.shape[1] * self.block)
        _whole(stack.entries.reshape(self.points, -1, self.block))[: len(blocks)] = blocks
        stack.evaluate(len(blocks))
        return stack.entries.reshape(self.points, *batch, self.block)

    def __call__(self, a: Array) -> Array:
        inputs, groups, inner, _ = a.shape
        block = self.block
        points = self.points
        values = self._evaluate(a[..., : self.length]).swapaxes(0, 1)
        values = self.product(values.reshape(inputs, points * groups, inner, block)).reshape(inputs, points, -1)
        stack = Stack(self.field, points, values.size // points)
        stack.entries.reshape(points, inputs, -1)[...] = values.swapaxes(0, 1)
        stack.interpolate()
        first = self.start // block
        last = -(-self.stop // block)
        halves = _whole(stack.entries.reshape(points, -1, 2, block)).transpose(2, 1, 0, 3)
        low, high = self.field.zeros((2, halves.shape[1], last - first, block))
        _whole(low)[:, : max(min(last, points) - first, 0)] = halves[0, :, first:last]
        carried = halves[1, :, max(first - 1, 0) : last - 1]
        _whole(high)[:, int(not first) :][:, : carried.shape[1]] = carried
        product = (low ^ high).reshape(inputs, groups, -1, (last - first) * block)
        return product[..., self.start - first * block : self.stop - first * block]
