"""Transforms of a strip of `digits`. Factors are rows of digits, times 2^B·R modulo p, and below 2p.

Both directions use the butterfly (x + t, x - t + 2p) with t = w·y < 2p, so a level adds at most 2p. Numbers that start
below 2p therefore stay below 64p ≤ R for 31 levels, and only `scale` reduces them.
"""

import numpy as np

from planecode.algorithms.kernels.jit import (
    helper,
    int64,
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.roots.digits import Ring, digit_mask, expand, multiply
from planecode.algorithms.kernels.roots.strips import LANE_STEP
from planecode.algorithms.kernels.vector import WORD_LANES, Pointer, advance, load, pointer, splat, store

Array = np.ndarray


@helper
def _butterflies(x: Pointer, y: Pointer, lanes: int, table: Pointer, spare: Array, ring: Ring) -> None:
    """On two slots. -t is its complement plus one, modulo R."""
    p, count, bits, _ = ring
    mask, product = digit_mask(bits), pointer(spare)
    for first in range(0, lanes, LANE_STEP):
        multiply(advance(y, first), lanes, table, product, ring)
        for lane in range(0, LANE_STEP, WORD_LANES):
            plus, minus = splat(np.uint64(0)), splat(np.uint64(1))
            for d in range(count):
                at = d * lanes + first + lane
                a, t = load(x, at), load(product, d * LANE_STEP + lane)
                plus, minus = plus + (a + t), minus + (a - t + (p[d] + p[d] + mask))
                store(x, at, plus & mask)
                store(y, at, minus & mask)
                plus, minus = plus >> bits, minus >> bits


@kernel(void(writes(uint64, 3), int64, reads(uint64, 2), reads(uint64), int64, uint64))
def transform(strip: Array, node: int, w: Array, p: Array, bits: int, minus_inverse: int) -> None:
    """From coefficients to the values at the leaves of `node`, where w[j] is the factor of node j.

    With a negative `node`, from the values at the first leaves to len(strip) times the coefficients. Then w lists the
    first half of the powers of 1/ω, for the root ω of the whole tree.
    """
    size, count, lanes = strip.shape
    ring, spare = (pointer(p), count, bits, minus_inverse), np.empty((count + 2) * LANE_STEP, np.uint64)
    table = np.empty(count * count, np.uint64)
    half = 1 if node < 0 else size >> 1
    while 0 < half < size:
        blocks = size // (2 * half)
        # The butterflies that share a factor follow each other: a block's, or one of every block.
        groups, members, apart, step = (half, blocks, 1, 2 * half) if node < 0 else (blocks, half, 2 * half, 1)
        for group in range(groups):
            number = group * (len(w) // half) if node < 0 else node * blocks + group
            expand(advance(pointer(w), count * number), pointer(table), ring)
            for member in range(members):
                x = advance(pointer(strip), (group * apart + member * step) * count * lanes)
                _butterflies(x, advance(x, half * count * lanes), lanes, pointer(table), spare, ring)
        half = half << 1 if node < 0 else half >> 1


@kernel(void(writes(uint64, 3), reads(int64), reads(uint64, 2), reads(uint64), int64, uint64))
def scale(strip: Array, slots: Array, factors: Array, p: Array, bits: int, minus_inverse: int) -> None:
    """Each slot times its factor, or all times the only one."""
    count, lanes = strip.shape[1], strip.shape[2]
    ring, spare = (pointer(p), count, bits, minus_inverse), np.empty((count + 2) * LANE_STEP, np.uint64)
    table = np.empty(count * count, np.uint64)
    for i in range(len(slots)):
        if i < len(factors):
            expand(advance(pointer(factors), count * i), pointer(table), ring)
        for first in range(0, lanes, LANE_STEP):
            rows = advance(pointer(strip), slots[i] * count * lanes + first)
            multiply(rows, lanes, pointer(table), pointer(spare), ring)
            for d in range(count):
                for lane in range(0, LANE_STEP, WORD_LANES):
                    store(rows, d * lanes + lane, load(pointer(spare), d * LANE_STEP + lane))
