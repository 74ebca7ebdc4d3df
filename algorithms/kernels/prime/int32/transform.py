"""The number-theoretic transform, on either kind of lanes of `arithmetic`.

A transform splits x^N - 1 along a binary tree. Node j holds a residue modulo x^size - w[j]², and its children 2j and
2j + 1 those modulo x^(size/2) ∓ w[j]. The table `w` of *twiddles* holds the pair for node j at 2j. An inverse of size N
gives N times the coefficients. Truncation allows any number of points (van der Hoeven, ISSAC 2004).

A coefficient here is a run of `unit` entries, a whole number of vectors, and sizes count such runs. With unit = LEAF
this does the upper levels of one long transform. With the rows of a table as runs, it transforms every column.

On signed lanes, forward passes take absolute values up to 6.6U and give up to 4.4U: one shrunk value and two products.
Inverse passes take and give less than 2U, so a sum of four fits. On unsigned lanes, forward passes take and give
[0, 2P), and inverse passes [0, P).
"""

from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.kernels.jit import Tuple, float64, helper, inlined, int32, reads, uint32, uint64
from planecode.algorithms.kernels.lanewise import filled, is_signed
from planecode.algorithms.kernels.prime.int32.arithmetic import Factor, multiply, shrink
from planecode.algorithms.kernels.vector import (
    INT32_LANES,
    Pointer,
    Vector,
    Vectors,
    advance,
    load,
    load4,
    pointer,
    splat,
    store,
    store4,
)

Modulus = Any  # P, as a scalar of the lanes' type
Factors = Any  # the twiddles of a node and of its two children
Tree = Any  # (unit, the table w, P)
_CACHED = 4096  # so many entries fit the first-level cache, and are transformed level by level
_ODD_POWERS = 0x2AAAAAAAAAAAAAAA
_RIGHT_CHILD, _LEFT_CHILD, _PARENT = range(3)
LANE_TYPES = int32, uint32
LEAF = 4 * INT32_LANES  # the points of a node whose levels `pointwise` does
LEAF_TWIDDLES = 8 * INT32_LANES
LEAF_ENTRIES = LEAF_TWIDDLES + 4  # a table's entries for each leaf: its own twiddles, and the pairs of two nodes above
Tables = Any  # (the table w, the leaves' twiddles, P)
# Where a prime's constants are: P, 1/P modulo 2^32, and the pairs for 2^32, for the fixed factor's scale, and for 1.
MODULUS = 0
INVERSE = 1
SHIFT = 2
SCALE = 4
ONE = 6
# What `systems.system` makes: p, each prime's constants, its two tables of twiddles, and the weights of `remainders`.
System = Any


@inlined
def split(x: Vector, y: Vector, w: Factor, P: Vector) -> Vectors:
    product = multiply(y, w, P)
    if is_signed(P):
        return x + product, x - product
    x = shrink(x, P)
    product = shrink(product, P)
    return x + product, x - product + P


@inlined
def join(x: Vector, y: Vector, w: Factor, P: Vector) -> Vectors:
    if is_signed(P):
        return x + y, multiply(x - y, w, P)
    return shrink(x + y, P), shrink(multiply(x - y + P, w, P), P)


@inlined
def _eased(x: Vector, P: Vector) -> Vector:
    """Shrink signed lanes. Unsigned ones need nothing, since every butterfly shrinks them."""
    return shrink(x, P) if is_signed(P) else x


@inlined
def split4(x: Vectors, w: Factors, P: Vector) -> Vectors:
    b, d = split(x[1], x[3], w[0], P)
    a, c = split(_eased(x[0], P), x[2], w[0], P)
    return split(a, b, w[1], P) + split(c, d, w[2], P)


@inlined
def join4(x: Vectors, w: Factors, P: Vector) -> Vectors:
    a, b = join(x[0], x[1], w[1], P)
    c, d = join(x[2], x[3], w[2], P)
    a, c = join(a, c, w[0], P)
    b, d = join(b, d, w[0], P)
    return _eased(a, P), b - P if is_signed(P) else b, c, d


