"""Modular arithmetic on lanes of 32 bits, in two forms. The type of the lanes says which.

*Signed* lanes are for a modulus P within U/12 of U = 2^28. They hold any representative, and since 8U fits, most
sums need no reduction. *Unsigned* lanes are for any odd P < 2^31, and hold representatives in [0, 2P).

A factor that is used many times is a pair (w, w'), with w' next to w·2^32/P (Shoup). For signed lanes w is the least
residue and w' is rounded. For unsigned lanes 0 ≤ w < P, and w' is rounded down.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.lanewise import even_products, is_signed, minimum, reinterpret, selection, where
from planecode.algorithms.kernels.vector import LINE_BITS, Vector

WIDTH = LINE_BITS // 32
UNIT_BITS = 28
Factor = Any  # (w, w'), as vectors
Sums = Any  # of 64 bits: those of the even lanes, and those of the odd lanes
_odd_lanes = selection(lambda lane: lane | 1)
_upper_halves = selection(lambda lane: WIDTH + lane if lane & 1 else lane + 1)


@inlined
def products(a: Vector, b: Vector) -> Sums:
    return even_products(a, b), even_products(_odd_lanes(a, a), _odd_lanes(b, b))


@inlined
def multiply(a: Vector, w: Factor, P: Vector) -> Vector:
    """a·w for any lanes a. Signed, it is in [-P/4, 5P/4], so below 1.36U in size. Unsigned, it is in [0, 2P)."""
    even, odd = products(a, w[1])
    return a * w[0] - _upper_halves(reinterpret(even, P), reinterpret(odd, P)) * P


@inlined
def shrink(a: Vector, P: Vector) -> Vector:
    """Any signed lanes come out in (-0.67U, 1.67U). Unsigned lanes come out in [0, P)."""
    if is_signed(P):
        return a - (a >> UNIT_BITS) * P
    return minimum(a, a - P)


@inlined
def centred(a: Vector, modulus: Any) -> Vector:
    """Lanes above half the modulus less the modulus, which is a vector or a scalar."""
    return where(a > modulus >> np.uint8(1), a - modulus, a)


@inlined
def least(a: Vector, P: Vector) -> Vector:
    """The residues of least size, as int32, of what `multiply` gives."""
    return centred(reinterpret(a if is_signed(P) else shrink(a, P), np.int32), reinterpret(P, np.int32))


@inlined
def _lifted(a: Vector, P: Vector) -> Vector:
    """Unsigned lanes, from (-P, P) to [0, P)."""
    return minimum(a, a + P)


@inlined
def montgomery(sums: Sums, P: Vector, inverse: Vector) -> Vector:
    """sums/2^32, for signed sums and inverse·P = 1 modulo 2^32.

    On signed lanes it is at most |sums|/2^32 + P/2 in size. On unsigned ones it is in [0, P) if |sums| < 2^32·(P - 1).
    """
    even, odd = reinterpret(sums[0], P), reinterpret(sums[1], P)
    even_part = even_products(reinterpret(even_products(even, inverse), P), P)
    odd_part = even_products(reinterpret(even_products(odd, inverse), P), P)
    high, part = _upper_halves(even, odd), _upper_halves(reinterpret(even_part, P), reinterpret(odd_part, P))
    return high - part if is_signed(P) else _lifted(_lifted(high, P) - part, P)
