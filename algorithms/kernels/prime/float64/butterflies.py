"""The passes of a number-theoretic transform, on vectors of lazy residues (see `residues`).

A transform splits x^N - 1 along a binary tree. Node j holds a residue modulo x^size - w[j]², and its children 2j and
2j + 1 those modulo x^(size/2) ∓ w[j]. Forward passes take and give sizes up to 3P, inverse passes up to 1.5P; each
reduces just the values that would break that, so no operand of a product passes 6P.
"""

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import transposition
from planecode.algorithms.kernels.prime.quads import Vectors, load4, store4
from planecode.algorithms.kernels.prime.residues import Ring, multiply, reduce, vector_ring
from planecode.algorithms.kernels.vector import LANES, Pointer, Vector, advance, load, splat, store

LEAF = LANES * LANES  # the smallest transform: its last three levels run on a transposed 8 × 8 block
LEAF_TWIDDLES = 7 * LANES
_transpose = transposition(1)


@inlined
def _split(x: Vector, y: Vector, w: Vector, ring: Ring) -> Vectors:
    product = multiply(y, w, ring)
    return x + product, x - product


@inlined
def _join(x: Vector, y: Vector, w: Vector, ring: Ring) -> Vectors:
    return x + y, multiply(x - y, w, ring)


@inlined
def _split4(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a, c = _split(x[0], x[2], w[0], ring)
    b, d = _split(x[1], x[3], w[0], ring)
    return _split(a, b, w[1], ring) + _split(c, d, w[2], ring)


@inlined
def _join4(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a, b = _join(x[0], x[1], w[1], ring)
    c, d = _join(x[2], x[3], w[2], ring)
    a, c = _join(a, c, w[0], ring)
    b, d = _join(b, d, w[0], ring)
    return reduce(a, ring), b, c, d


@inlined
def _split8(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a, e = _split(reduce(x[0], ring), x[4], w[0], ring)
    b, f = _split(x[1], x[5], w[0], ring)
    c, g = _split(x[2], x[6], w[0], ring)
    d, h = _split(x[3], x[7], w[0], ring)
    return _split4((a, b, c, d), (w[1], w[3], w[4]), ring) + _split4((e, f, g, h), (w[2], w[5], w[6]), ring)


@inlined
def _join8(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a, b, c, d = _join4((x[0], x[1], x[2], x[3]), (w[1], w[3], w[4]), ring)
    e, f, g, h = _join4((x[4], x[5], x[6], x[7]), (w[2], w[5], w[6]), ring)
    a, e = _join(a, e, w[0], ring)
    b, f = _join(b, f, w[0], ring)
    c, g = _join(c, g, w[0], ring)
    d, h = _join(d, h, w[0], ring)
    return a, reduce(b, ring), reduce(c, ring), d, e, f, g, h


@inlined
def _load8(at: Pointer) -> Vectors:
    return load4(at, LANES) + load4(advance(at, 4 * LANES), LANES)


@inlined
def _store8(at: Pointer, x: Vectors) -> None:
    store4(at, LANES, (x[0], x[1], x[2], x[3]))
    store4(advance(at, 4 * LANES), LANES, (x[4], x[5], x[6], x[7]))


@inlined
def _twiddles3(w: Pointer, node: int) -> Vectors:
    return splat(w[node]), splat(w[2 * node]), splat(w[2 * node + 1])


@inlined
def _twiddles7(w: Pointer, node: int) -> Vectors:
    at = advance(w, 4 * node)
    return _twiddles3(w, node) + (splat(at[0]), splat(at[1]), splat(at[2]), splat(at[3]))  # noqa: RUF005


@inlined
def _leaf_twiddles(leaf_w: Pointer, node: int) -> Vectors:
    at = advance(leaf_w, LEAF_TWIDDLES * node)
    return load4(at, LANES) + (load(at, 4 * LANES), load(at, 5 * LANES), load(at, 6 * LANES))  # noqa: RUF005


@helper
def forward2(data: Pointer, size: int, twiddle: float, modulus: float) -> None:
    ring, w, half = vector_ring(modulus), splat(twiddle), size >> 1
    for i in range(0, half, LANES):
        x, y = _split(reduce(load(data, i), ring), load(data, half + i), w, ring)
        store(data, i, x)
        store(data, half + i, y)


@helper
def inverse2(data: Pointer, size: int, twiddle: float, modulus: float) -> None:
    ring, w, half = vector_ring(modulus), splat(twiddle), size >> 1
    for i in range(0, half, LANES):
        x, y = _join(load(data, i), load(data, half + i), w, ring)
        store(data, i, reduce(x, ring))
        store(data, half + i, y)


@helper
def forward4(data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: float) -> None:
    """Two levels down, from `count` consecutive nodes."""
    ring, quarter = vector_ring(modulus), size >> 2
    for k in range(count):
        twiddles = _twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, LANES):
            a, b, c, d = load4(advance(data, i), quarter)
            store4(advance(data, i), quarter, _split4((reduce(a, ring), b, c, d), twiddles, ring))


@helper
def inverse4(data: Pointer, size: int, node: int, count: int, w: Pointer, modulus: float) -> None:
    ring, quarter = vector_ring(modulus), size >> 2
    for k in range(count):
        twiddles = _twiddles3(w, node + k)
        for i in range(k * size, k * size + quarter, LANES):
            store4(advance(data, i), quarter, _join4(load4(advance(data, i), quarter), twiddles, ring))


@helper
def forward_leaves(data: Pointer, node: int, count: int, w: Pointer, leaf_w: Pointer, modulus: float) -> None:
    """The last six levels. Values stay in transposed order, which pointwise products do not mind."""
    ring = vector_ring(modulus)
    for k in range(count):
        at = advance(data, k * LEAF)
        _store8(at, _transpose(_split8(_load8(at), _twiddles7(w, node + k), ring)))
    for k in range(count):
        at = advance(data, k * LEAF)
        _store8(at, _split8(_load8(at), _leaf_twiddles(leaf_w, node + k), ring))


@helper
def inverse_leaves(data: Pointer, node: int, count: int, w: Pointer, leaf_w: Pointer, modulus: float) -> None:
    ring = vector_ring(modulus)
    for k in range(count):
        at = advance(data, k * LEAF)
        _store8(at, _join8(_load8(at), _leaf_twiddles(leaf_w, node + k), ring))
    for k in range(count):
        at = advance(data, k * LEAF)
        _store8(at, _join8(_transpose(_load8(at)), _twiddles7(w, node + k), ring))
