"""The last six levels of a transform, on leaves of four vectors. Values stay in an order that products do not mind.

Two levels join whole vectors, two join runs of four lanes, and two join single lanes, with a transposition between.
These passes wait for no memory, so they ask for the lines that the pointwise products will need: see `Ahead`.
"""

from typing import Any

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import is_signed, reinterpret, selection, transposition
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, least
from planecode.algorithms.kernels.prime.int32.butterflies import Factors, join4, split4, twiddles3
from planecode.algorithms.kernels.prime.int32.inner_products import Ahead, ask
from planecode.algorithms.kernels.prime.quads import Vectors, load4, store4
from planecode.algorithms.kernels.vector import Pointer, Vector, advance, load, prefetch_far, splat

LEAF = 4 * WIDTH
LEAF_TWIDDLES = 8 * WIDTH
LEAF_STEPS = 12  # lines that one leaf can ask for
Tables = Any  # (w, leaf_w, P): see `tables`
Block = Any  # (polynomials, the stride between them, the number of the first leaf, leaves of each)
_transpose_runs, _transpose_lanes = transposition(4), transposition(1)
_first = selection(lambda lane: lane & ~3)  # of each run of four, in all its lanes
_second, _third = selection(lambda lane: lane & ~3 | 1), selection(lambda lane: lane & ~3 | 2)


@inlined
def _run_twiddles(leaf_w: Pointer, node: int) -> Factors:
    w, shoup = load(leaf_w, LEAF_TWIDDLES * node), load(leaf_w, LEAF_TWIDDLES * node + WIDTH)
    return (
        (_first(w, w), _first(shoup, shoup)),
        (_second(w, w), _second(shoup, shoup)),
        (_third(w, w), _third(shoup, shoup)),
    )


@inlined
def _lane_twiddles(leaf_w: Pointer, node: int) -> Factors:
    at = advance(leaf_w, LEAF_TWIDDLES * node + 2 * WIDTH)
    a, b, c, d = load4(at, WIDTH)
    return (a, b), (c, d), (load(at, 4 * WIDTH), load(at, 5 * WIDTH))


@inlined
def _ask(ahead: Ahead) -> Ahead:
    return ask(ask(ask(ask(ahead))))


@inlined
def _as_terms(x: Vectors, P: Vector) -> Vectors:
    """Products take signed lanes, so unsigned ones become their least residues."""
    if is_signed(P):
        return x
    a, b = reinterpret(least(x[0], P), P), reinterpret(least(x[1], P), P)
    return a, b, reinterpret(least(x[2], P), P), reinterpret(least(x[3], P), P)


@inlined
def ask_for_twiddles(tables: Tables, leaf: int, count: int) -> None:
    """Those of a long transform come from far caches."""
    for i in range(leaf * LEAF_TWIDDLES, (leaf + count) * LEAF_TWIDDLES, WIDTH):
        prefetch_far(tables[1], i)


@helper
def forward_leaves(data: Pointer, block: Block, tables: Tables, ahead: Ahead) -> Ahead:
    polynomials, stride, node, count = block
    w, leaf_w, P = tables[0], tables[1], splat(tables[2])
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            store4(at, WIDTH, _transpose_runs(split4(load4(at, WIDTH), twiddles3(w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            for line in range(0, LEAF, WIDTH):
                prefetch_far(at, polynomials * stride + line)
            store4(at, WIDTH, _transpose_lanes(split4(load4(at, WIDTH), _run_twiddles(leaf_w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            store4(at, WIDTH, _as_terms(split4(load4(at, WIDTH), _lane_twiddles(leaf_w, node + k), P), P))
    return ahead


@helper
def inverse_leaves(data: Pointer, block: Block, tables: Tables, ahead: Ahead) -> Ahead:
    polynomials, stride, node, count = block
    w, leaf_w, P = tables[0], tables[1], splat(tables[2])
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            store4(at, WIDTH, _transpose_lanes(join4(load4(at, WIDTH), _lane_twiddles(leaf_w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            store4(at, WIDTH, _transpose_runs(join4(load4(at, WIDTH), _run_twiddles(leaf_w, node + k), P)))
    for j in range(polynomials):
        for k in range(count):
            at, ahead = advance(data, j * stride + k * LEAF), _ask(ahead)
            store4(at, WIDTH, join4(load4(at, WIDTH), twiddles3(w, node + k), P))
    return ahead
