"""`Field.horner` modulo p < 2^64, with groups as vector lanes.

A tile of coefficients is first copied out, highest first: its rows are far apart in the input, and LLVM does not
vectorise a loop that walks them backwards.
"""

import numpy as np

from planecode.algorithms.kernels.jit import inlined, kernel, reads, uint64, void, writes
from planecode.algorithms.kernels.prime.residues import (
    Ring,
    Word,
    as_float,
    centred,
    multiply,
    multiply_add,
    reduce,
    rounded,
    shifted,
    vector_ring,
)
from planecode.algorithms.kernels.vector import WORD_LANES, Vectors, advance, load4, pointer, store4

_SIGNATURE = void(reads(uint64, 3), reads(uint64, 2), writes(uint64, 3), uint64)
_QUAD = 4 * WORD_LANES  # four independent vectors hide the latency of a product
_TILE = 2 * _QUAD


@inlined
def _reduce4(x: Vectors, ring: Ring) -> Vectors:
    return reduce(x[0], ring), reduce(x[1], ring), reduce(x[2], ring), reduce(x[3], ring)


@inlined
def _multiply4(x: Vectors, w: Vectors, ring: Ring) -> Vectors:
    a = multiply(x[0], w[0], ring)
    b = multiply(x[1], w[1], ring)
    return a, b, multiply(x[2], w[2], ring), multiply(x[3], w[3], ring)


@inlined
def _add4(x: Vectors, y: Vectors) -> Vectors:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2], x[3] + y[3]


@kernel(_SIGNATURE)
def on_lazy_residues(coefficients: np.ndarray, points: np.ndarray, out: np.ndarray, p: Word) -> None:
    """For p < 2^49. A running value stays below 2p."""
    inputs, length, groups = coefficients.shape
    ring = vector_ring(np.float64(p))
    tile = np.zeros((length, _TILE))
    lanes = np.zeros(_TILE)
    low_lanes = pointer(lanes)
    high_lanes = advance(pointer(lanes), _QUAD)
    for r in range(inputs):
        for first in range(0, groups, _TILE):
            count = min(_TILE, groups - first)
            for j in range(length):
                source = coefficients[r, j, first:]
                row = tile[length - 1 - j]
                for i in range(count):
                    row[i] = as_float(np.int64(source[i]))
            for m in range(len(points)):
                at = points[m, first:]
                values = out[r, m, first:]
                for i in range(count):
                    lanes[i] = as_float(centred(at[i], p))
                low_points = load4(low_lanes, WORD_LANES)
                high_points = load4(high_lanes, WORD_LANES)
                low = load4(pointer(tile), WORD_LANES)
                high = load4(advance(pointer(tile), _QUAD), WORD_LANES)
                for j in range(1, length):
                    term = advance(pointer(tile), j * _TILE)
                    low = _add4(_multiply4(low, low_points, ring), load4(term, WORD_LANES))
                    high = _add4(_multiply4(high, high_points, ring), load4(advance(term, _QUAD), WORD_LANES))
                store4(low_lanes, WORD_LANES, _reduce4(low, ring))
                store4(high_lanes, WORD_LANES, _reduce4(high, ring))
                for i in range(count):
                    values[i] = rounded(lanes[i]) + (np.int64(p) if lanes[i] < 0 else 0)


@kernel(_SIGNATURE)
def on_words(coefficients: np.ndarray, points: np.ndarray, out: np.ndarray, p: Word) -> None:
    inputs, length, groups = coefficients.shape
    reciprocal = 1.0 / p
    tile = np.empty((length, _TILE), np.uint64)
    shifted_points = np.empty(_TILE, np.uint64)
    for r in range(inputs):
        for first in range(0, groups, _TILE):
            count = min(_TILE, groups - first)
            for j in range(length):
                source = coefficients[r, j, first:]
                row = tile[length - 1 - j]
                for i in range(count):
                    row[i] = source[i]
            for m in range(len(points)):
                at = points[m, first:]
                values = out[r, m, first:]
                for i in range(count):
                    shifted_points[i] = shifted(at[i], p, reciprocal)
                    values[i] = tile[0, i]
                for j in range(1, length):
                    term = advance(pointer(tile), j * _TILE)
                    for i in range(count):
                        values[i] = multiply_add(values[i], at[i], shifted_points[i], term[i], p, reciprocal)
