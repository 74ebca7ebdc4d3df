"""The middle of a product: the last levels of the forward transforms, the products, and the first inverse levels.

A *leaf* is a node of four vectors. Of its six levels, two join whole vectors, two join runs of four lanes, and two join
single lanes, with a transposition between. That leaves the values out of order, which pointwise products do not mind.

The fixed matrix is held as least residues, of shape (points / INT32_LANES, t, s, INT32_LANES). It is read front to
back, once for a block of rows. A large one comes from main memory, so the leaves' transforms prefetch it as they work.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import is_signed, reinterpret, selection, transposition
from planecode.algorithms.kernels.prime.int32.arithmetic import Ahead, fetch_ahead, inner_products, least, multiply
from planecode.algorithms.kernels.prime.int32.transform import (
    INVERSE,
    LEAF,
    LEAF_TWIDDLES,
    ONE,
    Factors,
    Prime,
    Tables,
    join4,
    split4,
    twiddles3,
)
from planecode.algorithms.kernels.vector import (
    INT32_LANES,
    Pointer,
    Vector,
    Vectors,
    advance,
    load,
    load4,
    prefetch_far,
    splat,
    store,
    store4,
)

_LEAF_STEPS = 12  # cache lines that the transform of one leaf can prefetch
Block = Any  # (polynomials, the stride between them, the number of the first leaf, leaves of each)
_transpose_runs = transposition(4)
_transpose_lanes = transposition(1)
_first = selection(lambda lane: lane & ~3)  # the first lane of each run of four, repeated through that run
_second = selection(lambda lane: lane & ~3 | 1)
_third = selection(lambda lane: lane & ~3 | 2)
Shape = Any  # (points, r, s, t)
_LEAVES_AT_ONCE = 16
_CACHED_POINTS = 4096  # up to here a transform's twiddles stay in the cache
_SPAN_LINES = 2048  # cache lines of the fixed matrix in one span, since two spans must fit the second-level cache
_SPAN = 4  # a span is so many leaves of each polynomial, which are transformed and then multiplied together


@inlined
def _run_twiddles(leaf_w: Pointer, node: int) -> Factors:
    w = load(leaf_w, LEAF_TWIDDLES * node)
    shoup = load(leaf_w, LEAF_TWIDDLES * node + INT32_LANES)
    return (
        (_first(w, w), _first(shoup, shoup)),
        (_second(w, w), _second(shoup, shoup)),
        (_third(w, w), _third(shoup, shoup)),
    )


@inlined
def _lane_twiddles(leaf_w: Pointer, node: int) -> Factors:
    at = advance(leaf_w, LEAF_TWIDDLES * node + 2 * INT32_LANES)
    a, b, c, d = load4(at, INT32_LANES)
    return (a, b), (c, d), (load(at, 4 * INT32_LANES), load(at, 5 * INT32_LANES))


@inlined
def _fetch_four(ahead: Ahead) -> Ahead:
    for _ in range(4):
        ahead = fetch_ahead(ahead)
    return ahead


@inlined
def _as_terms(x: Vectors, P: Vector) -> Vectors:
    """Products take signed lanes, so unsigned ones become their least residues."""
    if is_signed(P):
        return x
    a = reinterpret(least(x[0], P), P)
    b = reinterpret(least(x[1], P), P)
    return a, b, reinterpret(least(x[2], P), P), reinterpret(least(x[3], P), P)


@inlined
def _fetch_twiddles(tables: Tables, leaf: int, count: int) -> None:
    """Prefetch the twiddles of some leaves. Those of a long transform do not fit the near caches."""
    for i in range(leaf * LEAF_TWIDDLES, (leaf + count) * LEAF_TWIDDLES, INT32_LANES):
        prefetch_far(tables[1], i)


@helper
def _forward_leaves(data: Pointer, block: Block, tables: Tables, ahead: Ahead) -> Ahead:
    polynomials, stride, node, count = block
    w = tables[0]
    leaf_w = tables[1]
    P = splat(tables[2])
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            store4(at, INT32_LANES, _transpose_runs(split4(load4(at, INT32_LANES), twiddles3(w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            for line in range(0, LEAF, INT32_LANES):
                prefetch_far(at, polynomials * stride + line)
            store4(
                at, INT32_LANES, _transpose_lanes(split4(load4(at, INT32_LANES), _run_twiddles(leaf_w, node + k), P))
            )
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            store4(at, INT32_LANES, _as_terms(split4(load4(at, INT32_LANES), _lane_twiddles(leaf_w, node + k), P), P))
    return ahead


@helper
def _inverse_leaves(data: Pointer, block: Block, tables: Tables, ahead: Ahead) -> Ahead:
    polynomials, stride, node, count = block
    w = tables[0]
    leaf_w = tables[1]
    P = splat(tables[2])
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            store4(
                at, INT32_LANES, _transpose_lanes(join4(load4(at, INT32_LANES), _lane_twiddles(leaf_w, node + k), P))
            )
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            store4(at, INT32_LANES, _transpose_runs(join4(load4(at, INT32_LANES), _run_twiddles(leaf_w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at = advance(data, j * stride + k * LEAF)
            ahead = _fetch_four(ahead)
            store4(at, INT32_LANES, join4(load4(at, INT32_LANES), twiddles3(w, node + k), P))
    return ahead


@helper
def multiply_values(
    inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime, ahead: Ahead
) -> Ahead:
    """At each point, an r × s matrix of values times the fixed s × t one, over 2^32."""
    points, rows, inner, columns = shape
    ring = splat(prime.modulus), splat(prime.constants[INVERSE])
    for i in range(0, points, INT32_LANES):
        for r in range(rows):
            x = advance(inputs, r * inner * stride + i)
            w = advance(fixed, i * columns * inner)
            out = advance(sums, r * columns * stride + i)
            for _pair in range(columns >> 1):
                first, second, ahead = inner_products(x, stride, w, inner, ring, True, ahead)
                store(out, 0, first)
                store(out, stride, second)
                w = advance(w, 2 * inner * INT32_LANES)
                out = advance(out, 2 * stride)
            if columns & 1:
                first, _, ahead = inner_products(x, stride, w, inner, ring, False, ahead)
                store(out, 0, first)
    return ahead


@helper
def multiply_leaves(
    inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Shape, stride: int, prime: Prime, fetched: Pointer
) -> Pointer:
    """From the inputs' leaves to those of the sums, a few at a time, so that the values stay in the cache.

    The fixed matrix has been prefetched up to `fetched`. The result is how far that has got after this call.
    """
    points, rows, inner, columns = shape
    entries = inner * columns
    # The fixed matrix's cache lines for one span are prefetched at an even rate during the span before. Transforms
    # prefetch half as often as products do, so their step is longer. A step below one vector fetches a line twice.
    lines = LEAF // INT32_LANES * entries
    in_leaves = _LEAF_STEPS * rows * (inner + columns)
    step = min(INT32_LANES, -(-2 * INT32_LANES * lines // (2 * in_leaves + rows * lines)))
    term_step = max(0, -((step * in_leaves - INT32_LANES * lines) // (rows * lines)))
    ahead = fetched, step
    span = max(1, min(_SPAN, _SPAN_LINES // lines))
    for leaf in range(0, points // LEAF, span):
        count = min(span, points // LEAF - leaf)
        i = leaf * LEAF
        at_once = _LEAVES_AT_ONCE // count
        next_span = span if points > _CACHED_POINTS else 0
        _fetch_twiddles(prime.forward, leaf + span, next_span)
        for j in range(0, rows * inner, at_once):
            block = min(at_once, rows * inner - j), stride, leaf, count
            ahead = _forward_leaves(advance(inputs, j * stride + i), block, prime.forward, ahead)
        part = count * LEAF, rows, inner, columns
        ahead = advance(fixed, (i + count * LEAF) * entries), term_step
        ahead = multiply_values(
            advance(inputs, i), advance(fixed, i * entries), advance(sums, i), part, stride, prime, ahead
        )
        ahead = ahead[0], step
        _fetch_twiddles(prime.inverse, leaf + span, next_span)
        for j in range(0, rows * columns, at_once):
            block = min(at_once, rows * columns - j), stride, leaf, count
            ahead = _inverse_leaves(advance(sums, j * stride + i), block, prime.inverse, ahead)
    return ahead[0]


@helper
def keep_leaves(work: Pointer, points: int, prime: Prime, fixed: Pointer, entries: int) -> None:
    """Finish a forward transform, and store it as one of the `entries` of a fixed matrix."""
    P = splat(prime.modulus)
    one = splat(prime.constants[ONE]), splat(prime.constants[ONE + 1])
    for first in range(0, points, _SPAN * LEAF):
        count = min(_SPAN * LEAF, points - first)
        _fetch_twiddles(prime.forward, first // LEAF + _SPAN, _SPAN if points > _CACHED_POINTS else 0)
        block = np.int64(1), np.int64(0), first // LEAF, count // LEAF
        _forward_leaves(advance(work, first), block, prime.forward, (fixed, np.int64(0)))
        for i in range(first, first + count, INT32_LANES):
            value = least(multiply(load(work, i), one, P), P) if is_signed(P) else reinterpret(load(work, i), np.int32)
            store(fixed, i * entries, value)
