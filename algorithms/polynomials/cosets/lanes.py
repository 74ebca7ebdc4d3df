"""The arithmetic of a strip, in which each line is a lane: on 32 bits where the prime fits, else on digits."""

from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import as_limbs, limb_count
from planecode.algorithms.kernels.prime.int32.systems import factors
from planecode.algorithms.kernels.roots import digits, long, short
from planecode.algorithms.kernels.roots.strips import LANE_STEP, gather, scatter
from planecode.algorithms.polynomials.cost import Cost

_CACHED_BYTES = 2**20


def bit_reversal(order: int) -> Array:
    return np.arange(order).reshape((2,) * (order.bit_length() - 1)).T.ravel()


class ShortLanes:
    """`powers` are all those of a root of unity. Leaf j is its power to the bit reversal of j."""

    dtype = np.dtype(np.uint32)
    rows = 1

    def __init__(self, field: Field, powers: Array) -> None:
        self.p = np.uint32(field.order)
        exponents = bit_reversal(len(powers))[::2]
        self.twiddles, self.inverse_twiddles = self.factors(powers[exponents]), self.factors(powers[-exponents])

    def factors(self, elements: Array) -> Array:
        return factors(elements.astype(np.int64), int(self.p), signed=False)

    def read(self, lines: Array, slots: Array, strip: Array) -> None:
        gather(lines, slots, strip)

    def scale(self, strip: Array, slots: Array, by: Array) -> None:
        short.scale(strip, slots, by, self.p)

    def inverse(self, strip: Array) -> None:
        short.inverse(strip, self.inverse_twiddles, self.p)

    def forward(self, strip: Array, size: int, node: int) -> None:
        """From the coefficients in the first `size` slots, fill all with values, from leaf node·size on."""
        if size == 1:
            strip[1:] = strip[0]
        else:
            short.forward(strip, size, node, self.twiddles, self.p)

    def write(self, lines: Array, slots: Array, strip: Array, by: Array | None) -> None:
        if by is None:
            short.settle(strip, self.p)
        else:
            self.scale(strip, slots, by)
        scatter(lines, slots, strip)


class LongLanes:
    """As `ShortLanes`, for any odd prime."""

    dtype = np.dtype(np.uint64)

    def __init__(self, field: Field, powers: Array) -> None:
        self.field = field
        p = field.order
        self.rows, self.bits = digits.digit_sizes(p)
        self.p = np.array([p >> self.bits * d & 2**self.bits - 1 for d in range(self.rows)], np.uint64)
        self.ring = self.p, self.bits, np.uint64(pow(-p, -1, 2**self.bits))
        exponents = bit_reversal(len(powers))[::2]
        self.one = self.factors(field.ones(1))
        self.twiddles = self.factors(powers[exponents])
        self.inverse_twiddles = self.factors(powers[-np.arange(len(exponents))])

    def factors(self, elements: Array) -> Array:
        field = self.field
        count = len(elements)
        scaled = field.mul(elements, field.array([pow(2, (self.rows + 1) * self.bits, field.order)]))
        strip = np.zeros((1, self.rows, count + -count % LANE_STEP), np.uint64)
        self.read(as_limbs(field, scaled)[None, :, None], np.zeros(1, np.int64), strip)
        return strip[0, :, :count].T.copy()

    def read(self, lines: Array, slots: Array, strip: Array) -> None:
        gather(lines, slots, strip)
        digits.from_limbs(strip, slots, lines.shape[3], self.bits)

    def scale(self, strip: Array, slots: Array, by: Array) -> None:
        long.scale(strip, slots, by, *self.ring)

    def inverse(self, strip: Array) -> None:
        long.transform(strip, -1, self.inverse_twiddles, *self.ring)

    def forward(self, strip: Array, size: int, node: int) -> None:
        blocks = strip.reshape(-1, size, *strip.shape[1:])
        blocks[1:] = blocks[0]
        for number, block in enumerate(blocks, node):
            long.transform(block, number, self.twiddles, *self.ring)

    def write(self, lines: Array, slots: Array, strip: Array, by: Array | None) -> None:
        self.scale(strip, slots, self.one if by is None else by)
        digits.to_limbs(strip, slots, self.p, lines.shape[3], self.bits)
        scatter(lines, slots, strip)


Lanes = ShortLanes | LongLanes


def make_lanes(field: Field, powers: Array) -> Lanes:
    return (ShortLanes if field.order < short.SHORT_PRIMES else LongLanes)(field, powers)


def lane_bytes(field: Field) -> int:
    """Of one element in a strip."""
    return 4 if field.order < short.SHORT_PRIMES else 8 * digits.digit_sizes(field.order)[0]


def strip_cost(field: Field, slots: int, size: int, transforms: float, moved: int, lines: int) -> Cost:
    """Of so many transforms of a size on each line, with `moved` symbols read or written. Idle lanes cost the same."""
    rows = lane_bytes(field) // 8
    memory = LANE_STEP * slots * lane_bytes(field)
    butterfly = 0.07 * rows**2 + 0.7 * rows if rows else 0.2 if memory <= _CACHED_BYTES else 0.3
    arithmetic = transforms * size * (log2(size) / 2 + 1) * butterfly
    each = arithmetic + moved * (limb_count(field) + rows / 3)
    return Cost(20000 + arithmetic * (-lines % LANE_STEP), each, 4 * slots * lane_bytes(field), memory)
