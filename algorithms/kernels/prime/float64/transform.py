"""Number-theoretic transforms of any multiple of 64 points, by truncating one of 2^k (van der Hoeven, ISSAC 2004).

`tables` is (w, leaf_w, P): see `twiddles`. An inverse of size N gives N times the coefficients.
"""

from typing import Any

from planecode.algorithms.kernels.jit import helper
from planecode.algorithms.kernels.lanewise import fma
from planecode.algorithms.kernels.prime.float64.butterflies import (
    LEAF,
    forward2,
    forward4,
    forward_leaves,
    inverse2,
    inverse4,
    inverse_leaves,
)
from planecode.algorithms.kernels.prime.residues import multiply, reduce, vector_ring
from planecode.algorithms.kernels.vector import LANES, Pointer, advance, load, splat, store

Tables = Any
_CHUNK = 1024  # LEAF·4^k: done level by level, inside the first-level cache
_ODD_POWERS = 0x2AAAAAAAAAAAAAAA


@helper
def _forward(data: Pointer, size: int, node: int, tables: Tables) -> None:
    """A whole subtree, depth first."""
    w, leaf_w, modulus = tables
    top = size
    if size & _ODD_POWERS:
        forward2(data, size, w[node], modulus)
        top >>= 1
    chunk = min(size, _CHUNK)
    for offset in range(0, size, chunk):
        place, span = node * size + offset, top
        while span > LEAF:
            if offset & (span - 1) == 0:
                forward4(advance(data, offset), span, place // span, max(chunk // span, 1), w, modulus)
            span >>= 2
        forward_leaves(advance(data, offset), place // LEAF, chunk // LEAF, w, leaf_w, modulus)


@helper
def _inverse(data: Pointer, size: int, node: int, tables: Tables) -> None:
    w, leaf_w, modulus = tables
    chunk = min(size, _CHUNK)
    for offset in range(0, size, chunk):
        inverse_leaves(advance(data, offset), (node * size + offset) // LEAF, chunk // LEAF, w, leaf_w, modulus)
        span = 4 * LEAF
        while span <= size and (offset + chunk) & (span - 1) == 0:
            first = offset & -span
            inverse4(advance(data, first), span, (node * size + first) // span, max(chunk // span, 1), w, modulus)
            span <<= 2
    if size & _ODD_POWERS:
        inverse2(data, size, w[node], modulus)


@helper
def _combine(out: Pointer, x: Pointer, a: float, y: Pointer, b: float, start: int, stop: int, modulus: float) -> None:
    """out = a·x + b·y, for a = 0, 1 or 2."""
    ring, x_factor, y_factor = vector_ring(modulus), splat(a), splat(b)
    for i in range(start, stop, LANES):
        store(out, i, reduce(fma(load(x, i), x_factor, multiply(load(y, i), y_factor, ring)), ring))


@helper
def _forward_truncated(data: Pointer, size: int, node: int, points: int, tables: Tables) -> None:
    w, _, modulus = tables
    while points < size:
        forward2(data, size, w[node], modulus)
        size, node = size >> 1, 2 * node
        if points > size:
            _forward(data, size, node, tables)
            data, node, points = advance(data, size), node + 1, points - size
    _forward(data, size, node, tables)


@helper
def forward(data: Pointer, length: int, points: int, tables: Tables) -> None:
    """The first `points` values of `length` coefficients, in place; there is room up to a power of two."""
    size = LEAF
    while size < length:
        size <<= 1
    for i in range(length, size):
        data[i] = 0.0
    # A short polynomial is its own residue at each node of its size: the levels above are copies.
    for node in range((points - 1) // size, -1, -1):
        block = advance(data, node * size)
        if node:
            for i in range(0, size, LANES):
                store(block, i, load(data, i))
        _forward_truncated(block, size, node, min(size, points - node * size), tables)


@helper
def inverse(data: Pointer, size: int, points: int, w: Pointer, inverse_tables: Tables) -> None:
    """`size` times the polynomial of fewer than `points` coefficients with these values, in place."""
    inverse_w, _, modulus = inverse_tables
    for i in range(points, size):
        data[i] = 0.0
    # On the way down, a node holds values below `points` and known coefficients from there on.
    span, node, one_half = size, 0, (1.0 - modulus) / 2
    while 0 < points < span:
        left, half = advance(data, node * span), span >> 1
        right = advance(left, half)
        if points >= half:
            _inverse(left, half, 2 * node, inverse_tables)
            points -= half
            _combine(right, left, 1.0, right, -w[node], points, half, modulus)
            node = 2 * node + 1
        else:
            _combine(left, left, 1.0, right, w[node], points, half, modulus)
            _combine(left, left, 0.0, left, one_half, points, half, modulus)
            node = 2 * node
        span = half
    if points:
        _inverse(advance(data, node * span), span, node, inverse_tables)
    while span < size:
        from_right, node, span = node & 1, node >> 1, span << 1
        left = advance(data, node * span)
        if from_right:
            inverse2(left, span, inverse_w[node], modulus)
        else:
            _combine(left, left, 2.0, advance(left, span >> 1), -w[node], 0, span >> 1, modulus)
