"""Sums of products in GF(2^m), m ≤ 16, 64 symbols at a time."""

from typing import NamedTuple

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, times
from planecode.algorithms.kernels.jit import Kernel, UniTuple, int64, kernel, reads, uint32, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import pointer

Array = np.ndarray
TILES = (4 * LANES, 2 * LANES, LANES)  # how many sums can share one look-up of a factor
_BLOCK = 64  # rows of a fixed matrix whose tiles stay in the first-level cache together


def _convolve(a: Array, padded: Array, layout: tuple[int, ...], matrices: Array, sums: Array) -> None:
    """sums[i, k, x] += Σ a[i, k, l, c] · F[k, l, first + x - c·step], a tile of x's at a time.

    Each F[k, l] has `span` entries, with a tile of zeros on both sides, and they lie back to back in `padded`.
    """
    span, step, first, tile = layout
    inputs, groups, inner, length = a.shape
    width = sums.shape[2]
    scalars = pointer(a)
    fixed = pointer(padded)
    table = pointer(matrices)
    out = pointer(sums)
    for x in range(0, width, tile):
        lowest = max((first + x - span) // step + 1, 0)
        highest = min((first + x + tile - 1) // step + 1, length)
        for k in range(groups):
            for block in range(0, inner, _BLOCK):
                # One loop over rows and coefficients together, since either may be very short.
                terms = min(_BLOCK, inner - block) * (highest - lowest)
                for i in range(inputs):
                    target = (i * groups + k) * width + x
                    s0 = s1 = s2 = s3 = load(out, target)
                    if tile > LANES:
                        s1 = load(out, target + LANES)
                    if tile > 2 * LANES:
                        s2 = load(out, target + 2 * LANES)
                        s3 = load(out, target + 3 * LANES)
                    scalar = ((i * groups + k) * inner + block) * length
                    c = lowest
                    row = tile + (k * inner + block) * (span + tile) + first + x
                    for _ in range(terms):
                        scale = factor(table, scalars[scalar + c], out)
                        at = row - c * step
                        s0 = plus(s0, times(scale, load(fixed, at)))
                        if tile > LANES:
                            s1 = plus(s1, times(scale, load(fixed, at + LANES)))
                        if tile > 2 * LANES:
                            s2 = plus(s2, times(scale, load(fixed, at + 2 * LANES)))
                            s3 = plus(s3, times(scale, load(fixed, at + 3 * LANES)))
                        c += 1
                        if c == highest:
                            c = lowest
                            scalar = scalar + length
                            row = row + span + tile
                    store(out, target, s0)
                    if tile > LANES:
                        store(out, target + LANES, s1)
                    if tile > 2 * LANES:
                        store(out, target + 2 * LANES, s2)
                        store(out, target + 3 * LANES, s3)


def _eliminate(matrix: Array, row: int, column: int, log: Array, exp: Array, matrices: Array) -> None:
    """`Field.eliminate`. A vector that runs on into the next row adds only zeros there."""
    height, width = matrix.shape
    entries = pointer(matrix)
    pivot_row = np.zeros(width - column + LANES, matrix.dtype)
    inverse = np.uint64(len(log) - 1 - log[matrix[row, column]])
    for j in range(width - column):
        pivot_row[j] = exp[log[entries[row * width + column + j]] + inverse]
    for other in range(height):
        lead = matrix[other, column]
        if other == row or not lead:
            continue
        scale = factor(pointer(matrices), lead, entries)
        for j in range(0, width - column, LANES):
            at = other * width + column + j
            if at + LANES <= matrix.size:
                store(entries, at, plus(load(entries, at), times(scale, load(pointer(pivot_row), j))))
            else:
                for last in range(j, width - column):
                    matrix[other, column + last] ^= exp[log[lead] + log[pivot_row[last]]]


class Products(NamedTuple):
    convolve: Kernel
    eliminate: Kernel


@for_each_path
def products(path: str) -> Products:
    table = reads(table_type(path))
    layout = UniTuple(int64, 4)
    return Products(
        kernel(*(void(reads(s, 4), reads(s), layout, table, writes(s, 3)) for s in SYMBOLS))(_convolve),
        kernel(*(void(writes(s, 2), int64, int64, reads(uint32), reads(s), table) for s in SYMBOLS))(_eliminate),
    )


@kernel(*(void(reads(s, 3), reads(uint32, 2), writes(s, 3), reads(uint32), reads(s)) for s in SYMBOLS))
def horner(coefficients: Array, point_logs: Array, out: Array, log: Array, exp: Array) -> None:
    """`Field.horner`, into zeros."""
    for r in range(len(out)):
        for i in range(coefficients.shape[1] - 1, -1, -1):
            terms = coefficients[r, i]
            for m in range(out.shape[1]):
                for g in range(out.shape[2]):
                    out[r, m, g] = exp[log[out[r, m, g]] + point_logs[m, g]] ^ terms[g]
