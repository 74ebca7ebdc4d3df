"""Array kernels on uint64 residues modulo a prime p < 2^64. `residues` states why they are exact."""

import numpy as np

from planecode.algorithms.kernels.jit import (
    float64,
    int64,
    kernel,
    reads,
    uint64,
    void,
    writes,
)
from planecode.algorithms.kernels.prime.residues import (
    LAZY_LIMIT,
    Word,
    as_float,
    centred,
    multiply_add,
    rounded,
    settle,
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
    if p < LAZY_LIMIT:  # the ratio is below 2^49, so its three roundings leave it within 3/16
        for i in range(len(out)):
            out[i] = settle(a[i] * b[i], as_float(np.int64(a[i])) * as_float(np.int64(b[i])) * reciprocal, p)
    else:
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


@kernel(void(reads(uint64), int64, writes(float64, 2), uint64))
def split_limbs(a: np.ndarray, bits: int, limbs: np.ndarray, p: Word) -> None:
    """Row k of `limbs` gets the centred residues' signed digits of weight 2^(k·bits), each at most 2^(bits-1) in size.

    This is Booth's recoding: a digit whose top bit is set counts as negative, and the next one makes up for it.
    A limb has at most 51 bits.
    """
    for k in range(len(limbs)):
        limb, shift, spare = limbs[k], k * bits, 64 - bits
        for i in range(len(a)):
            value = centred(a[i], p)
            limb[i] = as_float(((value >> shift) << spare >> spare) + ((value << 1) >> shift & 1))


@kernel(void(reads(float64, 2), reads(uint64), writes(uint64), uint64))
def add_weighted(sums: np.ndarray, weights: np.ndarray, out: np.ndarray, p: Word) -> None:
    """out += Σ weights[k]·sums[k], for integers |sums| ≤ 2^53."""
    reciprocal, multiple = 1.0 / p, (np.uint64(2**53) // p + np.uint64(1)) * p
    for k in range(len(sums)):
        row, weight = sums[k], weights[k]
        weight_shifted = shifted(weight, p, reciprocal)
        for i in range(len(out)):
            high = rounded(row[i] / 8)
            term = np.uint64(8 * high + rounded(row[i] - 8 * as_float(high))) + (multiple if row[i] < 0 else _ZERO)
            out[i] = multiply_add(term, weight, weight_shifted, out[i], p, reciprocal)
