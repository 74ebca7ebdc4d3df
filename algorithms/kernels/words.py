"""Array kernels on uint64 residues modulo a prime p < 2^64. `residues` states why they are exact."""

import numpy as np
from numba import float64, int64, uint64, void

from planecode.algorithms.kernels.jit import kernel, reads, writes
from planecode.algorithms.kernels.residues import (
    Word,
    multiply_add,
    shifted,
)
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
    for i in range(len(out)):
        out[i] = multiply_add(a[i], b[i], shifted(b[i], p, reciprocal), _ZERO, p, reciprocal)


@kernel(void(writes(uint64, 2), int64, int64, uint64, uint64))
def eliminate(matrix: np.ndarray, row: int, column: int, minus_inverse: Word, p: Word) -> None:
    """`Field.eliminate`, given -1/pivot."""
    reciprocal, width = 1.0 / p, matrix.shape[1]
    scale_shifted = shifted(minus_inverse, p, reciprocal)
    source = advance(pointer(matrix), row * width + column)
    for other in range(len(matrix)):
        target = advance(pointer(matrix), other * width + column)
        if other != row and target[0]:
            factor = multiply_add(target[0], minus_inverse, scale_shifted, _ZERO, p, reciprocal)
            factor_shifted = shifted(factor, p, reciprocal)
            for i in range(width - column):
                target[i] = multiply_add(source[i], factor, factor_shifted, target[i], p, reciprocal)


@kernel(void(reads(uint64), int64, writes(float64, 2)))
def split_limbs(a: np.ndarray, bits: int, limbs: np.ndarray) -> None:
    """Row k of `limbs` gets the digits of weight 2^(k·bits)."""
    mask = np.uint64((1 << bits) - 1)
    for k in range(len(limbs)):
        limb, shift = limbs[k], np.uint64(k * bits)
        for i in range(len(a)):
            limb[i] = np.int64((a[i] >> shift) & mask)


@kernel(void(reads(float64, 2), reads(uint64), writes(uint64), uint64))
def add_weighted(sums: np.ndarray, weights: np.ndarray, out: np.ndarray, p: Word) -> None:
    """out += Σ weights[k]·sums[k], for integers 0 ≤ sums ≤ 2^53."""
    reciprocal = 1.0 / p
    for k in range(len(sums)):
        row, weight = sums[k], weights[k]
        weight_shifted = shifted(weight, p, reciprocal)
        for i in range(len(out)):
            out[i] = multiply_add(np.uint64(np.int64(row[i])), weight, weight_shifted, out[i], p, reciprocal)
