"""`Field.horner` modulo p < 2^64, with groups as vector lanes.

A tile of coefficients is first copied out, highest first: its rows are far apart in the input, and LLVM does not
vectorise a loop that walks them backwards.
"""

import numpy as np

from planecode.algorithms.kernels.jit import (
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.prime.quads import QUAD, add4, load4, multiply4, reduce4, store4
from planecode.algorithms.kernels.prime.residues import (
    Word,
    as_float,
    centred,
    multiply_add,
    rounded,
    shifted,
    vector_ring,
)
from planecode.algorithms.kernels.vector import LANES, advance, pointer

_SIGNATURE = void(reads(uint64, 3), reads(uint64, 2), writes(uint64, 3), uint64)
_TILE = 2 * QUAD


@kernel(_SIGNATURE)
def on_lazy_residues(coefficients: np.ndarray, points: np.ndarray, out: np.ndarray, p: Word) -> None:
    """For p < 2^49. A running value stays below 2p."""
    inputs, length, groups = coefficients.shape
    ring, tile, lanes = vector_ring(np.float64(p)), np.zeros((length, _TILE)), np.zeros(_TILE)
    low_lanes, high_lanes = pointer(lanes), advance(pointer(lanes), QUAD)
    for r in range(inputs):
        for first in range(0, groups, _TILE):
            count = min(_TILE, groups - first)
            for j in range(length):
                source, row = coefficients[r, j, first:], tile[length - 1 - j]
                for i in range(count):
                    row[i] = as_float(np.int64(source[i]))
            for m in range(len(points)):
                at, values = points[m, first:], out[r, m, first:]
                for i in range(count):
                    lanes[i] = as_float(centred(at[i], p))
                low_points, high_points = load4(low_lanes, LANES), load4(high_lanes, LANES)
                low, high = load4(pointer(tile), LANES), load4(advance(pointer(tile), QUAD), LANES)
                for j in range(1, length):
                    term = advance(pointer(tile), j * _TILE)
                    low = add4(multiply4(low, low_points, ring), load4(term, LANES))
                    high = add4(multiply4(high, high_points, ring), load4(advance(term, QUAD), LANES))
                store4(low_lanes, LANES, reduce4(low, ring))
                store4(high_lanes, LANES, reduce4(high, ring))
                for i in range(count):
                    values[i] = rounded(lanes[i]) + (np.int64(p) if lanes[i] < 0 else 0)


@kernel(_SIGNATURE)
def on_words(coefficients: np.ndarray, points: np.ndarray, out: np.ndarray, p: Word) -> None:
    inputs, length, groups = coefficients.shape
    reciprocal, tile, shifted_points = 1.0 / p, np.empty((length, _TILE), np.uint64), np.empty(_TILE, np.uint64)
    for r in range(inputs):
        for first in range(0, groups, _TILE):
            count = min(_TILE, groups - first)
            for j in range(length):
                source, row = coefficients[r, j, first:], tile[length - 1 - j]
                for i in range(count):
                    row[i] = source[i]
            for m in range(len(points)):
                at, values = points[m, first:], out[r, m, first:]
                for i in range(count):
                    shifted_points[i], values[i] = shifted(at[i], p, reciprocal), tile[0, i]
                for j in range(1, length):
                    term = advance(pointer(tile), j * _TILE)
                    for i in range(count):
                        values[i] = multiply_add(values[i], at[i], shifted_points[i], term[i], p, reciprocal)
