"""Transforms at any number of points, by truncating one of 2^k (van der Hoeven, ISSAC 2004).

A coefficient here is a run of `unit` entries, a multiple of WIDTH, and sizes count such runs. With unit = LEAF these
are the levels above `leaves`; with rows as runs they transform the columns of a table. An inverse of size N gives N
times the coefficients. Values keep the bounds of `butterflies`.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import filled
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, shrink
from planecode.algorithms.kernels.prime.int32.butterflies import (
    Modulus,
    forward2,
    forward4,
    inverse2,
    inverse4,
    split,
    twiddle,
)
from planecode.algorithms.kernels.vector import Pointer, advance, load, splat, store

Tree = Any  # (unit, the table w, P)
_CACHED = 4096  # entries that are done level by level, inside the first-level cache
_ODD_POWERS = 0x2AAAAAAAAAAAAAAA
_RIGHT_CHILD, _LEFT_CHILD, _PARENT = range(3)


@inlined
def _chunk(size: int, unit: int) -> int:
    chunk = 1
    while 4 * chunk <= size and 4 * chunk * unit <= _CACHED:
        chunk *= 4
    return chunk


@helper
def clear(data: Pointer, start: int, stop: int, modulus: Modulus) -> None:
    for i in range(start, stop, WIDTH):
        store(data, i, filled(splat(modulus), 0))


@helper
def _forward(source: Pointer, data: Pointer, size: int, node: int, tree: Tree) -> None:
    """A whole subtree, depth first. Its size is 2 or more, or `source` is `data`."""
    unit, w, modulus = tree
    top, chunk = size, _chunk(size, unit)
    if size & _ODD_POWERS:
        forward2(source, size * unit, data, size * unit, node, w, modulus)
        top >>= 1
    for offset in range(0, size, chunk):
        span, count, first = top, 1, node * size + offset
        while span > 1:
            if offset & (span - 1) == 0:
                at = advance(data, offset * unit)
                forward4(source if span == size else at, at, span * unit, first // span, count, w, modulus)
            span, count = span >> 2, 4 * count if span <= chunk else 1


@helper
def _inverse(data: Pointer, size: int, node: int, tree: Tree) -> None:
    unit, w, modulus = tree
    chunk = _chunk(size, unit)
    for offset in range(0, size, chunk):
        span, count = 4, chunk >> 2
        while span <= size and (offset + chunk) & (span - 1) == 0:
            first = offset & -span
            inverse4(advance(data, first * unit), span * unit, (node * size + first) // span, max(count, 1), w, modulus)
            span, count = span << 2, count >> 2
    if size & _ODD_POWERS:
        inverse2(data, size * unit, node, w, modulus)


@helper
def _forward_truncated(data: Pointer, size: int, node: int, points: int, tree: Tree) -> None:
    unit, w, modulus = tree
    while 0 < points < size:
        forward2(data, size * unit, data, size * unit, node, w, modulus)
        size, node = size >> 1, 2 * node
        if points > size:
            _forward(data, data, size, node, tree)
            data, node, points = advance(data, size * unit), node + 1, points - size
    if points > 0:
        _forward(data, data, size, node, tree)


@helper
def forward(source: Pointer, entries: int, data: Pointer, points: int, tree: Tree) -> None:
    """The first `points` values, from whole vectors at `source` that hold this many entries.

    `data` has room up to a power of two. It may be `source`.
    """
    unit, w, modulus = tree
    size, entries = 1, (entries + WIDTH - 1) & -WIDTH
    while size * unit < entries:
        size <<= 1
    whole, half = size * unit, size >> 1
    # A short polynomial is its own residue at each node of its size, so the levels above cost nothing.
    for node in range((points - 1) // size, -1, -1):
        block, wanted = advance(data, node * whole), points - node * size
        if half and entries == whole and wanted >= size:
            _forward(source, block, size, node, tree)
        elif half and (size & _ODD_POWERS or 4 * entries < 3 * whole or wanted < size):
            forward2(source, entries, block, whole, node, w, modulus)
            _forward_truncated(block, half, 2 * node, wanted, tree)
            _forward_truncated(advance(block, half * unit), half, 2 * node + 1, wanted - half, tree)
        else:
            for i in range(0, entries, WIDTH):
                store(block, i, load(source, i))
            clear(block, entries, whole, modulus)
            _forward(block, block, size, node, tree)


@helper
def _solve(left: Pointer, half: int, start: int, node: int, wanted: int, tree: Tree) -> None:
    """For a node a + b·x^half with children a ± w·b, from `start` on: one of the three, from b and another."""
    unit, w, modulus = tree
    P, factor, right = splat(modulus), twiddle(w, node), advance(left, half * unit)
    for i in range(start * unit, half * unit, WIDTH):
        x = load(left, i)
        plus, minus = split(x, load(right, i), factor, P)
        if wanted == _RIGHT_CHILD:
            store(right, i, shrink(minus, P))
        elif wanted == _LEFT_CHILD:
            plus = shrink(plus, P)
            store(left, i, (plus + (plus & 1) * P) >> 1)
        else:
            store(left, i, shrink(x + shrink(minus, P), P))


@helper
def inverse(data: Pointer, size: int, points: int, tree: Tree, inverse_tree: Tree) -> None:
    """`size` times the polynomial of fewer than `points` coefficients with these values, in place."""
    unit, inverse_w, modulus = inverse_tree
    clear(data, points * unit, size * unit, modulus)
    # On the way down, a node holds values below `points` and known coefficients from there on.
    span, node = size, 0
    while 0 < points < span:
        left, span = advance(data, node * span * unit), span >> 1
        to_right = points >= span
        if to_right:
            _inverse(left, span, 2 * node, inverse_tree)
            points -= span
        _solve(left, span, points, node, _RIGHT_CHILD if to_right else _LEFT_CHILD, tree)
        node = 2 * node + to_right
    if points:
        _inverse(advance(data, node * span * unit), span, node, inverse_tree)
    while span < size:
        from_right, node, span = node & 1, node >> 1, span << 1
        left = advance(data, node * span * unit)
        if from_right:
            inverse2(left, span * unit, node, inverse_w, modulus)
        else:
            _solve(left, span >> 1, np.int64(0), node, np.int64(_PARENT), tree)
