"""Kernels for sums of bivariate products modulo p < 2^64, by transforms in y and then in x.

The transform in y runs on the inputs while they are narrow. At each of its points what is left is a product of
polynomial matrices, which fits the cache. The fixed factors are cut into t pieces along x, whose products overlap and
are added as digits. Their `spectra` have shape (primes, points in y, points in x / INT32_LANES, t, s, INT32_LANES).
"""

import numpy as np

from planecode.algorithms.kernels.jit import (
    UniTuple,
    helper,
    inlined,
    int32,
    int64,
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.prime.int32.arithmetic import shrink
from planecode.algorithms.kernels.prime.int32.convolution import ROW_GAP, polynomial
from planecode.algorithms.kernels.prime.int32.pointwise import keep_leaves, multiply_leaves
from planecode.algorithms.kernels.prime.int32.remainders import from_lanes, scale, to_lanes
from planecode.algorithms.kernels.prime.int32.transform import (
    LANE_TYPES,
    LEAF,
    Prime,
    System,
    clear,
    forward,
    inverse,
    prime_of,
    system_type,
    trees,
)
from planecode.algorithms.kernels.vector import INT32_LANES, Pointer, advance, load, pointer, splat, store

# The transforms' sizes in x and in y, the inputs in a block, a piece's width, and the pitches of input and result rows.
_LAYOUT = UniTuple(int64, 6)


@inlined
def _transform_in_y(a: np.ndarray, i: int, j: int, points: int, prime: Prime, table: Pointer, unit: int) -> None:
    """Transform the columns of a[i, j] into `table`. Its rows have `unit` entries: a's width, in whole vectors."""
    rows, width = a.shape[2:]
    for row in range(rows):
        to_lanes(polynomial(a, i, j, row), width, prime, advance(table, row * unit))
    forward(table, rows * unit, table, points, trees(prime, unit)[0])


@helper
def _overlap(sums: Pointer, stride: int, pieces: int, piece: int, overlap: int, prime: Prime, row: Pointer) -> None:
    """Join the pieces' products into one row. They start `piece` apart, and each overlaps the next by `overlap`."""
    P = splat(prime.modulus)
    for t in range(pieces):
        own = advance(sums, t * stride)
        target = advance(row, t * piece)
        shared = (overlap + INT32_LANES - 1) & -INT32_LANES if t else 0
        clear(own, piece + overlap, piece + overlap + 1, prime.modulus)
        for i in range(0, shared, INT32_LANES):
            store(target, i, shrink(load(own, i) + load(own, piece - stride + i), P))
        for i in range(shared, piece + overlap if t == pieces - 1 else piece, INT32_LANES):
            store(target, i, load(own, i))


@kernel(
    *(void(reads(uint64, 4, "A"), _LAYOUT, system_type(lane), writes(lane), writes(int32, 6)) for lane in LANE_TYPES)
)
def prepare(
    fixed: np.ndarray, layout: tuple[int, ...], system: System, scratch: np.ndarray, spectra: np.ndarray
) -> None:
    """Transform the pieces, of shape (t, s, rows, width), and scale them so that the products come out as digits."""
    primes, heights, vectors, pieces, inner, _ = spectra.shape
    points = vectors * INT32_LANES
    entries = pieces * inner
    unit = (fixed.shape[3] + INT32_LANES - 1) & -INT32_LANES
    work = pointer(scratch)
    table = advance(pointer(scratch), layout[0])
    for k in range(primes):
        prime = prime_of(system, k)
        for entry in range(entries):
            _transform_in_y(fixed, entry // inner, entry % inner, heights, prime, table, unit)
            scale(table, heights * unit, prime)
            for y in range(heights):
                forward(advance(table, y * unit), unit, work, points // LEAF, trees(prime, LEAF)[0])
                target = advance(pointer(spectra), (k * heights + y) * points * entries + entry * INT32_LANES)
                keep_leaves(work, points, prime, target, entries)


@kernel(
    *(
        void(reads(uint64, 4, "A"), reads(int32, 6), _LAYOUT, system_type(lane), writes(lane), writes(uint64, 3))
        for lane in LANE_TYPES
    )
)
def apply(
    a: np.ndarray, spectra: np.ndarray, layout: tuple[int, ...], system: System, scratch: np.ndarray, out: np.ndarray
) -> None:
    """From shape (r, s, rows, columns) to the r sums, `block` of them at a time."""
    size, y_size, block, piece, narrow, wide = layout
    primes, heights, vectors, pieces, inner, _ = spectra.shape
    stride = size + ROW_GAP
    points = vectors * INT32_LANES
    columns = a.shape[3]
    inputs = pointer(scratch)
    fetched = pointer(spectra)
    sums = advance(inputs, block * inner * stride)
    tables = advance(sums, block * pieces * stride)
    table_stride = y_size * narrow + ROW_GAP
    results = advance(tables, block * inner * table_stride)
    result_stride = y_size * wide + ROW_GAP
    for first in range(0, len(a), block):
        rows = min(block, len(a) - first)
        for k in range(primes):
            prime = prime_of(system, k)
            tree, inverse_tree = trees(prime, LEAF)
            for j in range(rows * inner):
                _transform_in_y(
                    a, first + j // inner, j % inner, heights, prime, advance(tables, j * table_stride), narrow
                )
            for y in range(heights):
                for j in range(rows * inner):
                    line = advance(tables, j * table_stride + y * narrow)
                    forward(line, columns, advance(inputs, j * stride), points // LEAF, tree)
                fixed = advance(pointer(spectra), (k * heights + y) * points * pieces * inner)
                fetched = multiply_leaves(inputs, fixed, sums, (points, rows, inner, pieces), stride, prime, fetched)
                for r in range(rows):
                    for j in range(r * pieces, (r + 1) * pieces):
                        inverse(advance(sums, j * stride), size // LEAF, points // LEAF, tree, inverse_tree)
                    row = advance(results, (r * primes + k) * result_stride + y * wide)
                    _overlap(advance(sums, r * pieces * stride), stride, pieces, piece, columns - 1, prime, row)
            for r in range(rows):
                inverse(advance(results, (r * primes + k) * result_stride), y_size, heights, *trees(prime, wide))
        for r in range(rows):
            for y in range(heights):
                digits = advance(results, r * primes * result_stride + y * wide)
                from_lanes(digits, result_stride, out.shape[2], system, polynomial(out, first + r, y, 0))
