"""Exact modular arithmetic for inner loops, in two forms.

*Lazy residues* are signed integers in float64, for a modulus P < 2^49, in vectors. For |w| ≤ P/2 and
|a| = kP with k < 8, `multiply` gives a·w mod P exactly, of size at most (1/2 + k/16)·P: the quotient a·w/P is below
2^51, so adding ROUNDER rounds it to an integer, and its two roundings before that are off by at most k/16.

*Words* are uint64 in [0, p), for any p < 2^64. A sum of products is taken twice: wrapped modulo 2^64, and divided by
p in float64. `settle` recovers the residue from the two whenever the float is off by less than 1/4.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.lanewise import fma, fms
from planecode.algorithms.kernels.vector import Vector, splat

LAZY_LIMIT = 2**49
ROUNDER = 1.5 * 2.0**52
Ring = Any  # (-P, 1/P, ROUNDER), as vectors
Word = Any
_ROUNDER_BITS = np.float64(ROUNDER).view(np.int64)
_HALF_BITS = np.uint64(32)
_LOW_HALF = np.uint64(2**32 - 1)


def least_residue(value: int, modulus: int) -> int:
    return (value + modulus // 2) % modulus - modulus // 2


@inlined
def vector_ring(modulus: float) -> Ring:
    return splat(-modulus), splat(1.0 / modulus), splat(ROUNDER)


@inlined
def reduce(a: Vector, ring: Ring) -> Vector:
    """The residue of least absolute value (to within 1), for any integer |a| < 2^53."""
    return fma(fma(a, ring[1], ring[2]) - ring[2], ring[0], a)


@inlined
def multiply(a: Vector, w: Vector, ring: Ring) -> Vector:
    high = a * w
    return fma(fma(high, ring[1], ring[2]) - ring[2], ring[0], high) + fms(a, w, high)


@inlined
def as_float(a: int) -> float:
    """For |a| < 2^51. AVX2 has no instruction that converts vectors of 64-bit integers, so a cast would be slow."""
    return np.int64(a + _ROUNDER_BITS).view(np.float64) - ROUNDER


@inlined
def rounded(a: float) -> int:
    """The nearest integer, for |a| < 2^51."""
    return np.float64(a + ROUNDER).view(np.int64) - _ROUNDER_BITS  # type: ignore[return-value]


@inlined
def centred(word: Word, p: Word) -> int:
    """The representative in [-p/2, p/2]."""
    return np.int64(word - p if word > p >> np.uint64(1) else word)  # type: ignore[return-value]


@inlined
def settle(wrapped: Word, ratio: float, p: Word) -> Word:
    """X mod p, from wrapped = X mod 2^64 and ratio = X/p ± 1/4, for |ratio| < 2^51."""
    quotient = (ratio + ROUNDER) - ROUNDER
    rest = wrapped - np.uint64(rounded(ratio)) * p
    fraction = ratio - quotient
    # A small rest shows its sign as a signed word. A large one may overflow, but then `fraction` has its sign.
    negative = (fraction < -0.25) | ((fraction <= 0.25) & (np.int64(rest) < 0))
    return rest + p if negative else rest


@inlined
def shifted(w: Word, p: Word, reciprocal: float) -> Word:
    """w·2^32 mod p."""
    return settle(w << _HALF_BITS, np.float64(w) * reciprocal * 2.0**32, p)


@inlined
def multiply_add(a: Word, w: Word, w_shifted: Word, c: Word, p: Word, reciprocal: float) -> Word:
    """a·w + c mod p, for any 64-bit a. The ratio is below 2^34, so it is off by less than 2^-16."""
    low = a & _LOW_HALF
    high = a >> _HALF_BITS
    total = fma(
        as_float(np.int64(low)), np.float64(w), fma(as_float(np.int64(high)), np.float64(w_shifted), np.float64(c))
    )
    return settle(low * w + high * w_shifted + c, total * reciprocal, p)
