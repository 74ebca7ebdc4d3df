"""Polynomial products modulo p < 2^64, with the fixed factor kept in transformed form."""

import threading
from math import prod

import numpy as np

from planecode.algorithms.kernels.prime import convolution
from planecode.algorithms.kernels.prime.butterflies import LEAF
from planecode.algorithms.kernels.prime.packed import PACKED_QUAD
from planecode.algorithms.kernels.prime.remainders import primes_needed, radix_weights
from planecode.algorithms.kernels.prime.twiddles import PRIMES, aligned, least_residue, twiddles

_KEPT_SCRATCH = 2**22  # float64 entries a thread keeps: fresh pages cost as much as a transform of them
_thread = threading.local()


def _scratch(count: int) -> np.ndarray:
    if count > _KEPT_SCRATCH:
        return aligned(count)
    if not hasattr(_thread, "scratch"):
        _thread.scratch = aligned(_KEPT_SCRATCH)
    return _thread.scratch


def _power_of_two(length: int) -> int:
    return max(LEAF, 1 << (length - 1).bit_length())


def transform_points(length: int) -> int:
    """The points that a whole product of this length is evaluated at: some sixteenths of a power of two."""
    step = max(LEAF, _power_of_two(length) // 16)
    return -(-length // step) * step


def _unit_stride(polynomials: np.ndarray) -> np.ndarray:
    return polynomials if polynomials.strides[-1] == polynomials.itemsize else np.ascontiguousarray(polynomials)


class PrimeMultiplier:
    """`Field.multiplier` for a prime p < 2^64."""

    def __init__(self, p: int, fixed: np.ndarray, length: int, start: int, stop: int) -> None:
        fixed = _unit_stride(fixed[..., :stop])
        groups, inner, columns, fixed_length = fixed.shape
        self.p, self.length, self.start, self.width = np.uint64(p), min(length, stop), start, stop - start
        whole = self.length + fixed_length - 1
        self.count = max(min(stop, whole) - start, 0)
        # A cyclic product may wrap around, as long as it spoils only coefficients below `start`.
        points = min(transform_points(whole), _power_of_two(max(min(stop, whole), whole - start)))
        self.size = _power_of_two(points)
        self.radix = radix_weights(p)
        primes = primes_needed(p, inner * min(self.length, fixed_length))
        shape = (groups, primes, points // convolution.TILE, columns, inner, PACKED_QUAD)
        self.spectra = aligned(prod(shape)).reshape(shape)
        scales = np.array([least_residue(pow(self.size, -1, prime), prime) for prime in PRIMES[:primes]], float)
        convolution.prepare(fixed, self.p, scales, twiddles(primes, self.size), _scratch(self.size), self.spectra)

    def __call__(self, a: np.ndarray) -> np.ndarray:
        groups, primes, _, columns, inner, _ = self.spectra.shape
        if a.shape[1:3] != (groups, inner) or not a.shape[3]:  # the kernel checks no bounds
            raise ValueError(f"cannot multiply shape {a.shape} by {groups} matrices of {inner} rows")
        out = (np.empty if self.count == self.width else np.zeros)((len(a), groups, columns, self.width), np.uint64)
        block = max(1, min(len(a), columns // 4, 16))  # rows that share one reading of a large fixed matrix
        scratch = _scratch(block * (inner + primes * columns) * (self.size + convolution.ROW_GAP))
        layout, tables = (self.size, block, self.start, self.count), twiddles(primes, self.size)
        convolution.apply(
            _unit_stride(a[..., : self.length]), self.spectra, layout, self.p, *self.radix, tables, scratch, out
        )
        return out
