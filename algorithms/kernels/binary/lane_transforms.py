"""Additive FFTs of 64 short polynomials at once, on the cosets of 0, 1, …, size - 1 that make up the field.

Coefficients are in the basis of Lin, Chung and Han (2014). A block's twiddle has the index of its upper half.
"""

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.lane_products import SUMS, combine
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, times, zeros
from planecode.algorithms.kernels.jit import (
    Kernel,
    helper,
    inlined,
    int32,
    kernel,
    reads,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray


@inlined
def transform_size(count: int) -> int:
    size = SUMS
    while size < count:
        size *= 2
    return size


@helper
def evaluate(table: Pointer, twiddles: Pointer, source: Pointer, size: int, first: int, values: Pointer) -> None:
    """From `size` coefficients to the values at first, first + 1, …."""
    half = size // 2
    while half:
        for block in range(0, size, 2 * half):
            twiddle, high = factor(table, twiddles[first + block + half], values), half * LANES
            for i in range(block, block + half):
                b = load(source, i * LANES + high)
                a = plus(load(source, i * LANES), times(twiddle, b))
                store(values, i * LANES, a)
                store(values, i * LANES + high, plus(a, b))
        half, source = half // 2, values


@inlined
def _add_transposed(table: Pointer, twiddles: Pointer, values: Pointer, size: int, first: int, sums: Pointer) -> None:
    """The transpose of `evaluate`. It spoils the values."""
    half = 1
    while half < size:
        for block in range(0, size, 2 * half):
            twiddle, high = factor(table, twiddles[first + block + half], values), half * LANES
            for i in range(block, block + half):
                b = load(values, i * LANES + high)
                a = plus(load(values, i * LANES), b)
                store(values, i * LANES, a)
                store(values, i * LANES + high, plus(b, times(twiddle, a)))
        half *= 2
    for i in range(size):
        store(sums, i * LANES, plus(load(sums, i * LANES), load(values, i * LANES)))


def _power_sums(
    matrices: Array, twiddles: Array, sources: Array, weights: Array, powers: Array, blocks: Array, out: Array
) -> None:
    """out[block, j] = Σ weights[x]·blocks[block, sources[x]]·x^j over all x. powers[j] is x^j in the basis."""
    (rows, pitch), table = powers.shape, pointer(matrices)
    size = transform_size(rows)
    work = np.empty(2 * size * LANES, out.dtype)
    for block in range(len(blocks)):
        values = pointer(work)  # in the loop, since Numba frees an array after its last use
        sums = advance(values, size * LANES)
        terms = advance(pointer(blocks), block * blocks.shape[1] * LANES)
        for i in range(size):
            store(sums, i * LANES, zeros(sums))
        for first in range(0, len(twiddles), size):
            for i in range(size):
                weight = factor(table, pointer(weights)[first + i], values)
                store(values, i * LANES, times(weight, load(terms, pointer(sources)[first + i] * LANES)))
            _add_transposed(table, pointer(twiddles), values, size, first, sums)
        for row in range(0, rows, SUMS):
            target = advance(pointer(out), (block * rows + row) * LANES)
            combine(table, advance(pointer(powers), row * pitch), pitch, sums, row + SUMS, 1, target)


@for_each_path
def power_sums(path: str) -> Kernel:
    table = reads(table_type(path))
    return kernel(
        *(void(table, reads(s), reads(int32), reads(s), reads(s, 2), reads(s, 3), writes(s, 3)) for s in SYMBOLS)
    )(_power_sums)
