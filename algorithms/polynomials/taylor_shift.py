"""h(z) ↦ h(az + b), by divide and conquer, which works in every characteristic."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import multiply, pad
from planecode.algorithms.polynomials.cost import Cost, matrix_cost, pass_cost, product_cost


def _layout(field: Field, length: int) -> tuple[int, int]:
    """The length that a matrix handles, and the doublings above it."""
    dense = max(4, min(256, int(8 * field.costs.transform / field.costs.matrix)))
    depth = ((length - 1) // dense).bit_length()
    return -(-length >> depth), depth


def taylor_shift_cost(field: Field, length: int) -> Cost:
    leaf, depth = _layout(field, length)
    cost = matrix_cost(field, leaf, leaf).repeated(2**depth)
    for level in range(1, depth + 1):
        doubling = product_cost(field, 1, 1, 1, leaf << level) + pass_cost(field, leaf << level)
        cost += doubling.repeated(2 ** (depth - level))
    return cost


class TaylorShift:
    """For batches of polynomials with `length` coefficients."""

    def __init__(self, field: Field, length: int, a: Array, b: Array) -> None:
        self.field = field
        self.length = length
        self.leaf, depth = _layout(field, length)
        powers = field.zeros((self.leaf + 1, self.leaf + 1))  # row i is (az + b)^i
        powers[0, :1] = field.ones(())
        for i in range(self.leaf):
            powers[i + 1] = field.add(field.mul(powers[i], b), field.mul(np.roll(powers[i], 1), a))
        self.leaves = field.matrix_multiplier(powers[:-1, :-1])
        self.levels = []
        power = powers[-1]
        for size in (self.leaf << level for level in range(depth)):
            self.levels.append(field.multiplier(power[None, None, None], size, 0, 2 * size))
            power = multiply(field, power, power)

    def __call__(self, h: Array) -> Array:
        parts = self.leaves(pad(h, self.leaf << len(self.levels)).reshape(-1, self.leaf))
        for level in self.levels:
            low = parts[::2]
            size = parts.shape[1]
            parts = level(parts[1::2, None, None])[:, 0, 0]
            parts[:, :size] = self.field.add(parts[:, :size], low)
        return parts.reshape(*h.shape[:-1], -1)[..., : self.length]
