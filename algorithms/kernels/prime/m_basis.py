"""M-Basis modulo a prime p < 2^64, in integers alone.

Below 2^31 a product is Shoup's, on vectors: with w' = ⌊w·2^32/p⌋, a·w - ⌊a·w'/2^32⌋·p is in [0, 2p), and so fits 32
bits. Above, it is Montgomery's with R = 2^64: for q = a·w/p mod R, the high words of
a·w and q·p are both below p, and differ by a·w/R mod p.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels import m_basis
from planecode.algorithms.kernels.jit import (
    UniTuple,
    cgutils,
    helper,
    inlined,
    intrinsic,
    kernel,
    types,
    uint32,
    uint64,
)
from planecode.algorithms.kernels.m_basis import RowSet
from planecode.algorithms.kernels.prime.residues import Word
from planecode.algorithms.kernels.vector import INT32_LANES, advance, broadcast

HALF_WORD_LIMIT = 2**31
_ZERO = np.uint64(0)
_ONE = np.uint64(1)
_HALF_BITS = np.uint64(32)
_RING = UniTuple(uint64, 3)


def ring_of(p: int) -> tuple[Word, Word, Word]:
    """p, 1/p mod R and R² mod p."""
    return np.uint64(p), np.uint64(pow(p | 1, -1, 2**64)), np.uint64(2**128 % p)


@helper
def _minus_inverse(ring: Any, a: Word) -> Word:
    """By Euclid's algorithm. The cofactors alternate in sign, so only their absolute values are kept."""
    high = ring[0]
    low = np.uint64(a)
    previous = _ZERO
    cofactor = _ONE
    negative = False
    while low > _ONE:
        quotient = high // low
        high, low = low, high - quotient * low
        previous, cofactor = cofactor, previous + quotient * cofactor
        negative = not negative
    return cofactor if negative else ring[0] - cofactor


@intrinsic
def _add_multiple(_: Any, target: Any, source: Any, w: Any, ratio: Any, p: Any) -> Any:
    """target += w·source, on one vector of half words."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        halves, wide = (ir.VectorType(ir.IntType(bits), INT32_LANES) for bits in (32, 64))
        to, of = (builder.bitcast(address, halves.as_pointer()) for address in arguments[:2])
        w, ratio, p = (broadcast(builder, scalar, INT32_LANES) for scalar in arguments[2:])

        def reduced(x: Any) -> Any:
            return builder.select(builder.icmp_unsigned("<", x, less := builder.sub(x, p)), x, less)

        a = builder.load(of, align=4)
        quotient = builder.lshr(builder.mul(builder.zext(a, wide), builder.zext(ratio, wide)), wide([32] * INT32_LANES))
        product = builder.sub(builder.mul(a, w), builder.mul(builder.trunc(quotient, halves), p))
        builder.store(reduced(builder.add(reduced(product), builder.load(to, align=4))), to, align=4)

    return types.none(target, source, types.uint32, types.uint32, types.uint32), emit


@helper
def _combine_short(ring: Any, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    memory, offsets, terms = sources
    out, places, count = targets
    factors, pitch = scalars
    p = ring[0]
    for t in range(count):
        for s in range(terms):
            w = np.uint64(factors[t * pitch + s])
            ratio = (w << _HALF_BITS) // p
            target = advance(out, places[t])
            source = advance(memory, offsets[s])
            for i in range(0, length if w else 0, INT32_LANES):
                _add_multiple(advance(target, i), advance(source, i), w, ratio, p)


@intrinsic
def _high_word(_: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(argument, wide) for argument in arguments))
        return builder.trunc(builder.lshr(product, wide(64)), arguments[0].type)

    return types.uint64(types.uint64, types.uint64), emit


@intrinsic
def _difference(_: Any, a: Any, b: Any, p: Any) -> Any:
    """a - b mod p. Using the borrow stops LLVM from vectorising the caller's 128-bit products, which is slower."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        rest, borrow = cgutils.unpack_tuple(builder, builder.usub_with_overflow(*arguments[:2]), 2)
        return builder.add(rest, builder.and_(builder.sext(borrow, rest.type), arguments[2]))

    return types.uint64(types.uint64, types.uint64, types.uint64), emit


@inlined
def _montgomery(a: Word, w: Word, w_over_p: Word, p: Word) -> Word:
    return _difference(_high_word(a, w), _high_word(a * w_over_p, p), p)


@inlined
def _times_r(ring: Any, a: Word) -> Word:
    return _montgomery(a, ring[2], ring[2] * ring[1], ring[0])


@helper
def _combine_long(ring: Any, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    memory, offsets, terms = sources
    out, places, count = targets
    factors, pitch = scalars
    p = ring[0]
    for t in range(count):
        target = advance(out, places[t])
        for s in range(terms):
            source = advance(memory, offsets[s])
            w = _difference(_ZERO, _times_r(ring, factors[t * pitch + s]), p)
            w_over_p = w * ring[1]
            for i in range(length if w else 0):
                target[i] = _difference(target[i], _montgomery(source[i], w, w_over_p, p), p)


@kernel(m_basis.signature(uint32, _RING))
def on_half_words(ring: Any, arrays: Any, job: Any) -> int:
    return m_basis.raise_order(_minus_inverse, _combine_short, ring, arrays, job)


@kernel(m_basis.signature(uint64, _RING))
def on_words(ring: Any, arrays: Any, job: Any) -> int:
    return m_basis.raise_order(_minus_inverse, _combine_long, ring, arrays, job)
