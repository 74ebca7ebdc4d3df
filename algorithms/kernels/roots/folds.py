"""What a strip needs when one line fills all its lanes: a factor for each lane, and slots turned into lanes."""

import numpy as np

from planecode.algorithms.kernels.jit import inlined, int64, kernel, reads, uint32, uint64, void, writes
from planecode.algorithms.kernels.lanewise import transposition
from planecode.algorithms.kernels.prime.int32.arithmetic import multiply, shrink
from planecode.algorithms.kernels.roots.digits import digit_mask, lower_products
from planecode.algorithms.kernels.vector import (
    INT32_LANES,
    WORD_LANES,
    Pointer,
    Vectors,
    advance,
    load,
    load4,
    pointer,
    splat,
    store,
    store4,
)

Array = np.ndarray
_transpose = transposition(1)


@inlined
def _load8(at: Pointer, step: int) -> Vectors:
    return load4(at, step) + load4(advance(at, 4 * step), step)


@inlined
def _store8(at: Pointer, step: int, x: Vectors) -> None:
    store4(at, step, x[:4])
    store4(advance(at, 4 * step), step, x[4:])


@kernel(void(reads(uint32, 3), writes(uint32, 3)))
def turn_short(source: Array, target: Array) -> None:
    """target[j, 0, i] = source[i, 0, j]. Both have whole vectors of lanes."""
    slots, _, lanes = source.shape
    for i in range(0, slots, INT32_LANES):
        for j in range(0, lanes, INT32_LANES):
            square = advance(pointer(source), i * lanes + j)
            turned = _transpose(_load8(square, lanes) + _load8(advance(square, 8 * lanes), lanes))
            _store8(advance(pointer(target), j * slots + i), slots, turned[:8])
            _store8(advance(pointer(target), (j + 8) * slots + i), slots, turned[8:])


@kernel(void(reads(uint64, 3), writes(uint64, 3)))
def turn_long(source: Array, target: Array) -> None:
    """target[j, d, i] = source[i, d, j]."""
    slots, rows, lanes = source.shape
    for i in range(0, slots, WORD_LANES):
        for j in range(0, lanes, WORD_LANES):
            for d in range(rows):
                square = _load8(advance(pointer(source), (i * rows + d) * lanes + j), rows * lanes)
                _store8(advance(pointer(target), (j * rows + d) * slots + i), rows * slots, _transpose(square))


@kernel(void(writes(uint32, 3), reads(uint32, 3), uint32))
def multiply_short(strip: Array, factors: Array, p: int) -> None:
    """From any lanes to [0, p). The two rows of a slot of `factors` are Shoup's pairs."""
    P = splat(p)
    lanes = strip.shape[2]
    for slot in range(len(strip)):
        row = advance(pointer(strip), slot * lanes)
        pairs = advance(pointer(factors), 2 * slot * lanes)
        for lane in range(0, lanes, INT32_LANES):
            store(row, lane, shrink(multiply(load(row, lane), (load(pairs, lane), load(pairs, lanes + lane)), P), P))


@kernel(void(writes(uint64, 3), reads(uint64, 3), reads(uint64), int64, uint64))
def multiply_long(strip: Array, factors: Array, p: Array, bits: int, minus_inverse: int) -> None:
    """Montgomery's a·w/R on `digits`, which is below 2p if a·w < R·p.

    A column's products of a and w are summed apart from those of the quotient and p, so that each sum has at most L.
    """
    slots, count, lanes = strip.shape
    mask = digit_mask(bits)
    zero = splat(np.uint64(0))
    modulus = pointer(p)
    quotient = np.empty(count * WORD_LANES, np.uint64)
    for slot in range(slots):
        for lane in range(0, lanes, WORD_LANES):
            a = advance(pointer(strip), slot * count * lanes + lane)
            w = advance(pointer(factors), slot * count * lanes + lane)
            q = pointer(quotient)
            carry = zero
            for column in range(count):
                product = lower_products(load(a, column * lanes), load(w, 0))
                for i in range(column):
                    product = product + lower_products(load(a, i * lanes), load(w, (column - i) * lanes))
                    carry = carry + lower_products(load(q, i * WORD_LANES), splat(np.uint32(modulus[column - i])))
                carry = carry + (product & mask)
                digit = lower_products(carry, splat(minus_inverse)) & mask
                store(q, column * WORD_LANES, digit)
                carry = (carry + lower_products(digit, splat(modulus[0])) >> bits) + (product >> bits)
            for column in range(count, 2 * count):
                product = zero
                for i in range(column - count + 1, count):
                    product = product + lower_products(load(a, i * lanes), load(w, (column - i) * lanes))
                    carry = carry + lower_products(load(q, i * WORD_LANES), splat(np.uint32(modulus[column - i])))
                carry = carry + (product & mask)
                store(a, (column - count) * lanes, carry & mask)
                carry = (carry >> bits) + (product >> bits)
