"""Numbers modulo any odd p as L digits of B ≤ 29 bits, in a strip's 64-bit lanes: a row for each digit.

Let R = 2^(B·L) ≥ 64p. Montgomery's product of any number below R and a factor below p is below 2p. A column of that
product is a sum of 2L products of digits and a carry, so it is exact if (2L + 1)·4^B ≤ 2^64.
"""

from typing import Any

import numpy as np
from numba import int64, uint64, void

from planecode.algorithms.kernels.jit import helper, inlined, kernel, reads, writes
from planecode.algorithms.kernels.lanewise import even_products, reinterpret, where
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.kernels.vector import LANES, Pointer, Vector, advance, load, pointer, splat, store

Array = np.ndarray
Ring = Any  # (the digits of p, L, B, -1/p modulo 2^B)
_HEADROOM_BITS = 6
_ZERO, _ONE = np.uint64(0), np.uint64(1)


def digit_sizes(p: int) -> tuple[int, int]:
    """L and B."""
    sizes = ((-(-(p.bit_length() + _HEADROOM_BITS) // bits), bits) for bits in range(29, 0, -1))
    return next((count, bits) for count, bits in sizes if (2 * count + 1) * 4**bits <= 2**64)


@inlined
def digit_mask(bits: int) -> Any:
    return (_ONE << np.uint64(bits)) - _ONE


@inlined
def _times(a: Vector, b: Vector) -> Vector:
    """Of the lower halves."""
    return even_products(reinterpret(a, np.uint32), reinterpret(b, np.uint32))


@helper
def multiply(a: Pointer, step: int, factor: Pointer, out: Pointer, ring: Ring) -> None:
    """a·factor/R on LANE_STEP lanes. The rows of a are `step` apart, and those of `out` follow each other.

    `out` holds the digits of Montgomery's quotient until each has been used for the last time.
    """
    p, count, bits, minus_inverse = ring
    mask, left, right = digit_mask(bits), splat(_ZERO), splat(_ZERO)
    for column in range(2 * count):
        for i in range(max(0, column - count + 1), min(column, count)):
            w, m, at = splat(factor[column - i]), splat(p[column - i]), i * LANE_STEP
            left = left + (_times(load(a, i * step), w) + _times(load(out, at), m))
            right = right + (_times(load(a, i * step + LANES), w) + _times(load(out, at + LANES), m))
        if column < count:
            w, m, at = splat(factor[0]), splat(p[0]), column * LANE_STEP
            left = left + _times(load(a, column * step), w)
            right = right + _times(load(a, column * step + LANES), w)
            low, high = _times(left, splat(minus_inverse)) & mask, _times(right, splat(minus_inverse)) & mask
            left, right = left + _times(low, m), right + _times(high, m)
        else:
            low, high, at = left & mask, right & mask, (column - count) * LANE_STEP
        store(out, at, low)
        store(out, at + LANES, high)
        left, right = left >> bits, right >> bits


@kernel(void(writes(uint64, 3), reads(int64), int64, int64))
def from_limbs(strip: Array, slots: Array, limbs: int, bits: int) -> None:
    """In place, from the top down: no digit needs a limb in a row above its own."""
    count, lanes, mask = strip.shape[1], strip.shape[2], digit_mask(bits)
    for slot in slots:
        rows = advance(pointer(strip), slot * count * lanes)
        for d in range(count - 1, -1, -1):
            limb, shift = d * bits >> 6, d * bits & 63
            for lane in range(0, lanes, LANES):
                digit = load(rows, limb * lanes + lane) >> shift if limb < limbs else splat(_ZERO)
                if shift + bits > 64 and limb + 1 < limbs:
                    digit = digit + (load(rows, (limb + 1) * lanes + lane) << 64 - shift)
                store(rows, d * lanes + lane, digit & mask)


@kernel(void(writes(uint64, 3), reads(int64), reads(uint64), int64, int64))
def to_limbs(strip: Array, slots: Array, p: Array, limbs: int, bits: int) -> None:
    """In place, from numbers below 2p to the limbs of their residues."""
    count, lanes, mask = strip.shape[1], strip.shape[2], digit_mask(bits)
    spare = np.empty(count * LANES, np.uint64)
    for slot in slots:
        for lane in range(0, lanes, LANES):
            rows, borrow = advance(pointer(strip), slot * count * lanes + lane), splat(_ZERO)
            for d in range(count):
                difference = load(rows, d * lanes) - p[d] - borrow
                store(pointer(spare), d * LANES, difference & mask)
                borrow = difference >> 63
            limb, filled, done = splat(_ZERO), 0, 0
            for d in range(count):
                digit = where(borrow > 0, load(rows, d * lanes), load(pointer(spare), d * LANES))
                limb, filled = limb + (digit << filled), filled + bits
                if filled >= 64:
                    store(rows, done * lanes, limb)
                    limb, filled, done = digit >> bits - (filled - 64), filled - 64, done + 1
            if done < limbs:
                store(rows, done * lanes, limb)
