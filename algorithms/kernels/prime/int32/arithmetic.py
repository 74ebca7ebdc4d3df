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
from planecode.algorithms.kernels.vector import INT32_LANES, Pointer, Vector, advance, load, prefetch_far

UNIT_BITS = 28
Factor = Any  # (w, w'), as vectors
Sums = Any  # two vectors of 64-bit sums: those of the even lanes, and those of the odd lanes
_odd_lanes = selection(lambda lane: lane | 1)
_upper_halves = selection(lambda lane: INT32_LANES + lane if lane & 1 else lane + 1)
Ahead = Any  # where prefetching has got to: (the next entry of the fixed factor, the step to the one after)
LaneRing = Any  # P and 1/P modulo 2^32, as vectors
# Signed, a term is below 4.4U·0.542U, so that 32 reduce to less than 5.4U. Unsigned, it is below P²/4 < 2^60.
_SIGNED_TERMS = 32
_UNSIGNED_TERMS = 8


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
    """Subtract the modulus, a vector or a scalar, from the lanes that are above half of it."""
    return where(a > modulus >> np.uint8(1), a - modulus, a)


@inlined
def least(a: Vector, P: Vector) -> Vector:
    """From a result of `multiply` to the residues of least absolute value, as int32."""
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
    even = reinterpret(sums[0], P)
    odd = reinterpret(sums[1], P)
    even_part = even_products(reinterpret(even_products(even, inverse), P), P)
    odd_part = even_products(reinterpret(even_products(odd, inverse), P), P)
    high = _upper_halves(even, odd)
    part = _upper_halves(reinterpret(even_part, P), reinterpret(odd_part, P))
    return high - part if is_signed(P) else _lifted(_lifted(high, P) - part, P)


def as_fixed(words: np.ndarray, p: int) -> np.ndarray:
    """Residues modulo p < 2^31 as the w's of `inner_products`, with the factor that cancels its division."""
    shifted = (words << np.uint64(32)) + np.uint64(p // 2)
    modulus = np.uint64(p)
    return (shifted - shifted // modulus * modulus).astype(np.int32) - p // 2


@inlined
def fetch_ahead(ahead: Ahead) -> Ahead:
    prefetch_far(ahead[0], 0)
    return advance(ahead[0], ahead[1]), ahead[1]


@inlined
def _plus(sums: Sums, x: Vector, w: Vector) -> Sums:
    even, odd = products(reinterpret(x, np.int32), w)
    return sums[0] + even, sums[1] + odd


@inlined
def inner_products(x: Pointer, step: int, w: Pointer, count: int, ring: LaneRing, both: bool, ahead: Ahead) -> Any:
    """Σ x_k·w_k/2^32 over `count` vectors and, if `both`, the same with the next `count` of w.

    The x's are `step` apart. They are what a forward pass gives on signed lanes, and least residues on unsigned ones.
    The w's are least residues. The sums are within the bounds of an inverse pass. Each term prefetches a step
    further, and the third result is the new `ahead`.
    """
    P, inverse = ring
    first = second = P - P
    terms = _SIGNED_TERMS if is_signed(P) else _UNSIGNED_TERMS
    column = count * INT32_LANES
    zero = reinterpret(first, np.int32)
    while count > 0:
        a = b = products(zero, zero)
        for _ in range(min(count, terms)):
            ahead = fetch_ahead(ahead)
            a = _plus(a, load(x, 0), load(w, 0))
            if both:
                ahead = fetch_ahead(ahead)
                b = _plus(b, load(x, 0), load(w, column))
            x = advance(x, step)
            w = advance(w, INT32_LANES)
        first = shrink(first + montgomery(a, P, inverse), P)
        second = shrink(second + montgomery(b, P, inverse), P)
        count -= terms
    return first, second, ahead
