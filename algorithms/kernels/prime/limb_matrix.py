"""Exact matrix products modulo p < 2^64 on float64 BLAS.

Both factors are cut into signed limbs of a and b bits with s·2^(a-1)·2^(b-1) ≤ 2^53, for inner dimension s. Every
partial sum is then an integer of size at most 2^53, whatever order BLAS adds in.
"""

from functools import lru_cache

import numpy as np

from planecode.algorithms.kernels.jit import float64, int64, kernel, reads, uint64, void, writes
from planecode.algorithms.kernels.memory import scratch
from planecode.algorithms.kernels.prime.residues import Word, as_float, centred, multiply_add, rounded, shifted


@lru_cache(maxsize=1024)
def limb_counts(p: int, inner: int) -> tuple[int, int]:
    """How many limbs the varying and the fixed factor take: the fewest products, then the smallest fixed matrix."""
    bits = p.bit_length()
    room = 55 - (inner - 1).bit_length()
    choices = [(-(-bits // (room - fixed_bits)), -(-bits // fixed_bits)) for fixed_bits in range(1, room)]
    return min(choices, key=lambda counts: (counts[0] * counts[1], counts[1]))


@kernel(void(reads(uint64), int64, writes(float64, 2), uint64))
def _split_limbs(a: np.ndarray, bits: int, limbs: np.ndarray, p: Word) -> None:
    """Row k of `limbs` gets the centred residues' signed digits of weight 2^(k·bits), each at most 2^(bits-1) in size.

    This is Booth's recoding: a digit whose top bit is set counts as negative, and the next one makes up for it.
    A limb has at most 51 bits.
    """
    for k in range(len(limbs)):
        limb = limbs[k]
        shift = k * bits
        spare = 64 - bits
        for i in range(len(a)):
            value = centred(a[i], p)
            limb[i] = as_float(((value >> shift) << spare >> spare) + ((value << 1) >> shift & 1))


@kernel(void(reads(float64, 2), reads(uint64), writes(uint64), uint64))
def _add_weighted(sums: np.ndarray, weights: np.ndarray, out: np.ndarray, p: Word) -> None:
    """out += Σ weights[k]·sums[k], for integers |sums| ≤ 2^53."""
    reciprocal = 1.0 / p
    multiple = (np.uint64(2**53) // p + np.uint64(1)) * p
    for k in range(len(sums)):
        row = sums[k]
        weight = weights[k]
        weight_shifted = shifted(weight, p, reciprocal)
        for i in range(len(out)):
            high = rounded(row[i] / 8)
            term = np.uint64(8 * high + rounded(row[i] - 8 * as_float(high))) + (
                multiple if row[i] < 0 else np.uint64(0)
            )
            out[i] = multiply_add(term, weight, weight_shifted, out[i], p, reciprocal)


class LimbMatrix:
    """`Field.matrix_multiplier` for a prime p < 2^64."""

    def __init__(self, p: int, fixed: np.ndarray) -> None:
        self.p = np.uint64(p)
        self.count, fixed_count = limb_counts(p, max(len(fixed), 1))
        self.bits, fixed_bits = (-(-p.bit_length() // count) for count in (self.count, fixed_count))
        self.limbs = np.empty((fixed_count, *fixed.shape))
        _split_limbs(fixed.ravel(), fixed_bits, self.limbs.reshape(fixed_count, fixed.size), self.p)
        weights = [[pow(2, i * self.bits + j * fixed_bits, p) for i in range(self.count)] for j in range(fixed_count)]
        self.weights = np.array(weights, np.uint64)

    def __call__(self, a: np.ndarray) -> np.ndarray:
        _, inner, columns = self.limbs.shape
        rows = self.count * len(a)
        work = scratch(rows * (inner + columns), np.float64)
        stacked = work[: rows * inner].reshape(rows, inner)
        sums = work[rows * inner : rows * (inner + columns)].reshape(rows, columns)
        _split_limbs(a.ravel(), self.bits, stacked.reshape(self.count, a.size), self.p)
        out = np.zeros(len(a) * columns, np.uint64)
        for limb, weights in zip(self.limbs, self.weights, strict=True):
            np.matmul(stacked, limb, out=sums)
            _add_weighted(sums.reshape(self.count, len(out)), weights, out, self.p)
        return out.reshape(len(a), columns)
