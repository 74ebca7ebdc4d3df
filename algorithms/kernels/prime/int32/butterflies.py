"""The passes of a number-theoretic transform, on either kind of lanes of `arithmetic`.

A transform splits x^N - 1 along a binary tree. Node j holds a residue modulo x^size - w[j]², and its children 2j and
2j + 1 those modulo x^(size/2) ∓ w[j]. The table `w` holds the pair for node j at 2j.

On signed lanes, forward passes take sizes up to 6.6U and give up to 4.4U: one shrunk value and two products. Inverse
passes take and give sizes below 2U, so a sum of four fits. On unsigned lanes, forward passes take and give [0, 2P),
and inverse passes [0, P).
"""

from typing import Any

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import is_signed
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, Factor, multiply, shrink
from planecode.algorithms.kernels.prime.quads import Vectors, load4, store4
from planecode.algorithms.kernels.vector import Pointer, Vector, advance, load, splat, store

Modulus = Any  # P, as a scalar of the lanes' type
Factors = Any  # for a node and its two children


@inlined
def split(x: Vector, y: Vector, w: Factor, P: Vector) -> Vectors:
    product = multiply(y, w, P)
    if is_signed(P):
        return x + product, x - product
    x, product = shrink(x, P), shrink(product, P)
    return x + product, x - product + P


@inlined
def join(x: Vector, y: Vector, w: Factor, P: Vector) -> Vectors:
    if is_signed(P):
        return x + y, multiply(x - y, w, P)
    return shrink(x + y, P), shrink(multiply(x - y + P, w, P), P)


@inlined
def _eased(x: Vector, P: Vector) -> Vector:
    """Unsigned lanes are shrunk in every butterfly, and signed ones only here."""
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
    P, half, factor = splat(modulus), size >> 1, twiddle(w, node)
    for i in range(0, length - half, WIDTH):
        x, y = split(_eased(load(source, i), P), load(source, half + i), factor, P)
        store(data, i, x)
        store(data, half + i, y)
    for i in range(length - half, half, WIDTH):
        x = load(source, i)
        store(data, i, x)
        store(data, half + i, x)


@helper
def inverse2(data: Pointer, size: int, node: int, w: Pointer, modulus: Modulus) -> None:
    P, half, factor = splat(modulus), size >> 1, twiddle(w, node)
    for i in range(0, half, WIDTH):
        x, y = join(load(data, i), load(data, half + i), factor, P)
        store(data, i, _eased(x, P))
        store(data, half + i, y)


@helper
def forward4(source: Pointer, data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: Modulus) -> None:
    """Two levels down, from `count` consecutive nodes at `source` to `data`, which may be the same."""
    P, quarter = splat(modulus), size >> 2
    for k in range(count):
        factors = twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, WIDTH):
            store4(advance(data, i), quarter, split4(load4(advance(source, i), quarter), factors, P))


@helper
def inverse4(data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: Modulus) -> None:
    P, quarter = splat(modulus), size >> 2
    for k in range(count):
        factors = twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, WIDTH):
            store4(advance(data, i), quarter, join4(load4(advance(data, i), quarter), factors, P))
