"""Products with a tall matrix of few columns modulo an odd p < 2^31. For BLAS, cutting limbs would cost more."""

import numpy as np

from planecode.algorithms.kernels.jit import int32, kernel, reads, uint32, uint64, void, writes
from planecode.algorithms.kernels.lanewise import load_first, reinterpret
from planecode.algorithms.kernels.memory import aligned, scratch
from planecode.algorithms.kernels.prime.int32.arithmetic import as_fixed, inner_products
from planecode.algorithms.kernels.prime.int32.remainders import SHORT_LIMIT, short_lanes
from planecode.algorithms.kernels.vector import INT32_LANES, WORD_LANES, advance, load, pointer, splat, store

_LEAST_ROWS = 128
_MOST_COLUMNS = 8


def suits(p: int, fixed: np.ndarray) -> bool:
    return 2 < p < SHORT_LIMIT and len(fixed) >= _LEAST_ROWS and fixed.shape[1] <= _MOST_COLUMNS


@kernel(void(reads(uint64, 2), reads(int32, 2), uint32, uint32, writes(uint32), writes(uint64, 2)))
def _multiply(a: np.ndarray, columns: np.ndarray, p: int, inverse: int, work: np.ndarray, out: np.ndarray) -> None:
    inner = a.shape[1]
    room = columns.shape[1]
    word = np.uint64(p)
    ring = splat(p), splat(inverse)
    signed = splat(np.int32(p))
    whole = inner & -INT32_LANES
    lanes = pointer(work)
    sums = advance(pointer(work), room + INT32_LANES)
    for r in range(len(a)):
        row = advance(pointer(a), r * inner)
        for i in range(0, whole, INT32_LANES):
            store(lanes, i, reinterpret(short_lanes(load(row, i), load(row, i + WORD_LANES), word, signed), np.uint32))
        first = load_first(row, whole, inner - whole)
        second = load_first(row, whole + WORD_LANES, inner - whole - WORD_LANES)
        store(lanes, whole, reinterpret(short_lanes(first, second, word, signed), np.uint32))
        for t in range(len(columns)):
            w = advance(pointer(columns), t * room)
            store(sums, 0, inner_products(lanes, INT32_LANES, w, room // INT32_LANES, ring, False, (w, np.int64(0)))[0])
            total = np.uint64(0)
            for lane in range(INT32_LANES):
                total += sums[lane]
            out[r, t] = total % word


class FewColumns:
    """`Field.matrix_multiplier` for a matrix that it `suits`."""

    def __init__(self, p: int, fixed: np.ndarray) -> None:
        self.ring = (np.uint32(p), np.uint32(pow(p, -1, 2**32)))
        self.inner = len(fixed)
        self.columns = aligned((fixed.shape[1], -(-self.inner // INT32_LANES) * INT32_LANES), np.int32)
        self.columns[:, : self.inner] = as_fixed(fixed.T, p)
        self.columns[:, self.inner :] = 0

    def __call__(self, a: np.ndarray) -> np.ndarray:
        if a.shape[1] != self.inner:  # the kernel checks no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by a matrix of {self.inner} rows")
        out = np.empty((len(a), len(self.columns)), np.uint64)
        work = scratch(self.inner + 3 * INT32_LANES, np.uint32)
        _multiply(np.ascontiguousarray(a), self.columns, *self.ring, work, out)
        return out
