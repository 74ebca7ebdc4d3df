"""Between words modulo p and lazy residues modulo the transform primes."""

from functools import lru_cache
from math import prod
from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import fma
from planecode.algorithms.kernels.prime.float64.twiddles import PRIMES
from planecode.algorithms.kernels.prime.residues import (
    Word,
    as_float,
    centred,
    least_residue,
    multiply,
    reduce,
    rounded,
    scalar_ring,
    settle,
)
from planecode.algorithms.kernels.vector import Pointer, advance

_P0, _P1, _P2, _P3 = map(float, PRIMES)
_I01, _I02, _I03, _I12, _I13, _I23 = (
    float(least_residue(pow(low, -1, high), high)) for i, low in enumerate(PRIMES) for high in PRIMES[i + 1 :]
)


def primes_needed(p: int, terms: int) -> int:
    """The fewest primes whose product is four times any sum of `terms` products of centred residues."""
    return next(k for k in range(1, len(PRIMES) + 1) if prod(PRIMES[:k]) >= 4 * terms * (p // 2) ** 2)


@lru_cache(maxsize=256)
def radix_weights(p: int) -> tuple[np.ndarray, np.ndarray]:
    """1, P₀, P₀P₁, P₀P₁P₂ as least residues modulo p, and each divided by p."""
    weights = [1, *(least_residue(prod(PRIMES[:k]), p) for k in range(1, len(PRIMES)))]
    return np.array(weights, np.int64), np.array([weight / p for weight in weights])


@helper
def to_lazy(source: Pointer, count: int, p: Word, modulus: float, out: Pointer) -> None:
    """Centred residues modulo p, as lazy residues of size at most P."""
    if p < PRIMES[-1]:
        for i in range(count):
            out[i] = as_float(centred(source[i], p))
    else:
        ring = scalar_ring(modulus)
        for i in range(count):
            value = centred(source[i], p)
            # The high half times 2^32 is a float64 exactly, and the fused step of `reduce` loses nothing of it.
            out[i] = reduce(as_float(value >> 32) * 2.0**32, ring) + as_float(value & 0xFFFFFFFF)


@inlined
def _add_digit(total: Any, digit: float, k: int, radix: Any) -> Any:
    return total[0] + rounded(digit) * radix[0][k], fma(digit, radix[1][k], total[1])


@inlined
def _garner(source: Pointer, stride: int, primes: int, count: int, p: Word, radix: Any, out: Pointer) -> None:
    ring0, ring1, ring2, ring3 = scalar_ring(_P0), scalar_ring(_P1), scalar_ring(_P2), scalar_ring(_P3)
    second, third, fourth = advance(source, stride), advance(source, 2 * stride), advance(source, 3 * stride)
    for i in range(count):
        a = reduce(source[i], ring0)
        total = rounded(a), a * radix[1][0]
        if primes > 1:
            b = multiply(second[i] - a, _I01, ring1)
            total = _add_digit(total, b, 1, radix)
            if primes > 2:
                c = multiply(multiply(third[i] - a, _I02, ring2) - b, _I12, ring2)
                total = _add_digit(total, c, 2, radix)
                if primes > 3:
                    d = multiply(multiply(multiply(fourth[i] - a, _I03, ring3) - b, _I13, ring3) - c, _I23, ring3)
                    total = _add_digit(total, d, 3, radix)
        out[i] = settle(np.uint64(total[0]), total[1], p)


@helper
def from_lazy(source: Pointer, stride: int, primes: int, count: int, p: Word, radix: Any, out: Pointer) -> None:
    """The integers with these residues (one row a prime, `stride` apart), modulo p: Garner's mixed radix.

    A digit comes out below 0.63P. The true top digit is below P/4 + 1 (`primes_needed`), so it is that one. The ratio
    for `settle` is below 2^49 and takes four roundings of at most 2^-5, plus 2^-6 for each weight: less than 1/4.
    """
    weights, ratios = radix
    radix_values = (weights[0], weights[1], weights[2], weights[3]), (ratios[0], ratios[1], ratios[2], ratios[3])
    # A constant count in each call lets LLVM drop the branches and vectorise.
    if primes == 1:
        _garner(source, stride, 1, count, p, radix_values, out)
    elif primes == 2:
        _garner(source, stride, 2, count, p, radix_values, out)
    elif primes == 3:
        _garner(source, stride, 3, count, p, radix_values, out)
    else:
        _garner(source, stride, 4, count, p, radix_values, out)
