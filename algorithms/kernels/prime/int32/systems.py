"""The primes that products are transformed modulo, with their roots of unity and their constants."""

from bisect import bisect_left
from functools import lru_cache
from math import prod
from typing import NamedTuple

import numpy as np

from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.kernels.prime.int32.remainders import SHORT_LIMIT
from planecode.algorithms.kernels.prime.int32.transform import LEAF, LEAF_ENTRIES, LEAF_TWIDDLES, System
from planecode.algorithms.kernels.prime.residues import least_residue
from planecode.algorithms.kernels.vector import INT32_LANES

# All the primes within 1/12 of 2^28 that are 1 modulo MAX_SIGNED_SIZE.
SIGNED_PRIMES = (290455553, 274726913, 270532609, 257949697, 249561089, 246415361)
MAX_SIGNED_SIZE = 2**20
# These are 1 modulo MAX_UNSIGNED_SIZE. The four that a p < 2^31 can need are above 2^30, as `to_lanes` wants.
UNSIGNED_PRIMES = (2013265921, 1811939329, 1711276033, 1107296257, 469762049, 167772161)
MAX_UNSIGNED_SIZE = 2**25
_LARGEST_SUMS = {
    signed: [2047 * prod(primes[: k + 1]) // 4096 for k in range(len(primes))]
    for signed, primes in ((True, SIGNED_PRIMES), (False, UNSIGNED_PRIMES))
}


def primes_needed(p: int, terms: int, signed: bool) -> int:
    """The fewest primes whose residues determine any sum of `terms` products, with 2^-12 to spare."""
    largest_factor = p // 2 if signed else p - 1
    return 1 + bisect_left(_LARGEST_SUMS[signed], terms * largest_factor**2)


def own_roots(p: int) -> int:
    """The largest transform that unsigned lanes can do modulo p itself."""
    return (p - 1) & (1 - p) if p < SHORT_LIMIT else 0


def factors(w: np.ndarray, P: int, signed: bool) -> np.ndarray:
    """The pairs that `arithmetic.multiply` takes, along a new last axis, for residues w in int64."""
    offset = P // 2 * signed
    w = np.where(w > offset, w - P, w) if signed else w
    return np.stack([w, ((w << 32) + offset) // P], axis=-1).astype(np.int32 if signed else np.uint32)


def node_twiddles(P: int, count: int, direction: int) -> np.ndarray:
    """w[j] of the first `count` nodes, a power of two, or with direction -1 their inverses."""
    non_square = next(a for a in range(2, P) if pow(a, P // 2, P) != 1)
    w = np.ones(count, np.int64)
    known = 1
    while known < count:
        products = w[:known] * pow(non_square, direction * ((P - 1) // (4 * known)), P)
        w[known : 2 * known] = products - products // P * P  # NumPy divides by a scalar faster than it takes remainders
        known *= 2
    return w


def _fill(table: np.ndarray, pairs: np.ndarray) -> None:
    """For each leaf, two vectors for its middle levels and six for its last, then the upper levels."""
    leaves = 2 * len(pairs) // LEAF
    vectors = table[: leaves * LEAF_TWIDDLES].reshape(leaves, 4, 2, INT32_LANES)
    runs = vectors[:, 0].reshape(leaves, 2, 4, 4)
    for k, nodes in enumerate((pairs[: len(pairs) // 2], pairs[::2], pairs[1::2])):
        runs[..., k] = nodes[: 4 * leaves].reshape(leaves, 4, 2).swapaxes(1, 2)
        vectors[:, 1 + k] = nodes.reshape(leaves, INT32_LANES, 2).swapaxes(1, 2)
    table[leaves * LEAF_TWIDDLES :] = pairs[: 2 * leaves].ravel()


class TransformPrimes(NamedTuple):
    """The moduli of a product's transforms, and the kind of lanes that they run on."""

    moduli: tuple[int, ...]
    signed: bool

    @property
    def lane(self) -> type[np.integer]:
        return np.int32 if self.signed else np.uint32


def transform_primes(p: int, terms: int, size: int) -> TransformPrimes:
    """For sums of `terms` products, and a size up to `largest_transform`. A signed prime is the faster kind."""
    signed = size <= MAX_SIGNED_SIZE
    count = primes_needed(p, terms, signed)
    if size <= own_roots(p) and not (signed and count == 1):
        return TransformPrimes((p,), False)
    return TransformPrimes((SIGNED_PRIMES if signed else UNSIGNED_PRIMES)[:count], signed)


def largest_transform(p: int) -> int:
    return max(MAX_UNSIGNED_SIZE, own_roots(p))


class _Twiddles:
    """The forward and the inverse table of each prime. All products share them, and they grow with the largest."""

    def __init__(self, primes: TransformPrimes) -> None:
        self.primes = primes
        self.tables = np.empty((0, 2, 0), primes.lane)

    def grown(self, size: int) -> np.ndarray:
        tables = self.tables
        leaves = max(size // LEAF, 4)
        moduli, signed = self.primes
        if tables.shape[2] < leaves * LEAF_ENTRIES:
            tables = aligned((len(moduli), 2, leaves * LEAF_ENTRIES), tables.dtype)
            for pair, P in zip(tables, moduli, strict=True):
                for table, direction in zip(pair, (1, -1), strict=True):
                    _fill(table, factors(node_twiddles(P, leaves * LEAF // 2, direction), P, signed))
            self.tables = tables
        return tables


_twiddles = lru_cache(maxsize=12)(_Twiddles)


def system(p: int, primes: TransformPrimes, largest: int, scale: int) -> System:
    """For transforms of up to `largest` points, whose inverses multiply by `scale`."""
    return np.uint64(p), _constants(primes, scale), _twiddles(primes).grown(largest), *_weights(p, primes.moduli)


@lru_cache(maxsize=256)
def _constants(primes: TransformPrimes, scale: int) -> np.ndarray:
    rows = []
    moduli, signed = primes
    for P in moduli:
        pairs = factors(np.array([2**32 % P, 2**32 * pow(scale * prod(moduli) // P, -1, P) % P, 1]), P, signed)
        rows.append([P, pow(P, -1, 2**32), *pairs.ravel().tolist()])
    return np.array(rows).astype(primes.lane)


@lru_cache(maxsize=256)
def _weights(p: int, primes: tuple[int, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The weights that `from_lanes` gives to each digit, to the multiple k of M, and to the quotient by p."""
    M = prod(primes)
    values = [*(least_residue(M // P, p) for P in primes), least_residue(-M, p), -p]
    halves = [[w % 2**32, (w + 2**31 >> 32) % 2**32] for w in values]
    ratios = [[w / p, 1 / P] for w, P in zip(values, (*primes, 1, 1), strict=True)]
    return np.array(halves, np.uint32).view(np.int32).ravel(), np.array(ratios).ravel()
