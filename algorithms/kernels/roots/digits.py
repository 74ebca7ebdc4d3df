"""Numbers modulo any odd p as L digits of B ≤ 29 bits, in a strip's 64-bit lanes: a row for each digit.

Let R = 2^(B·L) ≥ 64p. A factor w serves many lanes, so it is first expanded to L residues Tᵢ = w·2^(B·(i + 2)) mod p.
For a number a < R with digits aᵢ, the sum of the aᵢ·Tᵢ is below L·2^B·p, and two steps of Montgomery's reduction leave
a·w, below 2p. That takes L² + 2L products of digits, where a whole reduction takes 2L². A column is a sum of L + 2 of
them and a carry, so it is exact if (L + 3)·4^B ≤ 2^64.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import (
    helper,
    inlined,
    int64,
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.lanewise import even_products, reinterpret, where
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.kernels.vector import WORD_LANES, Pointer, Vector, advance, load, pointer, splat, store

Array = np.ndarray
Ring = Any  # (the digits of p, L, B, -1/p modulo 2^B)
_HEADROOM_BITS = 6
_ZERO, _ONE = np.uint64(0), np.uint64(1)


def digit_sizes(p: int) -> tuple[int, int]:
    """L and B."""
    sizes = ((-(-(p.bit_length() + _HEADROOM_BITS) // bits), bits) for bits in range(29, 0, -1))
    return next((count, bits) for count, bits in sizes if (count + 3) * 4**bits <= 2**64)


@inlined
def digit_mask(bits: int) -> Any:
    return (_ONE << np.uint64(bits)) - _ONE


@inlined
def lower_products(a: Vector, b: Vector) -> Vector:
    """Of the lower halves of 64-bit lanes."""
    return even_products(reinterpret(a, np.uint32), reinterpret(b, np.uint32))


@helper
def expand(factor: Pointer, table: Pointer, ring: Ring) -> None:
    """From the digits of the last Tᵢ to those of all, one after another."""
    p, count, bits, minus_inverse = ring
    mask = digit_mask(bits)
    for d in range(count):
        table[(count - 1) * count + d] = factor[d]
    for i in range(count - 1, 0, -1):
        known, lower = advance(table, i * count), advance(table, (i - 1) * count)
        quotient = known[0] * minus_inverse & mask
        carry = known[0] + quotient * p[0] >> np.uint64(bits)
        for d in range(1, count):
            carry += known[d] + quotient * p[d]
            lower[d - 1], carry = carry & mask, carry >> np.uint64(bits)
        lower[count - 1] = carry


@inlined
def _add_product(left: Vector, right: Vector, row: Pointer, digit: int) -> tuple[Vector, Vector]:
    factor = splat(np.uint32(digit))  # as 32 bits it is broadcast straight from memory
    return left + lower_products(load(row, 0), factor), right + lower_products(load(row, WORD_LANES), factor)


@helper
def multiply(a: Pointer, step: int, table: Pointer, out: Pointer, ring: Ring) -> None:
    """a·w on LANE_STEP lanes. The rows of a are `step` apart, and those of `out` follow each other.

    `out` has two more rows, for the digits of Montgomery's quotient.
    """
    p, count, bits, minus_inverse = ring
    mask, left, right = digit_mask(bits), splat(_ZERO), splat(_ZERO)
    first, second = advance(out, count * LANE_STEP), advance(out, (count + 1) * LANE_STEP)
    for column in range(count + 2):
        if column < count:
            for i in range(count):
                left, right = _add_product(left, right, advance(a, i * step), table[i * count + column])
        if column == 1:
            left, right = _add_product(left, right, first, p[1])
        if column < 2:
            quotient = advance(first, column * LANE_STEP)
            store(quotient, 0, lower_products(left, splat(minus_inverse)) & mask)
            store(quotient, WORD_LANES, lower_products(right, splat(minus_inverse)) & mask)
            left, right = _add_product(left, right, quotient, p[0])
        else:
            if column < count:
                left, right = _add_product(left, right, first, p[column])
            if column <= count:
                left, right = _add_product(left, right, second, p[column - 1])
            store(out, (column - 2) * LANE_STEP, left & mask)
            store(out, (column - 2) * LANE_STEP + WORD_LANES, right & mask)
        left, right = left >> bits, right >> bits


@kernel(void(writes(uint64, 3), reads(int64), int64, int64))
def from_limbs(strip: Array, slots: Array, limbs: int, bits: int) -> None:
    """In place, from the top down: no digit needs a limb in a row above its own."""
    count, lanes, mask = strip.shape[1], strip.shape[2], digit_mask(bits)
    for slot in slots:
        rows = advance(pointer(strip), slot * count * lanes)
        for d in range(count - 1, -1, -1):
            limb, shift = d * bits >> 6, d * bits & 63
            for lane in range(0, lanes, WORD_LANES):
                digit = load(rows, limb * lanes + lane) >> shift if limb < limbs else splat(_ZERO)
                if shift + bits > 64 and limb + 1 < limbs:
                    digit = digit + (load(rows, (limb + 1) * lanes + lane) << 64 - shift)
                store(rows, d * lanes + lane, digit & mask)


@kernel(void(writes(uint64, 3), reads(int64), reads(uint64), int64, int64))
def to_limbs(strip: Array, slots: Array, p: Array, limbs: int, bits: int) -> None:
    """In place, from numbers below 2p to the limbs of their residues."""
    count, lanes, mask = strip.shape[1], strip.shape[2], digit_mask(bits)
    spare = np.empty(count * WORD_LANES, np.uint64)
    for slot in slots:
        for lane in range(0, lanes, WORD_LANES):
            rows, borrow = advance(pointer(strip), slot * count * lanes + lane), splat(_ZERO)
            for d in range(count):
                difference = load(rows, d * lanes) - p[d] - borrow
                store(pointer(spare), d * WORD_LANES, difference & mask)
                borrow = difference >> 63
            limb, filled, done = splat(_ZERO), 0, 0
            for d in range(count):
                digit = where(borrow > 0, load(rows, d * lanes), load(pointer(spare), d * WORD_LANES))
                limb, filled = limb + (digit << filled), filled + bits
                if filled >= 64:
                    store(rows, done * lanes, limb)
                    limb, filled, done = digit >> bits - (filled - 64), filled - 64, done + 1
            if done < limbs:
                store(rows, done * lanes, limb)
