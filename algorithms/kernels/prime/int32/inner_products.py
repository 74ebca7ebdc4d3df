"""Sums of products of vectors, lane by lane, with one reduction for several terms."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import inlined
from planecode.algorithms.kernels.lanewise import is_signed, reinterpret
from planecode.algorithms.kernels.prime.int32.arithmetic import WIDTH, Sums, montgomery, products, shrink
from planecode.algorithms.kernels.vector import Pointer, Vector, advance, load, prefetch_far

Ahead = Any  # (the next entry of a fixed factor to ask for, the step to the one after)
Ring = Any  # P and 1/P modulo 2^32, as vectors
# Signed, a term is below 4.4U·0.542U, so that 32 reduce to less than 5.4U. Unsigned, it is below P²/4 < 2^60.
_SIGNED_TERMS, _UNSIGNED_TERMS = 32, 8


def as_fixed(words: np.ndarray, p: int) -> np.ndarray:
    """Residues modulo p < 2^31 as the w's of `inner_products`, with the factor that cancels its division."""
    shifted, modulus = (words << np.uint64(32)) + np.uint64(p // 2), np.uint64(p)
    return (shifted - shifted // modulus * modulus).astype(np.int32) - p // 2


@inlined
def ask(ahead: Ahead) -> Ahead:
    prefetch_far(ahead[0], 0)
    return advance(ahead[0], ahead[1]), ahead[1]


@inlined
def _plus(sums: Sums, x: Vector, w: Vector) -> Sums:
    even, odd = products(reinterpret(x, np.int32), w)
    return sums[0] + even, sums[1] + odd


@inlined
def inner_products(x: Pointer, step: int, w: Pointer, count: int, ring: Ring, both: bool, ahead: Ahead) -> Any:
    """Σ x_k·w_k/2^32 over `count` vectors and, if `both`, the same with the next `count` of w.

    The x's are `step` apart. They are what a forward pass gives on signed lanes, and least residues on unsigned ones.
    The w's are least residues. The sums are within the bounds of an inverse pass. Each term moves `ahead` a step,
    and it is the third result.
    """
    P, inverse = ring
    first = second = P - P
    terms = _SIGNED_TERMS if is_signed(P) else _UNSIGNED_TERMS
    column, zero = count * WIDTH, reinterpret(first, np.int32)
    while count > 0:
        a = b = products(zero, zero)
        for _ in range(min(count, terms)):
            ahead = ask(ahead)
            a = _plus(a, load(x, 0), load(w, 0))
            if both:
                ahead = ask(ahead)
                b = _plus(b, load(x, 0), load(w, column))
            x, w = advance(x, step), advance(w, WIDTH)
        first, second = shrink(first + montgomery(a, P, inverse), P), shrink(second + montgomery(b, P, inverse), P)
        count -= terms
    return first, second, ahead
