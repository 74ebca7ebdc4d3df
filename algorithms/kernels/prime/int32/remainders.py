"""Between words modulo p and lanes modulo the transform primes. Unsigned lanes are modulo p itself.

The way back is the explicit form of the Chinese remainder theorem. For M = ∏P_i, the transforms leave digits
y_i = X/(M/P_i) mod P_i, below 2^29 in size, and X = Σ y_i·M/P_i - k·M. Here k is the integer next to Σ y_i/P_i: in
float32 that sum is off by less than 2^-16, and |X| ≤ (1/2 - 2^-12)·M. Modulo p the weights M/P_i and -M are at most
p/2 in size, so the weighted sum over p is below 2^31, and is off by less than 2^-16 in float64. That gives the
quotient, and the remainder follows from the sum modulo 2^64, or modulo 2^32 if p < 2^31.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.lanewise import (
    convert,
    filled,
    fma,
    is_signed,
    load_first,
    reinterpret,
    selection,
    store_first,
    where,
)
from planecode.algorithms.kernels.prime.int32.arithmetic import UNIT_BITS, WIDTH, Factor, centred, multiply
from planecode.algorithms.kernels.prime.int32.tables import SCALE, SHIFT, Prime, System
from planecode.algorithms.kernels.prime.residues import ROUNDER, Word
from planecode.algorithms.kernels.vector import LANES, Pointer, Vector, load, pointer, splat, store

SHORT_LIMIT = 2**31  # below it, residues modulo p fit signed lanes
Weights = Any  # pointers to: the halves of each weight, low then high; each weight over p, and then 1/P_i
_SHORT = np.uint64(SHORT_LIMIT)
_SINGLE_ROUNDER = 1.5 * 2.0**23
_low_halves, _high_halves = selection(lambda lane: 2 * lane), selection(lambda lane: 2 * lane + 1)


@inlined
def short_lanes(first: Vector, second: Vector, p: Word, P: Vector) -> Vector:
    """Two vectors of words modulo p < 2^31, as one like P."""
    low = _low_halves(reinterpret(first, P), reinterpret(second, P))
    return centred(low, p) if is_signed(P) else low


@inlined
def _long_lanes(first: Vector, second: Vector, p: Word, shift: Factor, P: Vector) -> Vector:
    """The low half is shrunk as an unsigned number, to below 2.3U, and the high half is multiplied by 2^32."""
    a, b = reinterpret(centred(first, p), P), reinterpret(centred(second, p), P)
    low = _low_halves(a, b)
    return low - reinterpret(reinterpret(low, np.uint32) >> UNIT_BITS, P) * P + multiply(_high_halves(a, b), shift, P)


@helper
def to_lanes(source: Pointer, count: int, prime: Prime, out: Pointer) -> None:
    """Signed lanes get centred residues modulo p, within 4U. Zeros follow, up to a whole vector."""
    p, P, whole = prime.p, splat(prime.modulus), count & -WIDTH
    shift = splat(prime.constants[SHIFT]), splat(prime.constants[SHIFT + 1])
    short = p < _SHORT or not is_signed(P)
    for i in range(0, whole if short else 0, WIDTH):
        store(out, i, short_lanes(load(source, i), load(source, i + LANES), p, P))
    for i in range(0, 0 if short else whole, WIDTH):
        store(out, i, _long_lanes(load(source, i), load(source, i + LANES), p, shift, P))
    if whole < count:
        first, second = (
            load_first(source, whole, count - whole),
            load_first(source, whole + LANES, count - whole - LANES),
        )
        store(out, whole, short_lanes(first, second, p, P) if short else _long_lanes(first, second, p, shift, P))


@helper
def scale(data: Pointer, count: int, prime: Prime) -> None:
    """A fixed factor times 2^32/(N·M/P), which makes digits of what reduced products and an inverse of size N give."""
    P, factor = splat(prime.modulus), (splat(prime.constants[SCALE]), splat(prime.constants[SCALE + 1]))
    for i in range(0, count, WIDTH):
        store(data, i, multiply(load(data, i), factor, P))


@inlined
def _add_digit(total: Any, digit: Vector, k: int, weights: Weights, short: bool) -> Any:
    """The weighted sum is kept as low + 2^32·high, or for short p in `high` alone, and over p."""
    low, high, ratio = total
    halves, real = weights[0], convert(digit, np.float64)
    if not short:
        low = low + convert(digit, np.int64) * halves[2 * k]
    return low, high + digit * halves[2 * k + (not short)], fma(real, filled(real, weights[1][2 * k]), ratio)


@inlined
def _recombined(source: Pointer, i: int, stride: int, primes: int, p: Word, weights: Weights, short: bool) -> Vector:
    zero = splat(np.int32(0))
    total, multiple = (convert(zero, np.int64), zero, convert(zero, np.float64)), convert(zero, np.float32)
    for k in range(primes):
        digit = reinterpret(load(source, k * stride + i), np.int32)
        total = _add_digit(total, digit, k, weights, short)
        multiple = fma(convert(digit, np.float32), filled(multiple, weights[1][2 * k + 1]), multiple)
    total = _add_digit(total, convert(multiple + _SINGLE_ROUNDER - _SINGLE_ROUNDER, np.int32), primes, weights, short)
    quotient = total[2] + ROUNDER - ROUNDER
    low, high, _ = _add_digit(total, convert(quotient, np.int32), primes + 1, weights, short)
    if short:
        return convert(reinterpret(high + (high >> 31 & p), np.uint32), np.uint64)
    # Near zero the rest fits a signed word; further out the fraction has its sign.
    rest, fraction = low + (convert(high, np.int64) << 32), total[2] - quotient
    sign = where(fraction * fraction > 1 / 16, reinterpret(fraction, np.int64), rest)
    return reinterpret(where(sign < 0, rest + p, rest), np.uint64)


@inlined
def _put(out: Pointer, i: int, count: int, words: Vector) -> None:
    if i + WIDTH <= count:
        store(out, i, words)
    else:
        store_first(out, i, words, count - i)


@helper
def from_lanes(source: Pointer, stride: int, count: int, system: System, out: Pointer) -> None:
    """Words from digits: one row a prime, `stride` apart."""
    p, primes, weights = system[0], len(system[1]), (pointer(system[3]), pointer(system[4]))
    if not is_signed(splat(source[0])):
        for i in range(0, count, WIDTH):
            _put(out, i, count, convert(load(source, i), np.uint64))
    elif p < _SHORT:
        for i in range(0, count, WIDTH):
            _put(out, i, count, _recombined(source, i, stride, primes, p, weights, np.bool_(True)))
    else:
        for i in range(0, count, WIDTH):
            _put(out, i, count, _recombined(source, i, stride, primes, p, weights, np.bool_(False)))
