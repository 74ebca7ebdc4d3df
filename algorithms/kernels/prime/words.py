"""Array kernels on uint64 residues modulo a prime p < 2^64. `residues` states why they are exact."""

import numpy as np

from planecode.algorithms.kernels.jit import int64, kernel, reads, uint64, void, writes
from planecode.algorithms.kernels.prime.residues import LAZY_LIMIT, Word, as_float, multiply_add, settle, shifted
from planecode.algorithms.kernels.vector import advance, pointer

_ELEMENTWISE = void(reads(uint64), reads(uint64), writes(uint64), uint64)
_ZERO = np.uint64(0)


@kernel(_ELEMENTWISE)
def add(a: np.ndarray, b: np.ndarray, out: np.ndarray, p: Word) -> None:
    for i in range(len(out)):
        gap = p - b[i]
        out[i] = a[i] - gap + (p if a[i] < gap else _ZERO)


@kernel(_ELEMENTWISE)
def sub(a: np.ndarray, b: np.ndarray, out: np.ndarray, p: Word) -> None:
    for i in range(len(out)):
        out[i] = a[i] - b[i] + (p if a[i] < b[i] else _ZERO)


@kernel(_ELEMENTWISE)
def mul(a: np.ndarray, b: np.ndarray, out: np.ndarray, p: Word) -> None:
    reciprocal = 1.0 / p
    if p < LAZY_LIMIT:  # the ratio is below 2^49, so its three roundings leave it within 3/16
        for i in range(len(out)):
            out[i] = settle(a[i] * b[i], as_float(np.int64(a[i])) * as_float(np.int64(b[i])) * reciprocal, p)
    else:
        for i in range(len(out)):
            out[i] = multiply_add(a[i], b[i], shifted(b[i], p, reciprocal), _ZERO, p, reciprocal)


@kernel(void(writes(uint64, 2), int64, int64, uint64, uint64))
def eliminate(matrix: np.ndarray, row: int, column: int, minus_inverse: Word, p: Word) -> None:
    """`Field.eliminate`, given -1/pivot."""
    reciprocal = 1.0 / p
    width = matrix.shape[1]
    scale_shifted = shifted(minus_inverse, p, reciprocal)
    source = advance(pointer(matrix), row * width + column)
    for other in range(len(matrix)):
        target = advance(pointer(matrix), other * width + column)
        if other != row and target[0]:
            factor = multiply_add(target[0], minus_inverse, scale_shifted, _ZERO, p, reciprocal)
            factor_shifted = shifted(factor, p, reciprocal)
            for i in range(width - column):
                target[i] = multiply_add(source[i], factor, factor_shifted, target[i], p, reciprocal)
