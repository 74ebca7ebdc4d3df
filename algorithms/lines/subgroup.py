"""The roots of unity of order 2^s in a prime field, and the weights that extend from any of them to the others."""

from functools import cached_property
from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import limb_count
from planecode.algorithms.lines.folds import LEAST_FOLDED, Transform, transform_cost
from planecode.algorithms.lines.strip_arithmetic import Arithmetic, strip_arithmetic
from planecode.algorithms.lines.strips import Steps


class Subgroup:
    """Its *leaves* are the powers of the generator in bit-reversed order, so that the first 2^a are a subgroup too.

    A *cell* is a coset of such a subgroup: 2^a leaves, from a multiple of 2^a on. All symbols here are limbs.
    """

    def __init__(self, field: Field, generator: Array, order: int) -> None:
        self.field = field
        self.generator = generator
        self.order = order
        self._doublers: dict[int, Transform] = {}
        self._differentiators: dict[int, Transform] = {}

    @cached_property
    def arithmetic(self) -> Arithmetic:
        return strip_arithmetic(self.field, np.ascontiguousarray(self.field.powers(self.generator, self.order)[:, 0]))

    def degrees(self, count: int) -> Array:
        """The factors that take the coefficients of g to those of x·g'."""
        degrees = np.zeros((count, limb_count(self.field)), np.uint64)
        degrees[:, 0] = np.arange(count)
        return degrees

    def weights(self, known: Array) -> Array:
        """For each leaf a u, such that f = u·x·g' off the known leaves, where g is u·f on them and zero off them.

        It holds for f of degree below their number. Let Z vanish on the other leaves. Then g = Z·f will do, so u is Z
        on the known leaves and 1/(x·Z') on the rest. Since Z·M = x^N - 1 for the M that vanishes on the known ones,
        M and 1/(x·M') are the same weights but for constants, which cancel. So the smaller set is taken.
        """
        is_root, cell = self._smaller_side(known)
        size = len(is_root)
        roots = np.flatnonzero(is_root)
        weights = self._vanishing(roots, size)
        slopes = self._differentiator(size).on_limbs(weights[None])[0].take(roots, axis=0)
        weights[roots] = self.arithmetic.quotients(pow(cell, -1, self.field.order), slopes)
        return weights.repeat(cell, axis=0)

    def weights_time(self, known: Array) -> float:
        """Nanoseconds for `weights`."""
        is_root, _ = self._smaller_side(known)
        size = max(len(is_root), LEAST_FOLDED)
        levels = log2(2 * np.count_nonzero(is_root))
        transforms = 4 + 2 * levels * np.count_nonzero(is_root) / size
        return transform_cost(self.field, size, size, transforms, size, 1).time() + 30 * levels * self.field.prices.call

    def _smaller_side(self, known: Array) -> tuple[Array, int]:
        """The known leaves or the others, as a flag for each of the largest cells that they fill, and the cells' size.

        A polynomial that vanishes on cells of size c is one in x^c, and x^c takes cell j to leaf j.
        """
        flags = np.zeros(self.order, bool)
        flags[known] = True
        while len(flags) > 2 and np.array_equal(flags[::2], flags[1::2]):
            flags = flags[::2]
        return flags if 2 * len(known) <= self.order else ~flags, self.order // len(flags)

    def _vanishing(self, roots: Array, size: int) -> Array:
        """The values at the first `size` leaves of the polynomial with these leaves as roots, at most half as many.

        Each level of its product tree holds values at twice as many leaves as the degree.
        """
        arithmetic = self.arithmetic
        # The negative of a leaf is its neighbour.
        linear = np.stack([arithmetic.leaves(roots ^ 1), arithmetic.constant(1, len(roots))], axis=1)
        values = self._linear_evaluator.on_limbs(linear)
        while (known := values.shape[1]) < size:
            values = np.concatenate([values, self._doubler(known).on_limbs(values)], axis=1)
            if half := len(values) // 2:
                left, right = values[: 2 * half].reshape(2, -1, values.shape[2])
                paired = arithmetic.products(left, right).reshape(half, 2 * known, -1)
                values = np.concatenate([paired, values[2 * half :]])
        return values[0]

    @cached_property
    def _linear_evaluator(self) -> Transform:
        return Transform(self.arithmetic, Steps(2, np.arange(2), np.arange(2), node=0))

    def _doubler(self, size: int) -> Transform:
        """From the values at the first leaves to those at as many more."""
        if size not in self._doublers:
            every = np.arange(size)
            self._doublers[size] = Transform(self.arithmetic, Steps(size, every, every, interpolates=True, node=1))
        return self._doublers[size]

    def _differentiator(self, size: int) -> Transform:
        """From the values of g at the first leaves to those of x·g'."""
        if size not in self._differentiators:
            every = np.arange(size)
            steps = Steps(size, every, every, interpolates=True, between=self.degrees(size), node=0)
            self._differentiators[size] = Transform(self.arithmetic, steps)
        return self._differentiators[size]
