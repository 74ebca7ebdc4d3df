"""Sums of many products modulo a large prime, taken modulo several word-size primes and put together again."""

from functools import lru_cache
from math import prod

import flint
import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.multiword.base import from_limbs, objects, to_limbs
from planecode.algorithms.kernels.multiword import long_integers
from planecode.algorithms.kernels.multiword.long_integers import MODULUS_BITS, PART_BITS
from planecode.algorithms.kernels.prime.multiplier import prime_multiplier

_MATRIX_BITS = 21  # 2^11 products of two such residues add up exactly in float64
_MATRIX_TERMS = 2 ** (53 - 2 * _MATRIX_BITS)
_SLAB = 2**22  # residues of a matrix product that are held at once


class ResidueSystem:
    """Primes below 2^bits whose product is more than twice any sum of 2^term_bits products of residues modulo p."""

    def __init__(self, p: int, bits: int, term_bits: int) -> None:
        moduli = []
        product = 1
        candidate = 2**bits - 1
        while product <= p * p << term_bits + 1:
            if flint.fmpz(candidate).is_prime():
                moduli.append(candidate)
                product = prod(moduli)
            candidate -= 2
        self.p = p
        self.moduli = np.array(moduli, np.uint64)
        self.limbs = -(-p.bit_length() // 32)
        self.limb_weights = np.array([[pow(2, 32 * d, m) for d in range(self.limbs)] for m in moduli], np.uint64)
        self.scales = np.array([pow(product // m, -1, m) for m in moduli], np.uint64)
        weights = [(product // m << shift) % p for m in moduli for shift in (0, PART_BITS)] + [-product % p]
        self.weights = to_limbs(objects(weights), self.limbs + 1, np.uint32)

    def split(self, a: Array) -> Array:
        """Residues, along a new first axis."""
        residues = np.empty((len(self.moduli), a.size), np.uint64)
        limbs = np.ascontiguousarray(to_limbs(a, self.limbs, np.uint32).T)
        long_integers.to_residues(limbs, self.moduli, self.limb_weights, residues)
        return residues.reshape(len(residues), *a.shape)

    def join(self, residues: Array) -> Array:
        limbs = np.empty((residues[0].size, self.limbs + 1), np.uint32)
        long_integers.from_residues(residues.reshape(len(residues), -1), self.moduli, self.scales, self.weights, limbs)
        return (from_limbs(limbs) % self.p).reshape(residues.shape[1:])


_residue_system = lru_cache(maxsize=256)(ResidueSystem)


class ResidueProduct:
    """`Field.multiplier` on the word-size transforms."""

    def __init__(self, p: int, fixed: Array, length: int, start: int, stop: int) -> None:
        terms = fixed.shape[1] * min(length, fixed.shape[3])
        self.system = _residue_system(p, MODULUS_BITS, terms.bit_length())
        self.stop = stop
        self.products = [
            prime_multiplier(modulus, residues, length, start, stop)
            for modulus, residues in zip(self.system.moduli.tolist(), self.system.split(fixed), strict=True)
        ]

    def __call__(self, a: Array) -> Array:
        pairs = zip(self.products, self.system.split(a[..., : self.stop]), strict=True)
        return self.system.join(np.stack([product(residues) for product, residues in pairs]))


class ResidueMatrix:
    """`Field.matrix_multiplier` on BLAS."""

    def __init__(self, p: int, fixed: Array) -> None:
        self.system = _residue_system(p, _MATRIX_BITS, len(fixed).bit_length())
        self.residues = self.system.split(fixed).astype(float)

    def __call__(self, a: Array) -> Array:
        count, inner, columns = self.residues.shape
        out = np.zeros((len(a), columns), object)
        rows = max(16, _SLAB // (count * max(inner, columns, 1)))
        for first in range(0, len(a), rows):
            residues = self.system.split(a[first : first + rows]).astype(float)
            sums = np.zeros((count, residues.shape[1], columns), np.uint64)
            for at in range(0, inner, _MATRIX_TERMS):
                terms = slice(at, at + _MATRIX_TERMS)
                sums += (residues[:, :, terms] @ self.residues[:, terms]).astype(np.uint64)
                for part, modulus in zip(sums, self.system.moduli, strict=True):
                    part -= part // modulus * modulus  # NumPy divides by a scalar far faster than it takes remainders
            out[first : first + rows] = self.system.join(sums)
        return out
