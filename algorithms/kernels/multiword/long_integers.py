"""Integers of many limbs, least significant first: as residues, modulo p, and as polynomials over GF(2)."""

import numpy as np

from planecode.algorithms.kernels.jit import inlined, int64, kernel, reads, uint32, uint64, void, writes
from planecode.algorithms.kernels.prime.residues import settle
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
MODULUS_BITS = 40  # two transform primes then hold 2^17 products
PART_BITS = 21  # a residue is cut in two, so that 2^10 products of a part and a limb fit 63 bits
_LIMB_BITS = np.uint64(32)
_PART_BITS = np.uint64(PART_BITS)
_PART_MASK = np.uint64(2**PART_BITS - 1)
_ONE = np.uint64(1)
_TOP_BIT = np.uint64(63)
_LIMB = np.uint64(2**32 - 1)
_BLOCK = 128


@kernel(void(reads(uint32, 2), reads(uint64), reads(uint64, 2), writes(uint64, 2)))
def to_residues(limbs: Array, moduli: Array, weights: Array, out: Array) -> None:
    """out[k, i] = Σ limbs[d, i] · weights[k, d] mod moduli[k].

    With at most 2^8 limbs the quotient is below 2^40, so its float is off by less than 2^-4.
    """
    wrapped = np.empty(_BLOCK, np.uint64)
    approximate = np.empty(_BLOCK)
    for first in range(0, out.shape[1], _BLOCK):
        for k in range(len(moduli)):
            wrapped.fill(0)
            approximate.fill(0)
            for d in range(len(limbs)):
                limb = limbs[d, first : first + _BLOCK]
                weight = weights[k, d]
                ratio = weight / moduli[k]
                for i in range(len(limb)):
                    wrapped[i] += limb[i] * weight
                    approximate[i] += limb[i] * ratio
            residues = out[k, first : first + _BLOCK]
            modulus = moduli[k]
            for i in range(len(residues)):
                residues[i] = settle(wrapped[i], approximate[i], modulus)


@kernel(void(reads(uint64, 2), reads(uint64), reads(uint64), reads(uint32, 2), writes(uint32, 2)))
def from_residues(residues: Array, moduli: Array, scales: Array, weights: Array, out: Array) -> None:
    """Limbs out[i] of a number congruent modulo p to the X < M/2 with these residues, for M the moduli's product.

    X = Σ y_k·M/m_k - w·M, where y_k = X·scales[k] mod m_k and w = ⌊Σ y_k/m_k + 1/4⌋. Rows 2k and 2k + 1 of `weights`
    are M/m_k and 2^PART_BITS times that, and the last row is -M, all modulo p.
    """
    parts = np.empty((len(weights), _BLOCK), np.uint32)
    wraps = np.empty(_BLOCK)
    totals = np.empty(_BLOCK, np.uint64)
    for first in range(0, len(out), _BLOCK):
        count = min(_BLOCK, len(out) - first)
        wraps.fill(0.25)
        for k in range(len(moduli)):
            row = residues[k, first : first + count]
            scale = scales[k]
            modulus = moduli[k]
            reciprocal = 1.0 / modulus
            low = parts[2 * k]
            high = parts[2 * k + 1]
            for i in range(count):
                y = settle(row[i] * scale, row[i] * (scale * reciprocal), modulus)
                low[i] = y & _PART_MASK
                high[i] = y >> _PART_BITS
                wraps[i] += y * reciprocal
        for i in range(count):
            parts[-1, i] = wraps[i]
        totals.fill(0)
        for d in range(out.shape[1]):
            for k in range(len(weights)):
                part = parts[k]
                weight = weights[k, d]
                for i in range(count):
                    totals[i] += part[i] * weight
            for i in range(count):
                out[first + i, d] = totals[i]
                totals[i] >>= _LIMB_BITS


@inlined
def _to_columns(numbers: Array, first: int, count: int, columns: Pointer) -> None:
    row = first % len(numbers)
    for i in range(count):
        for d in range(numbers.shape[1]):
            columns[d * _BLOCK + i] = numbers[np.uint64(row), d]
        row = row + 1 if row + 1 < len(numbers) else 0


