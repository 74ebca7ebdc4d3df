"""Transforms of a strip modulo an odd p < 2^31, on the unsigned lanes of `prime.int32`.

No lane passes 2p < 2^32. `forward` takes and gives [0, 2p), `inverse` takes and gives [0, p), and `scale` and `settle`
bring the former to the latter. Factors are Shoup's pairs, and w[j] is that of node j.
"""

import numpy as np

from planecode.algorithms.kernels.jit import (
    int64,
    kernel,
    reads,
    uint32,
    void,
    writes,
)
from planecode.algorithms.kernels.prime.int32.arithmetic import multiply, shrink
from planecode.algorithms.kernels.prime.int32.transform import forward2, forward4, inverse2, inverse4, twiddle
from planecode.algorithms.kernels.vector import INT32_LANES, advance, load, pointer, splat, store

Array = np.ndarray
SHORT_PRIMES = 2**31
_ODD_POWERS = 0x2AAAAAAAAAAAAAAA


@kernel(void(writes(uint32, 3), int64, int64, reads(uint32, 2), uint32))
def forward(strip: Array, size: int, node: int, w: Array, p: int) -> None:
    """From the coefficients in the first `size` ≥ 2 slots to the values at the leaves of `node` and those after it."""
    lanes, twiddles = strip.shape[2], pointer(w)
    for block in range(len(strip) // size - 1, -1, -1):
        source, data = pointer(strip), advance(pointer(strip), block * size * lanes)
        span, count = size, 1
        if size & _ODD_POWERS:
            forward2(source, size * lanes, data, size * lanes, node + block, twiddles, p)
            source, span, count = data, size >> 1, 2
        while span > 1:
            forward4(source, data, span * lanes, (node + block) * count, count, twiddles, p)
            source, span, count = data, span >> 2, count << 2


@kernel(void(writes(uint32, 3), reads(uint32, 2), uint32))
def inverse(strip: Array, w: Array, p: int) -> None:
    """From the values at the first leaves to len(strip) times the coefficients, given the inverse twiddles."""
    size, lanes, span, root = len(strip), strip.shape[2], 4, np.int64(0)
    while span <= size:
        inverse4(pointer(strip), span * lanes, root, size // span, pointer(w), p)
        span <<= 2
    if size & _ODD_POWERS:
        inverse2(pointer(strip), size * lanes, root, pointer(w), p)


@kernel(void(writes(uint32, 3), reads(int64), reads(uint32, 2), uint32))
def scale(strip: Array, slots: Array, factors: Array, p: int) -> None:
    P, lanes = splat(p), strip.shape[2]
    for i in range(len(slots)):
        row, factor = advance(pointer(strip), slots[i] * lanes), twiddle(pointer(factors), i)
        for lane in range(0, lanes, INT32_LANES):
            store(row, lane, shrink(multiply(load(row, lane), factor, P), P))


@kernel(void(writes(uint32, 3), uint32))
def settle(strip: Array, p: int) -> None:
    P, data = splat(p), pointer(strip)
    for i in range(0, strip.size, INT32_LANES):
        store(data, i, shrink(load(data, i), P))
