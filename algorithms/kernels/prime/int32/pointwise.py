"""From the transforms of a block of rows to those of their products with a fixed matrix.

The fixed matrix is held as least residues, of shape (points / WIDTH, t, s, WIDTH). It is read front to back, once for
the block. A large one comes from main memory, while the last levels of the transforms keep the CPU busy.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import is_signed, reinterpret, where
from planecode.algorithms.kernels.prime.int32.arithmetic import (
    WIDTH,
    Sums,
    least,
    montgomery,
    multiply,
    products,
    shrink,
)
from planecode.algorithms.kernels.prime.int32.leaves import LEAF, LEAF_STEPS, forward_leaves, inverse_leaves
from planecode.algorithms.kernels.prime.int32.tables import INVERSE, ONE, Prime
from planecode.algorithms.kernels.vector import Pointer, Vector, advance, load, prefetch, splat, store

Shape = Any  # (points, r, s, t)
# Terms whose sum is reduced at once. Signed, each is below 4.4U·0.55U, so that 32 reduce to less than 5.4U.
# Unsigned, each is below P²/4, so that 4 reduce to less than P.
_SIGNED_TERMS, _UNSIGNED_TERMS = 32, 4
_LEAVES_AT_ONCE = 16
_SPAN = 4
_AHEAD = 1024


@inlined
def _plus(sums: Sums, x: Vector, w: Vector) -> Sums:
    even, odd = products(x, w)
    return sums[0] + even, sums[1] + odd


@inlined
def _settled(total: Vector, sums: Sums, P: Vector, inverse_P: Vector) -> Vector:
    part = reinterpret(montgomery(sums, reinterpret(P, np.int32), inverse_P), P)
    return shrink(total + (part if is_signed(P) else where(part + P < part, part + P, part)), P)


@helper
def multiply_values(inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime) -> None:
    """At each point, an r × s matrix of values times the fixed s × t one, over 2^32."""
    points, rows, inner, columns = shape
    P, inverse_P = splat(prime.modulus), reinterpret(splat(prime.constants[INVERSE]), np.int32)
    terms, zero, column = _SIGNED_TERMS if is_signed(P) else _UNSIGNED_TERMS, inverse_P - inverse_P, inner * WIDTH
    for i in range(0, points, WIDTH):
        for r in range(rows):
            w, out = advance(fixed, i * columns * inner), advance(sums, r * columns * stride + i)
            for _ in range(columns >> 1):
                x, first, second, left = advance(inputs, r * inner * stride + i), P - P, P - P, inner
                while left > 0:
                    a = b = products(zero, zero)
                    for _ in range(min(left, terms)):
                        prefetch(w, _AHEAD)
                        prefetch(w, _AHEAD + column)
                        values = reinterpret(load(x, 0), np.int32)
                        a, b = _plus(a, values, load(w, 0)), _plus(b, values, load(w, column))
                        x, w = advance(x, stride), advance(w, WIDTH)
                    first, second, left = (
                        _settled(first, a, P, inverse_P),
                        _settled(second, b, P, inverse_P),
                        left - terms,
                    )
                store(out, 0, first)
                store(out, stride, second)
                w, out = advance(w, column), advance(out, 2 * stride)
            if columns & 1:
                x, first, left = advance(inputs, r * inner * stride + i), P - P, inner
                while left > 0:
                    a = products(zero, zero)
                    for _ in range(min(left, terms)):
                        prefetch(w, _AHEAD)
                        a = _plus(a, reinterpret(load(x, 0), np.int32), load(w, 0))
                        x, w = advance(x, stride), advance(w, WIDTH)
                    first, left = _settled(first, a, P, inverse_P), left - terms
                store(out, 0, first)


@helper
def multiply_leaves(
    inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime, asked: Pointer
) -> Pointer:
    """From the inputs' leaves to those of the sums, a few at a time, so that the values stay in the cache.

    The fixed matrix has been asked for up to `asked`. The result says the same of what lies after it.
    """
    points, rows, inner, columns = shape
    entries = inner * columns
    step = min(WIDTH, LEAF * entries // (LEAF_STEPS * rows * (inner + columns)))
    ahead = asked, step
    for leaf in range(0, points // LEAF, _SPAN):
        count, i = min(_SPAN, points // LEAF - leaf), leaf * LEAF
        at_once = _LEAVES_AT_ONCE // count
        for j in range(0, rows * inner, at_once):
            block = min(at_once, rows * inner - j), stride, leaf, count
            ahead = forward_leaves(advance(inputs, j * stride + i), block, prime.forward, ahead)
        part = count * LEAF, rows, inner, columns
        multiply_values(advance(inputs, i), advance(fixed, i * entries), advance(sums, i), part, stride, prime)
        ahead = advance(fixed, (i + count * LEAF) * entries), step
        for j in range(0, rows * columns, at_once):
            block = min(at_once, rows * columns - j), stride, leaf, count
            ahead = inverse_leaves(advance(sums, j * stride + i), block, prime.inverse, ahead)
    return ahead[0]


@helper
def keep_leaves(work: Pointer, points: int, prime: Prime, fixed: Pointer, entries: int) -> None:
    """Finish a forward transform, and store it as one of the `entries` of a fixed matrix."""
    P, one = splat(prime.modulus), (splat(prime.constants[ONE]), splat(prime.constants[ONE + 1]))
    for first in range(0, points, _LEAVES_AT_ONCE * LEAF):
        count = min(_LEAVES_AT_ONCE * LEAF, points - first)
        block = np.int64(1), np.int64(0), first // LEAF, count // LEAF
        forward_leaves(advance(work, first), block, prime.forward, (fixed, np.int64(0)))
        for i in range(first, first + count, WIDTH):
            value = load(work, i)
            store(
                fixed, i * entries, least(multiply(value, one, P), P) if is_signed(P) else reinterpret(value, np.int32)
            )
