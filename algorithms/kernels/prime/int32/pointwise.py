"""From the transforms of a block of rows to those of their products with a fixed matrix.

The fixed matrix is held as least residues, of shape (points / WIDTH, t, s, WIDTH). It is read front to back, once for
the block. A large one comes from main memory, while the last levels of the transforms keep the CPU busy.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper
from planecode.algorithms.kernels.lanewise import is_signed, reinterpret
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, least, multiply
from planecode.algorithms.kernels.prime.int32.inner_products import Ahead, inner_products
from planecode.algorithms.kernels.prime.int32.leaves import (
    LEAF,
    LEAF_STEPS,
    ask_for_twiddles,
    forward_leaves,
    inverse_leaves,
)
from planecode.algorithms.kernels.prime.int32.tables import INVERSE, ONE, Prime
from planecode.algorithms.kernels.vector import Pointer, advance, load, splat, store

Shape = Any  # (points, r, s, t)
_LEAVES_AT_ONCE = 16
_CACHED_POINTS = 4096  # up to here a transform's twiddles stay in the cache
_SPAN_LINES = 2048  # of the fixed matrix: two spans must fit the second-level cache
_SPAN = 4  # leaves of each polynomial between two rounds of products


@helper
def multiply_values(
    inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime, ahead: Ahead
) -> Ahead:
    """At each point, an r × s matrix of values times the fixed s × t one, over 2^32."""
    points, rows, inner, columns = shape
    ring = splat(prime.modulus), splat(prime.constants[INVERSE])
    for i in range(0, points, WIDTH):
        for r in range(rows):
            x, w = advance(inputs, r * inner * stride + i), advance(fixed, i * columns * inner)
            out = advance(sums, r * columns * stride + i)
            for _pair in range(columns >> 1):
                first, second, ahead = inner_products(x, stride, w, inner, ring, True, ahead)
                store(out, 0, first)
                store(out, stride, second)
                w, out = advance(w, 2 * inner * WIDTH), advance(out, 2 * stride)
            if columns & 1:
                first, _, ahead = inner_products(x, stride, w, inner, ring, False, ahead)
                store(out, 0, first)
    return ahead


@helper
def multiply_leaves(
    inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime, asked: Pointer
) -> Pointer:
    """From the inputs' leaves to those of the sums, a few at a time, so that the values stay in the cache.

    The fixed matrix has been asked for up to `asked`. The result says the same of what lies after it.
    """
    points, rows, inner, columns = shape
    entries = inner * columns
    # The lines of one span are asked for evenly during the span before it. The leaves' requests come half as often as
    # the terms', and a step of less than WIDTH asks for a line more than once.
    lines, in_leaves = LEAF // WIDTH * entries, LEAF_STEPS * rows * (inner + columns)
    step = min(WIDTH, -(-2 * WIDTH * lines // (2 * in_leaves + rows * lines)))
    term_step = max(0, -((step * in_leaves - WIDTH * lines) // (rows * lines)))
    ahead, span = (asked, step), max(1, min(_SPAN, _SPAN_LINES // lines))
    for leaf in range(0, points // LEAF, span):
        count, i = min(span, points // LEAF - leaf), leaf * LEAF
        at_once, next_span = _LEAVES_AT_ONCE // count, span if points > _CACHED_POINTS else 0
        ask_for_twiddles(prime.forward, leaf + span, next_span)
        for j in range(0, rows * inner, at_once):
            block = min(at_once, rows * inner - j), stride, leaf, count
            ahead = forward_leaves(advance(inputs, j * stride + i), block, prime.forward, ahead)
        part = count * LEAF, rows, inner, columns
        ahead = advance(fixed, (i + count * LEAF) * entries), term_step
        ahead = multiply_values(
            advance(inputs, i), advance(fixed, i * entries), advance(sums, i), part, stride, prime, ahead
        )
        ahead = ahead[0], step
        ask_for_twiddles(prime.inverse, leaf + span, next_span)
        for j in range(0, rows * columns, at_once):
            block = min(at_once, rows * columns - j), stride, leaf, count
            ahead = inverse_leaves(advance(sums, j * stride + i), block, prime.inverse, ahead)
    return ahead[0]


@helper
def keep_leaves(work: Pointer, points: int, prime: Prime, fixed: Pointer, entries: int) -> None:
    """Finish a forward transform, and store it as one of the `entries` of a fixed matrix."""
    P, one = splat(prime.modulus), (splat(prime.constants[ONE]), splat(prime.constants[ONE + 1]))
    for first in range(0, points, _SPAN * LEAF):
        count = min(_SPAN * LEAF, points - first)
        ask_for_twiddles(prime.forward, first // LEAF + _SPAN, _SPAN if points > _CACHED_POINTS else 0)
        block = np.int64(1), np.int64(0), first // LEAF, count // LEAF
        forward_leaves(advance(work, first), block, prime.forward, (fixed, np.int64(0)))
        for i in range(first, first + count, WIDTH):
            value = least(multiply(load(work, i), one, P), P) if is_signed(P) else reinterpret(load(work, i), np.int32)
            store(fixed, i * entries, value)