@inlined
def twiddle(w: Pointer, node: int) -> Factor:
    return splat(w[2 * node]), splat(w[2 * node + 1])


@inlined
def twiddles3(w: Pointer, node: int) -> Factors:
    return twiddle(w, node), twiddle(w, 2 * node), twiddle(w, 2 * node + 1)


@helper
def forward2(source: Pointer, length: int, data: Pointer, size: int, node: int, w: Pointer, modulus: Modulus) -> None:
    """One level down, from `source` to `data`, which may be the same. Entries from `length` on count as zeros."""
    P = splat(modulus)
    half = size >> 1
    factor = twiddle(w, node)
    for i in range(0, length - half, INT32_LANES):
        x, y = split(_eased(load(source, i), P), load(source, half + i), factor, P)
        store(data, i, x)
        store(data, half + i, y)
    for i in range(length - half, half, INT32_LANES):
        x = load(source, i)
        store(data, i, x)
        store(data, half + i, x)


@helper
def inverse2(data: Pointer, size: int, node: int, w: Pointer, modulus: Modulus) -> None:
    P = splat(modulus)
    half = size >> 1
    factor = twiddle(w, node)
    for i in range(0, half, INT32_LANES):
        x, y = join(load(data, i), load(data, half + i), factor, P)
        store(data, i, _eased(x, P))
        store(data, half + i, y)


@helper
def forward4(source: Pointer, data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: Modulus) -> None:
    """Two levels down, from `count` consecutive nodes at `source` to `data`, which may be the same."""
    P = splat(modulus)
    quarter = size >> 2
    for k in range(count):
        factors = twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, INT32_LANES):
            store4(advance(data, i), quarter, split4(load4(advance(source, i), quarter), factors, P))


@helper
def inverse4(data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: Modulus) -> None:
    P = splat(modulus)
    quarter = size >> 2
    for k in range(count):
        factors = twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, INT32_LANES):
            store4(advance(data, i), quarter, join4(load4(advance(data, i), quarter), factors, P))


@inlined
def _chunk(size: int, unit: int) -> int:
    chunk = 1
    while 4 * chunk <= size and 4 * chunk * unit <= _CACHED:
        chunk *= 4
    return chunk


@helper
def clear(data: Pointer, start: int, stop: int, modulus: Modulus) -> None:
    for i in range(start, stop, INT32_LANES):
        store(data, i, filled(splat(modulus), 0))