@inlined
def _below_p(columns: Pointer, count: int, p: Array, spare: Pointer, borrows: Pointer) -> None:
    """Pass the carries on and subtract p where that is possible, twice, since the numbers are below 3p."""
    for d in range(len(p) - 1):
        for i in range(d * _BLOCK, d * _BLOCK + count):
            columns[i + _BLOCK] += columns[i] >> _LIMB_BITS
            columns[i] &= _LIMB
    for _ in range(2):
        for i in range(count):
            borrows[i] = 0
        for d in range(len(p)):
            limb = p[d]
            kept = _LIMB if d < len(p) - 1 else ~np.uint64(0)  # the top limb keeps its carry
            for i in range(count):
                difference = columns[d * _BLOCK + i] - limb - borrows[i]
                spare[d * _BLOCK + i] = difference & kept
                borrows[i] = difference >> _TOP_BIT
        for d in range(len(p)):
            for i in range(count):
                columns[d * _BLOCK + i] = columns[d * _BLOCK + i] if borrows[i] else spare[d * _BLOCK + i]


@kernel(void(reads(uint32, 2), reads(uint32, 2), reads(uint32, 2), reads(uint32), uint32, writes(uint32, 2)))
def montgomery(a: Array, b: Array, c: Array, p: Array, minus_inverse: int, out: Array) -> None:
    """Rows of limbs out[i] = a[i]·b[i]/R + c[i] mod p, for R = 2^(32·len(p)) > p and minus_inverse·p ≡ -1 mod 2^32.

    An operand may be shorter than `out`, and then repeats. Carries wait until the end: a column of the sum gets less
    than 4·len(p) halves of products, so it stays far below 2^64.
    """
    limbs = len(p)
    rows = np.empty((4 * len(p) + 2, _BLOCK), np.uint64)
    left = pointer(rows)
    right = advance(pointer(rows), limbs * _BLOCK)
    sums = advance(right, limbs * _BLOCK)
    carries = advance(right, (3 * limbs + 1) * _BLOCK)
    for first in range(0, len(out), _BLOCK):
        count = min(_BLOCK, len(out) - first)
        high = advance(sums, limbs * _BLOCK)
        rows[2 * limbs :] = 0
        _to_columns(a, first, count, left)
        _to_columns(b, first, count, right)
        _to_columns(c, first, count, high)
        for d in range(limbs):
            digit = advance(left, d * _BLOCK)
            low = advance(sums, d * _BLOCK)
            quotient = advance(sums, 2 * limbs * _BLOCK)
            for i in range(count):
                quotient[i] = ((low[i] + digit[i] * right[i]) & _LIMB) * minus_inverse & _LIMB
                carries[i] = 0
            for e in range(limbs):
                column = advance(low, e * _BLOCK)
                other = advance(right, e * _BLOCK)
                limb = p[e]
                for i in range(count):
                    x = (digit[i] & _LIMB) * (other[i] & _LIMB)
                    y = (quotient[i] & _LIMB) * limb
                    column[i] += (x & _LIMB) + (y & _LIMB) + carries[i]
                    carries[i] = (x >> _LIMB_BITS) + (y >> _LIMB_BITS)
            for i in range(count):
                low[limbs * _BLOCK + i] += carries[i]
                low[_BLOCK + i] += low[i] >> _LIMB_BITS
        _below_p(high, count, p, left, carries)
        for i in range(count):
            for d in range(limbs):
                out[first + i, d] = high[d * _BLOCK + i]


@kernel(void(reads(uint64, 2), reads(uint64, 2), reads(uint64), int64, writes(uint64, 2)))
def carryless_mul(a: Array, b: Array, modulus: Array, degree: int, out: Array) -> None:
    """Products in GF(2^degree) by Horner's rule on the bits of a, into zeros. Column i has element i's 64-bit words.

    `modulus` has as many words as an element, so its leading bit is missing just where a shift would lose it.
    """
    words = len(out)
    top = np.uint64((degree - 1) % 64)
    carries = np.empty(_BLOCK, np.uint64)
    overflows = np.empty(_BLOCK, np.uint64)
    chosen = np.empty(_BLOCK, np.uint64)
    for first in range(0, out.shape[1], _BLOCK):
        count = min(_BLOCK, out.shape[1] - first)
        for bit in range(degree - 1, -1, -1):
            leading = out[words - 1, first:]
            source = a[bit >> 6, first:]
            place = np.uint64(bit & 63)
            for i in range(count):
                carries[i] = 0
                overflows[i] = -(leading[i] >> top & _ONE)
                chosen[i] = -(source[i] >> place & _ONE)
            for w in range(words):
                total = out[w, first:]
                term = b[w, first:]
                reducer = modulus[w]
                for i in range(count):
                    shifted = total[i] << _ONE | carries[i]
                    carries[i] = total[i] >> _TOP_BIT
                    total[i] = shifted ^ (reducer & overflows[i]) ^ (term[i] & chosen[i])
