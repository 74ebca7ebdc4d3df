"""The transform primes and their roots of unity, shared by every product in the process."""

from functools import cache

import numpy as np

from planecode.algorithms.kernels.prime import words
from planecode.algorithms.kernels.prime.buffers import aligned
from planecode.algorithms.kernels.prime.float64.butterflies import LEAF
from planecode.algorithms.kernels.vector import LANES

# The four largest primes below 2^48 that are 1 modulo 2^32. Their least residues fit `packed`.
PRIMES = (281346127691777, 281333242789889, 281255933378561, 281212983705601)
MAX_SIZE = 2**32


@cache
def _root(prime: int) -> int:
    """A root of unity of order MAX_SIZE."""
    non_square = next(a for a in range(2, prime) if pow(a, prime // 2, prime) != 1)
    return pow(non_square, prime // MAX_SIZE, prime)


def _table(prime: int, root: int, size: int) -> np.ndarray:
    """w[j] for the size/8 nodes of 8 points or more; then, for each leaf, those of its last three levels by lane."""
    w = np.ones(size // 2, np.uint64)
    known = 1
    while known < len(w):
        step = np.full(known, pow(root, MAX_SIZE // (4 * known), prime), np.uint64)
        words.mul(w[:known], step, w[known : 2 * known], np.uint64(prime))
        known *= 2
    lazy = np.where(w > prime // 2, w.astype(float) - prime, w)
    levels = [lazy[: size // LANES * k].reshape(size // LEAF, LANES, k).transpose(0, 2, 1) for k in (1, 2, 4)]
    return np.concatenate([lazy[: size // LANES], np.concatenate(levels, axis=1).ravel()])


_largest: dict[int, np.ndarray] = {}


def twiddles(primes: int, size: int) -> np.ndarray:
    """Shape (primes, 2, N) with N ≥ size: the forward and the inverse table of each prime."""
    tables = _largest.get(primes)
    if tables is None or tables.shape[2] < size:
        tables = aligned((primes, 2, size), float)
        for pair, prime in zip(tables, PRIMES, strict=False):
            pair[0], pair[1] = (_table(prime, pow(_root(prime), sign, prime), size) for sign in (1, -1))
        _largest[primes] = tables
    return tables
