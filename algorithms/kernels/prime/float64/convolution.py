"""Kernels for products of polynomial matrices modulo p < 2^64, through transforms modulo up to four primes.

The fixed factor's `spectra` have shape (g, primes, tiles, t, s, PACKED_QUAD): a product reads them front to back.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import (
    UniTuple,
    float64,
    helper,
    inlined,
    int64,
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.prime.float64.packed import PACKED_QUAD, load_packed, store_packed
from planecode.algorithms.kernels.prime.float64.remainders import from_lazy, to_lazy
from planecode.algorithms.kernels.prime.float64.transform import Tables, forward, inverse
from planecode.algorithms.kernels.prime.float64.twiddles import PRIMES
from planecode.algorithms.kernels.prime.quads import QUAD, add4, load4, multiply4, reduce4, store4
from planecode.algorithms.kernels.prime.residues import Word, multiply, reduce, vector_ring
from planecode.algorithms.kernels.vector import LANES, Pointer, advance, load, pointer, prefetch, splat

TILE = QUAD
ROW_GAP = 5 * LANES  # keeps rows of 2^k entries from sharing their cache sets
_LAZY_TERMS = 16  # each is below 0.69P, so a sum stays below 12P < 2^53
_AHEAD = 512
_MODULI = tuple(map(float, PRIMES))


@inlined
def _tables(twiddles: np.ndarray, prime: int, direction: int) -> Tables:
    size = twiddles.shape[2]
    w = advance(pointer(twiddles), (2 * prime + direction) * size)
    return w, advance(w, size // LANES), _MODULI[prime]


@inlined
def _polynomial(array: np.ndarray, i: int, j: int, k: int) -> Pointer:
    return advance(pointer(array), (i * array.strides[0] + j * array.strides[1] + k * array.strides[2]) >> 3)


@helper
def _pointwise(inputs: Pointer, fixed: Pointer, sums: Pointer, shape: Any, stride: int, modulus: float) -> None:
    """At each point, an r × s matrix of values times the fixed s × t one."""
    tiles, rows, inner, columns = shape
    ring, zero = vector_ring(modulus), splat(0.0)
    for tile in range(tiles):
        for t in range(columns):
            w = advance(fixed, (tile * columns + t) * inner * PACKED_QUAD)
            for r in range(rows):
                x = advance(inputs, r * inner * stride + tile * TILE)
                total = zero, zero, zero, zero
                for first in range(0, inner, _LAZY_TERMS):
                    for s in range(first, min(first + _LAZY_TERMS, inner)):
                        values, factors = advance(x, s * stride), advance(w, s * PACKED_QUAD)
                        # The spectra come from main memory, and the inputs are too many streams for the CPU to follow.
                        for line in range(0, PACKED_QUAD, LANES):
                            prefetch(factors, _AHEAD + line)
                        prefetch(values, TILE + (t & 3) * LANES)
                        total = add4(total, multiply4(load4(values, LANES), load_packed(factors), ring))
                    total = reduce4(total, ring)
                store4(advance(sums, (r * columns + t) * stride + tile * TILE), LANES, total)


@kernel(void(reads(uint64, 4, "A"), uint64, reads(float64), reads(float64, 3), writes(float64), writes(float64, 6)))
def prepare(
    fixed: np.ndarray, p: Word, scales: np.ndarray, twiddles: np.ndarray, scratch: np.ndarray, spectra: np.ndarray
) -> None:
    """Transform the fixed factor. `scales` is 1/size for each prime, which cancels the inverse's factor."""
    groups, primes, tiles, columns, inner, _ = spectra.shape
    work, length = pointer(scratch), fixed.shape[3]
    for g in range(groups):
        for prime in range(primes):
            tables = _tables(twiddles, prime, 0)
            ring, scale = vector_ring(tables[2]), splat(scales[prime])
            for entry in range(columns * inner):
                to_lazy(_polynomial(fixed, g, entry % inner, entry // inner), length, p, tables[2], work)
                forward(work, length, tiles * TILE, tables)
                for tile in range(tiles):
                    place = ((g * primes + prime) * tiles + tile) * columns * inner + entry
                    for k in range(TILE // LANES):
                        value = reduce(multiply(load(work, tile * TILE + k * LANES), scale, ring), ring)
                        store_packed(advance(pointer(spectra), place * PACKED_QUAD), k, value)


@kernel(
    void(
        reads(uint64, 4, "A"),
        reads(float64, 6),
        UniTuple(int64, 4),
        uint64,
        reads(int64),
        reads(float64),
        reads(float64, 3),
        writes(float64),
        writes(uint64, 4),
    )
)
def apply(
    a: np.ndarray,
    spectra: np.ndarray,
    layout: tuple[int, int, int, int],
    p: Word,
    weights: np.ndarray,
    ratios: np.ndarray,
    twiddles: np.ndarray,
    scratch: np.ndarray,
    out: np.ndarray,
) -> None:
    """Multiply, `block` rows of a at a time, and keep `count` coefficients from `start` on."""
    size, block, start, count = layout
    groups, primes, tiles, columns, inner, _ = spectra.shape
    stride, points, length = size + ROW_GAP, tiles * TILE, a.shape[3]
    inputs = pointer(scratch)
    results, prime_stride = advance(inputs, block * inner * stride), block * columns * stride
    for g in range(groups):
        for first in range(0, len(a), block):
            rows = min(block, len(a) - first)
            for prime in range(primes):
                tables, sums = _tables(twiddles, prime, 0), advance(results, prime * prime_stride)
                for r in range(rows):
                    for s in range(inner):
                        work = advance(inputs, (r * inner + s) * stride)
                        to_lazy(_polynomial(a, first + r, g, s), length, p, tables[2], work)
                        forward(work, length, points, tables)
                fixed = advance(pointer(spectra), (g * primes + prime) * tiles * columns * inner * PACKED_QUAD)
                _pointwise(inputs, fixed, sums, (tiles, rows, inner, columns), stride, tables[2])
                for entry in range(rows * columns):
                    inverse(advance(sums, entry * stride), size, points, tables[0], _tables(twiddles, prime, 1))
            radix = pointer(weights), pointer(ratios)
            for r in range(rows):
                for t in range(columns):
                    residues = advance(results, (r * columns + t) * stride + start)
                    from_lazy(residues, prime_stride, primes, count, p, radix, _polynomial(out, first + r, g, t))
