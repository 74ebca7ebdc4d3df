"""Exact matrix products modulo p < 2^64 on float64 BLAS.

Both factors are cut into signed limbs of a and b bits with s·2^(a-1)·2^(b-1) ≤ 2^53, for inner dimension s. Every
partial sum is then an integer of size at most 2^53, whatever order BLAS adds in.
"""

from functools import lru_cache

import numpy as np

from planecode.algorithms.kernels.prime import words


@lru_cache(maxsize=1024)
def limb_counts(p: int, inner: int) -> tuple[int, int]:
    """How many limbs the varying and the fixed factor take: the fewest products, then the smallest fixed matrix."""
    bits, room = p.bit_length(), 55 - (inner - 1).bit_length()
    choices = [(-(-bits // (room - fixed_bits)), -(-bits // fixed_bits)) for fixed_bits in range(1, room)]
    return min(choices, key=lambda counts: (counts[0] * counts[1], counts[1]))


def _split(matrix: np.ndarray, bits: int, count: int, p: np.uint64) -> np.ndarray:
    limbs = np.empty((count, matrix.size))
    words.split_limbs(matrix.ravel(), bits, limbs, p)
    return limbs


class LimbMatrix:
    """`Field.matrix_multiplier` for a prime p < 2^64."""

    def __init__(self, p: int, fixed: np.ndarray) -> None:
        self.p = np.uint64(p)
        self.count, fixed_count = limb_counts(p, max(len(fixed), 1))
        self.bits, fixed_bits = (-(-p.bit_length() // count) for count in (self.count, fixed_count))
        self.limbs = _split(fixed, fixed_bits, fixed_count, self.p).reshape(fixed_count, *fixed.shape)
        weights = [[pow(2, i * self.bits + j * fixed_bits, p) for i in range(self.count)] for j in range(fixed_count)]
        self.weights = np.array(weights, np.uint64)

    def __call__(self, a: np.ndarray) -> np.ndarray:
        _, inner, columns = self.limbs.shape
        stacked = _split(a, self.bits, self.count, self.p).reshape(self.count * len(a), inner)
        out = np.zeros(len(a) * columns, np.uint64)
        for limb, weights in zip(self.limbs, self.weights, strict=True):
            words.add_weighted((stacked @ limb).reshape(self.count, len(out)), weights, out, self.p)
        return out.reshape(len(a), columns)
