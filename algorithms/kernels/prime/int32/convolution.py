"""Kernels for products of polynomial matrices modulo p < 2^64, on either kind of lanes.

The fixed factor's `spectra` have shape (g, primes, points / INT32_LANES, t, s, INT32_LANES).
"""

import numpy as np

from planecode.algorithms.kernels.jit import UniTuple, inlined, int32, int64, kernel, reads, uint64, void, writes
from planecode.algorithms.kernels.prime.int32.pointwise import keep_leaves, multiply_leaves
from planecode.algorithms.kernels.prime.int32.remainders import from_lanes, scale, to_lanes
from planecode.algorithms.kernels.prime.int32.transform import (
    LANE_TYPES,
    LEAF,
    System,
    forward,
    inverse,
    prime_of,
    system_type,
    trees,
)
from planecode.algorithms.kernels.vector import INT32_LANES, Pointer, advance, pointer

ROW_GAP = 17 * INT32_LANES  # keeps rows of 2^k entries from sharing their cache sets


@inlined
def polynomial(array: np.ndarray, i: int, j: int, k: int) -> Pointer:
    return advance(pointer(array), (i * array.strides[0] + j * array.strides[1] + k * array.strides[2]) >> 3)


@kernel(*(void(reads(uint64, 4, "A"), system_type(lane), writes(lane), writes(int32, 6)) for lane in LANE_TYPES))
def prepare(fixed: np.ndarray, system: System, scratch: np.ndarray, spectra: np.ndarray) -> None:
    """Transform the fixed factor, and scale it so that the products come out as digits."""
    groups, primes, vectors, columns, inner, _ = spectra.shape
    work = pointer(scratch)
    length = fixed.shape[3]
    points = vectors * INT32_LANES
    entries = columns * inner
    for g in range(groups):
        for k in range(primes):
            prime = prime_of(system, k)
            target = advance(pointer(spectra), (g * primes + k) * points * entries)
            for entry in range(entries):
                to_lanes(polynomial(fixed, g, entry % inner, entry // inner), length, prime, work)
                scale(work, length, prime)
                forward(work, length, work, points // LEAF, trees(prime, LEAF)[0])
                keep_leaves(work, points, prime, advance(target, entry * INT32_LANES), entries)


@kernel(
    *(
        void(
            reads(uint64, 4, "A"),
            reads(int32, 6),
            UniTuple(int64, 4),
            system_type(lane),
            writes(lane),
            writes(uint64, 4),
        )
        for lane in LANE_TYPES
    )
)
def apply(
    a: np.ndarray, spectra: np.ndarray, layout: tuple[int, ...], system: System, scratch: np.ndarray, out: np.ndarray
) -> None:
    """Multiply, `block` rows of a at a time, and keep `count` coefficients from `start` on."""
    size, block, start, count = layout
    groups, primes, vectors, columns, inner, _ = spectra.shape
    stride = size + ROW_GAP
    points = vectors * INT32_LANES
    length = a.shape[3]
    inputs = pointer(scratch)
    fetched = pointer(spectra)
    results = advance(inputs, block * inner * stride)
    prime_stride = block * columns * stride
    for g in range(groups):
        for first in range(0, len(a), block):
            rows = min(block, len(a) - first)
            for k in range(primes):
                prime = prime_of(system, k)
                sums = advance(results, k * prime_stride)
                tree, inverse_tree = trees(prime, LEAF)
                for r in range(rows):
                    for s in range(inner):
                        to_lanes(polynomial(a, first + r, g, s), length, prime, sums)  # `sums` is unused so far
                        forward(sums, length, advance(inputs, (r * inner + s) * stride), points // LEAF, tree)
                fixed = advance(pointer(spectra), (g * primes + k) * points * columns * inner)
                fetched = multiply_leaves(inputs, fixed, sums, (points, rows, inner, columns), stride, prime, fetched)
                for entry in range(rows * columns):
                    inverse(advance(sums, entry * stride), size // LEAF, points // LEAF, tree, inverse_tree)
            for r in range(rows):
                for t in range(columns):
                    digits = advance(results, (r * columns + t) * stride + start)
                    from_lanes(digits, prime_stride, count, system, polynomial(out, first + r, g, t))
