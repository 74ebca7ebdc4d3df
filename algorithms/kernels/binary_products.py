"""Sums of products in GF(2^m), m ≤ 16, 64 symbols at a time."""

from functools import cache
from typing import NamedTuple

import numpy as np
from numba import int64, uint32, void
from numba.types import UniTuple

from planecode.algorithms.kernels.byte_paths import LANES, table_type
from planecode.algorithms.kernels.jit import Kernel, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.symbols import factor, load, plus, store, times

WIDE_TILE = 4 * LANES
_BLOCK = 64  # rows of a fixed matrix whose tiles stay in the first-level cache together


def _convolve(a: np.ndarray, fixed: np.ndarray, layout: tuple[int, ...], table: np.ndarray, out: np.ndarray) -> None:
    """out[i, k, x] += Σ a[i, k, l, c] · F[k, l, first + x - c·step], a tile of x's at a time.

    Each F[k, l] has `span` entries, with a tile of zeros on both sides, and they lie back to back in `fixed`.
    """
    span, step, first, tile = layout
    inputs, groups, inner, length = a.shape
    for x in range(0, out.shape[2], tile):
        lowest, highest = max((first + x - span) // step + 1, 0), min((first + x + tile - 1) // step + 1, length)
        for k in range(groups):
            for block in range(0, inner, _BLOCK):
                for i in range(inputs):
                    target = (i * groups + k) * out.shape[2] + x
                    s0 = s1 = s2 = s3 = load(out, target)
                    if tile == WIDE_TILE:
                        s1, s2 = load(out, target + LANES), load(out, target + 2 * LANES)
                        s3 = load(out, target + 3 * LANES)
                    for c in range(lowest, highest):
                        for row in range(block, min(block + _BLOCK, inner)):
                            scale = factor(table, a[i, k, np.uint64(row), np.uint64(c)], out)
                            at = tile + (k * inner + row) * (span + tile) + first + x - c * step
                            s0 = plus(s0, times(scale, load(fixed, at)))
                            if tile == WIDE_TILE:
                                s1 = plus(s1, times(scale, load(fixed, at + LANES)))
                                s2 = plus(s2, times(scale, load(fixed, at + 2 * LANES)))
                                s3 = plus(s3, times(scale, load(fixed, at + 3 * LANES)))
                    store(out, target, s0)
                    if tile == WIDE_TILE:
                        store(out, target + LANES, s1)
                        store(out, target + 2 * LANES, s2)
                        store(out, target + 3 * LANES, s3)


def _eliminate(matrix: np.ndarray, row: int, column: int, log: np.ndarray, exp: np.ndarray, table: np.ndarray) -> None:
    """`Field.eliminate`. A vector that runs on into the next row adds only zeros there."""
    height, width = matrix.shape
    pivot_row = np.zeros(width - column + LANES, matrix.dtype)
    inverse = np.uint64(len(log) - 1 - log[matrix[row, column]])
    for j in range(width - column):
        pivot_row[j] = exp[log[matrix[row, column + j]] + inverse]
    for other in range(height):
        lead = matrix[other, column]
        if other == row or not lead:
            continue
        scale, start = factor(table, lead, matrix), other * width + column
        for j in range(0, width - column, LANES):
            if start + j + LANES <= matrix.size:
                store(matrix, start + j, plus(load(matrix, start + j), times(scale, load(pivot_row, j))))
            else:
                for last in range(j, width - column):
                    matrix[other, column + last] ^= exp[log[lead] + log[pivot_row[last]]]


class Products(NamedTuple):
    convolve: Kernel
    eliminate: Kernel


@cache
def products(path: str) -> Products:
    table, layout = reads(table_type(path)), UniTuple(int64, 4)
    return Products(
        kernel(*(void(reads(s, 4), reads(s), layout, table, writes(s, 3)) for s in SYMBOLS))(_convolve),
        kernel(*(void(writes(s, 2), int64, int64, reads(uint32), reads(s), table) for s in SYMBOLS))(_eliminate),
    )


@kernel(*(void(reads(s, 3), reads(uint32, 2), writes(s, 3), reads(uint32), reads(s)) for s in SYMBOLS))
def horner(coefficients: np.ndarray, point_logs: np.ndarray, out: np.ndarray, log: np.ndarray, exp: np.ndarray) -> None:
    """`Field.horner`, into zeros."""
    for r in range(len(out)):
        for i in range(coefficients.shape[1] - 1, -1, -1):
            terms = coefficients[r, i]
            for m in range(out.shape[1]):
                for g in range(out.shape[2]):
                    out[r, m, g] = exp[log[out[r, m, g]] + point_logs[m, g]] ^ terms[g]