@helper
def _forward(source: Pointer, data: Pointer, size: int, node: int, tree: Tree) -> None:
    """A whole subtree, depth first. Its size is 2 or more, or `source` is `data`."""
    unit, w, modulus = tree
    top = size
    chunk = _chunk(size, unit)
    if size & _ODD_POWERS:
        forward2(source, size * unit, data, size * unit, node, w, modulus)
        top >>= 1
    for offset in range(0, size, chunk):
        span = top
        count = 1
        first = node * size + offset
        while span > 1:
            if offset & (span - 1) == 0:
                at = advance(data, offset * unit)
                forward4(source if span == size else at, at, span * unit, first // span, count, w, modulus)
            count = 4 * count if span <= chunk else 1
            span >>= 2


@helper
def _inverse(data: Pointer, size: int, node: int, tree: Tree) -> None:
    unit, w, modulus = tree
    chunk = _chunk(size, unit)
    for offset in range(0, size, chunk):
        span = 4
        count = chunk >> 2
        while span <= size and (offset + chunk) & (span - 1) == 0:
            first = offset & -span
            inverse4(advance(data, first * unit), span * unit, (node * size + first) // span, max(count, 1), w, modulus)
            span <<= 2
            count >>= 2
    if size & _ODD_POWERS:
        inverse2(data, size * unit, node, w, modulus)


@helper
def _forward_truncated(data: Pointer, size: int, node: int, points: int, tree: Tree) -> None:
    unit, w, modulus = tree
    while 0 < points < size:
        forward2(data, size * unit, data, size * unit, node, w, modulus)
        size >>= 1
        node = 2 * node
        if points > size:
            _forward(data, data, size, node, tree)
            data = advance(data, size * unit)
            node += 1
            points -= size
    if points > 0:
        _forward(data, data, size, node, tree)


@helper
def forward(source: Pointer, entries: int, data: Pointer, points: int, tree: Tree) -> None:
    """The first `points` values, from whole vectors at `source` that hold this many entries.

    `data` has room up to a power of two. It may be `source`.
    """
    unit, w, modulus = tree
    size = 1
    entries = (entries + INT32_LANES - 1) & -INT32_LANES
    while size * unit < entries:
        size <<= 1
    whole = size * unit
    half = size >> 1
    # A short polynomial is its own residue at each node of its size, so the levels above cost nothing.
    for node in range((points - 1) // size, -1, -1):
        block = advance(data, node * whole)
        wanted = points - node * size
        if half and entries == whole and wanted >= size:
            _forward(source, block, size, node, tree)
        elif half and (size & _ODD_POWERS or 4 * entries < 3 * whole or wanted < size):
            forward2(source, entries, block, whole, node, w, modulus)
            _forward_truncated(block, half, 2 * node, wanted, tree)
            _forward_truncated(advance(block, half * unit), half, 2 * node + 1, wanted - half, tree)
        else:
            for i in range(0, entries, INT32_LANES):
                store(block, i, load(source, i))
            clear(block, entries, whole, modulus)
            _forward(block, block, size, node, tree)


@helper
def _solve(left: Pointer, half: int, start: int, node: int, wanted: int, tree: Tree) -> None:
    """A node a + b·x^half has the children a ± w·b. From b and one of these three, find the `wanted` one."""
    unit, w, modulus = tree
    P = splat(modulus)
    factor = twiddle(w, node)
    right = advance(left, half * unit)
    for i in range(start * unit, half * unit, INT32_LANES):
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
    span = size
    node = 0
    while 0 < points < span:
        left = advance(data, node * span * unit)
        span >>= 1
        to_right = points >= span
        if to_right:
            _inverse(left, span, 2 * node, inverse_tree)
            points -= span
        _solve(left, span, points, node, _RIGHT_CHILD if to_right else _LEFT_CHILD, tree)
        node = 2 * node + to_right
    if points:
        _inverse(advance(data, node * span * unit), span, node, inverse_tree)
    while span < size:
        from_right = node & 1
        node >>= 1
        span <<= 1
        left = advance(data, node * span * unit)
        if from_right:
            inverse2(left, span * unit, node, inverse_w, modulus)
        else:
            _solve(left, span >> 1, np.int64(0), node, np.int64(_PARENT), tree)


class Prime(NamedTuple):
    p: Any
    modulus: Any
    constants: Pointer
    forward: Tables
    inverse: Tables


def system_type(lane: Any) -> Any:
    return Tuple((uint64, reads(lane, 2), reads(lane, 3), reads(int32), reads(float64)))


@inlined
def prime_of(system: System, k: int) -> Prime:
    p, constants, tables = system[:3]
    own = advance(pointer(constants), k * constants.shape[1])
    size = tables.shape[2]
    down = advance(pointer(tables), 2 * k * size)
    above = size // LEAF_ENTRIES * LEAF_TWIDDLES
    up = advance(down, size)
    P = own[MODULUS]
    return Prime(p, P, own, (advance(down, above), down, P), (advance(up, above), up, P))


@inlined
def trees(prime: Prime, unit: int) -> Any:
    """The `Tree` of the forward transform, and that of the inverse."""
    return (np.int64(unit), prime.forward[0], prime.modulus), (np.int64(unit), prime.inverse[0], prime.modulus)
