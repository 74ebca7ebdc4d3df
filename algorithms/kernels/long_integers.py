"""Integers of many 32-bit limbs, least significant first: to and from residues, and as polynomials over GF(2)."""

import numpy as np
from numba import int64, uint32, uint64, void

from planecode.algorithms.kernels.jit import kernel, reads, writes
from planecode.algorithms.kernels.residues import settle

MODULUS_BITS = 41
PART_BITS = 21  # a residue is cut in two, so that 2^10 products of a part and a limb fit 63 bits
_LIMB_BITS, _PART_BITS, _PART_MASK = np.uint64(32), np.uint64(PART_BITS), np.uint64(2**PART_BITS - 1)
_ONE, _TOP_BIT = np.uint64(1), np.uint64(63)
_BLOCK = 128


@kernel(void(reads(uint32, 2), reads(uint64), reads(uint64, 2), writes(uint64, 2)))
def to_residues(limbs: np.ndarray, moduli: np.ndarray, weights: np.ndarray, out: np.ndarray) -> None:
    """out[k, i] = Σ limbs[d, i] · weights[k, d] mod moduli[k].

    With at most 2^8 limbs the quotient is below 2^40, so its float is off by less than 2^-4.
    """
    wrapped, approximate = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK)
    for first in range(0, out.shape[1], _BLOCK):
        for k in range(len(moduli)):
            wrapped.fill(0)
            approximate.fill(0)
            for d in range(len(limbs)):
                limb, weight = limbs[d, first : first + _BLOCK], weights[k, d]
                ratio = weight / moduli[k]
                for i in range(len(limb)):
                    wrapped[i] += limb[i] * weight
                    approximate[i] += limb[i] * ratio
            residues, modulus = out[k, first : first + _BLOCK], moduli[k]
            for i in range(len(residues)):
                residues[i] = settle(wrapped[i], approximate[i], modulus)


@kernel(void(reads(uint64, 2), reads(uint64), reads(uint64), reads(uint32, 2), writes(uint32, 2)))
def from_residues(
    residues: np.ndarray, moduli: np.ndarray, scales: np.ndarray, weights: np.ndarray, out: np.ndarray
) -> None:
    """Limbs out[i] of a number congruent modulo p to the X < M/2 with these residues, for M the moduli's product.

    X = Σ y_k·M/m_k - w·M, where y_k = X·scales[k] mod m_k and w = ⌊Σ y_k/m_k + 1/4⌋. Rows 2k and 2k + 1 of `weights`
    are M/m_k and 2^PART_BITS times that, and the last row is -M, all modulo p.
    """
    parts, wraps = np.empty((len(weights), _BLOCK), np.uint32), np.empty(_BLOCK)
    totals = np.empty(_BLOCK, np.uint64)
    for first in range(0, len(out), _BLOCK):
        count = min(_BLOCK, len(out) - first)
        wraps.fill(0.25)
        for k in range(len(moduli)):
            row, scale, modulus = residues[k, first : first + count], scales[k], moduli[k]
            reciprocal, low, high = 1.0 / modulus, parts[2 * k], parts[2 * k + 1]
            for i in range(count):
                y = settle(row[i] * scale, row[i] * (scale * reciprocal), modulus)
                low[i], high[i] = y & _PART_MASK, y >> _PART_BITS
                wraps[i] += y * reciprocal
        for i in range(count):
            parts[-1, i] = wraps[i]
        totals.fill(0)
        for d in range(out.shape[1]):
            for k in range(len(weights)):
                part, weight = parts[k], weights[k, d]
                for i in range(count):
                    totals[i] += part[i] * weight
            for i in range(count):
                out[first + i, d] = totals[i]
                totals[i] >>= _LIMB_BITS


@kernel(void(reads(uint64, 2), reads(uint64, 2), reads(uint64), int64, writes(uint64, 2)))
def carryless_mul(a: np.ndarray, b: np.ndarray, modulus: np.ndarray, degree: int, out: np.ndarray) -> None:
    """Products in GF(2^degree) by Horner's rule on the bits of a, into zeros. Column i has element i's 64-bit words.

    `modulus` has as many words as an element, so its leading bit is missing just where a shift would lose it.
    """
    words, top = len(out), np.uint64((degree - 1) % 64)
    carries, overflows, chosen = np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.uint64), np.empty(_BLOCK, np.uint64)
    for first in range(0, out.shape[1], _BLOCK):
        count = min(_BLOCK, out.shape[1] - first)
        for bit in range(degree - 1, -1, -1):
            leading, source, place = out[words - 1, first:], a[bit >> 6, first:], np.uint64(bit & 63)
            for i in range(count):
                carries[i], overflows[i], chosen[i] = 0, -(leading[i] >> top & _ONE), -(source[i] >> place & _ONE)
            for w in range(words):
                total, term, reducer = out[w, first:], b[w, first:], modulus[w]
                for i in range(count):
                    shifted, carries[i] = total[i] << _ONE | carries[i], total[i] >> _TOP_BIT
                    total[i] = shifted ^ (reducer & overflows[i]) ^ (term[i] & chosen[i])
