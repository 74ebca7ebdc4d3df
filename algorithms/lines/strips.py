"""Number-theoretic transforms of many lines at once.

The lines are copied into a *strip*, in which each is one lane of the vectors, and each of its symbols has a *slot*.
A symbol takes 32 bits there if the prime fits, and otherwise several digits.
"""

from abc import abstractmethod
from dataclasses import dataclass
from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.limbs import LimbMap, as_limbs, limb_count
from planecode.algorithms.kernels.memory import scratch
from planecode.algorithms.kernels.prime.int32.systems import factors
from planecode.algorithms.kernels.roots import digits, long, short
from planecode.algorithms.kernels.roots.strips import LANE_STEP, gather, scatter
from planecode.algorithms.polynomials.cost import Cost

_CACHED_BYTES = 2**20
_STRIP_BYTES = 3 * 2**17  # within the second-level cache


def bit_reversal(order: int) -> Array:
    return np.arange(order).reshape((2,) * (order.bit_length() - 1)).T.ravel()


class ShortArithmetic:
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


class LongArithmetic:
    """As `ShortArithmetic`, for any odd prime."""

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


Arithmetic = ShortArithmetic | LongArithmetic


def strip_arithmetic(field: Field, powers: Array) -> Arithmetic:
    return (ShortArithmetic if field.order < short.SHORT_PRIMES else LongArithmetic)(field, powers)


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
    return Cost(4 * field.costs.call + arithmetic * (-lines % LANE_STEP), each, 4 * slots * lane_bytes(field), memory)


class StripMap(LimbMap):
    """It takes rows and columns alike, and writes into its caller's array."""

    outputs: int

    @abstractmethod
    def write(self, source: Array, target: Array) -> None:
        """Both have shape (groups, lines, positions, limbs), and any strides."""

    def on_limbs(self, rows: Array) -> Array:
        result = np.empty((len(rows), self.outputs, rows.shape[2]), np.uint64)
        self.write(rows[None], result[None])
        return result


@dataclass(eq=False)
class StripTransform(StripMap):
    """Factors are in the form of `arithmetic`, and None stands for ones."""

    field: Field
    arithmetic: Arithmetic
    size: int  # of each transform
    sources: Array  # the slot of each input, below `size`. The others are zero.
    targets: Array  # the slot of each output
    before: Array | None = None  # for each input
    interpolates: bool = False
    between: Array | None = None  # for each of the first coefficients
    node: int | None = None  # if it evaluates: slot 0 then gets leaf node·size
    after: Array | None = None  # for each output

    def __post_init__(self) -> None:
        self.outputs = len(self.targets)
        self._slots = (int(self.targets.max()) // self.size + 1) * self.size
        self._coefficients = np.arange(0 if self.between is None else len(self.between))
        steps = _STRIP_BYTES // (self._slots * self.arithmetic.rows * self.arithmetic.dtype.itemsize * LANE_STEP)
        self._most_lanes = max(steps - 1 | 1, 1) * LANE_STEP  # an odd multiple spreads the slots over the cache's sets

    def write(self, source: Array, target: Array) -> None:
        groups, lines = source.shape[:2]
        if source.shape[2] != len(self.sources) or target.shape != (groups, lines, self.outputs, source.shape[3]):
            raise ValueError(f"cannot transform shape {source.shape} into {target.shape}")  # no kernel checks bounds
        together = max(1, self._most_lanes // max(lines, 1))
        for group in range(0, groups, together):
            for line in range(0, lines, self._most_lanes):
                part = slice(group, group + together), slice(line, line + self._most_lanes)
                self._write_strip(source[part], target[part])

    def _write_strip(self, source: Array, target: Array) -> None:
        arithmetic = self.arithmetic
        count = source.shape[0] * source.shape[1]
        count += -count % LANE_STEP
        entries = self._slots * arithmetic.rows * count
        strip = scratch(entries, arithmetic.dtype)[:entries].reshape(self._slots, arithmetic.rows, count)
        if len(self.sources) < self.size:
            strip[: self.size] = 0
        arithmetic.read(source, self.sources, strip)
        if self.before is not None:
            arithmetic.scale(strip, self.sources, self.before)
        if self.interpolates:
            arithmetic.inverse(strip[: self.size])
        if self.between is not None:
            arithmetic.scale(strip, self._coefficients, self.between)
        if self.node is not None:
            arithmetic.forward(strip, self.size, self.node)
        arithmetic.write(target, self.targets, strip, self.after)
