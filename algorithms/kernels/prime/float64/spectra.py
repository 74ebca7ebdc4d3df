"""A fixed matrix of polynomials, transformed on lanes of float64."""

import numpy as np

from planecode.algorithms.kernels.prime.buffers import aligned, scratch
from planecode.algorithms.kernels.prime.float64 import convolution
from planecode.algorithms.kernels.prime.float64.packed import PACKED_QUAD
from planecode.algorithms.kernels.prime.float64.remainders import primes_needed, radix_weights
from planecode.algorithms.kernels.prime.float64.twiddles import PRIMES, twiddles
from planecode.algorithms.kernels.prime.residues import least_residue


class Float64Spectra:
    def __init__(self, p: int, fixed: np.ndarray, terms: int, size: int, points: int) -> None:
        groups, inner, columns, _ = fixed.shape
        self.p, self.size, self.radix, primes = np.uint64(p), size, radix_weights(p), primes_needed(p, terms)
        self.values = aligned((groups, primes, points // convolution.TILE, columns, inner, PACKED_QUAD), float)
        scales = np.array([least_residue(pow(size, -1, prime), prime) for prime in PRIMES[:primes]], float)
        convolution.prepare(fixed, self.p, scales, twiddles(primes, size), scratch(size, float), self.values)

    def multiply(self, a: np.ndarray, start: int, count: int, out: np.ndarray) -> None:
        _, primes, _, columns, inner, _ = self.values.shape
        block = max(1, min(len(a), columns // 4, 16))  # rows that share one reading of a large fixed matrix
        work = scratch(block * (inner + primes * columns) * (self.size + convolution.ROW_GAP), float)
        layout, tables = (self.size, block, start, count), twiddles(primes, self.size)
        convolution.apply(a, self.values, layout, self.p, *self.radix, tables, work, out)
