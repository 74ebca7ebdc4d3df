"""Products with a tall matrix of few columns modulo an odd p < 2^31. BLAS would spend its time on cutting limbs."""

import numpy as np

from planecode.algorithms.kernels.jit import (
    int32,
    kernel,
    reads,
    uint32,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.lanewise import load_first, reinterpret
from planecode.algorithms.kernels.prime.buffers import aligned, scratch
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH
from planecode.algorithms.kernels.prime.int32.inner_products import as_fixed, inner_products
from planecode.algorithms.kernels.prime.int32.remainders import SHORT_LIMIT, short_lanes
from planecode.algorithms.kernels.vector import LANES, advance, load, pointer, splat, store

_LEAST_ROWS, _MOST_COLUMNS = 128, 8


def suits(p: int, fixed: np.ndarray) -> bool:
    return 2 < p < SHORT_LIMIT and len(fixed) >= _LEAST_ROWS and fixed.shape[1] <= _MOST_COLUMNS


@kernel(void(reads(uint64, 2), reads(int32, 2), uint32, uint32, writes(uint32), writes(uint64, 2)))
def _multiply(a: np.ndarray, columns: np.ndarray, p: int, inverse: int, work: np.ndarray, out: np.ndarray) -> None:
    inner, room, word = a.shape[1], columns.shape[1], np.uint64(p)
    ring, signed, whole = (splat(p), splat(inverse)), splat(np.int32(p)), inner & -WIDTH
    lanes, sums = pointer(work), advance(pointer(work), room + WIDTH)
    for r in range(len(a)):
        row = advance(pointer(a), r * inner)
        for i in range(0, whole, WIDTH):
            store(lanes, i, reinterpret(short_lanes(load(row, i), load(row, i + LANES), word, signed), np.uint32))
        first, second = load_first(row, whole, inner - whole), load_first(row, whole + LANES, inner - whole - LANES)
        store(lanes, whole, reinterpret(short_lanes(first, second, word, signed), np.uint32))
        for t in range(len(columns)):
            w = advance(pointer(columns), t * room)
            store(sums, 0, inner_products(lanes, WIDTH, w, room // WIDTH, ring, False, (w, np.int64(0)))[0])
            total = np.uint64(0)
            for lane in range(WIDTH):
                total += sums[lane]
            out[r, t] = total % word


class FewColumns:
    """`Field.matrix_multiplier` for a matrix that it `suits`."""

    def __init__(self, p: int, fixed: np.ndarray) -> None:
        self.ring, self.inner = (np.uint32(p), np.uint32(pow(p, -1, 2**32))), len(fixed)
        self.columns = aligned((fixed.shape[1], -(-self.inner // WIDTH) * WIDTH), np.int32)
        self.columns[:, : self.inner], self.columns[:, self.inner :] = as_fixed(fixed.T, p), 0

    def __call__(self, a: np.ndarray) -> np.ndarray:
        if a.shape[1] != self.inner:  # the kernel checks no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by a matrix of {self.inner} rows")
        out, work = np.empty((len(a), len(self.columns)), np.uint64), scratch(self.inner + 3 * WIDTH, np.uint32)
        _multiply(np.ascontiguousarray(a), self.columns, *self.ring, work, out)
        return out
