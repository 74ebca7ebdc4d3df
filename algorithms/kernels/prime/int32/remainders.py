"""Between words modulo p and lanes modulo the transform primes.

The way back is the explicit form of the Chinese remainder theorem. For M = ∏P_i, the transforms leave *digits*
y_i = X/(M/P_i) mod P_i, and X = Σ y_i·M/P_i - k·M. Here k is the integer next to Σ y_i/P_i: in float32 that sum is off
by less than 2^-16, and |X| ≤ (1/2 - 2^-12)·M. Signed digits are below 2^29 and unsigned ones are centred, so their
absolute values add up to less than 0.9·2^32. Modulo p the weights M/P_i and -M are at most p/2, so the weighted sum
over p is below 2^31, and is off by less than 2^-16 in float64. That gives the quotient by p, and the remainder follows
from the sum modulo 2^64, or modulo 2^32 if p < 2^31.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import borrowing_inlined, helper, inlined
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
from planecode.algorithms.kernels.prime.int32.arithmetic import UNIT_BITS, Factor, centred, multiply, shrink
from planecode.algorithms.kernels.prime.int32.transform import MODULUS, ONE, SCALE, SHIFT, Prime, System
from planecode.algorithms.kernels.prime.residues import ROUNDER, Word
from planecode.algorithms.kernels.vector import INT32_LANES, WORD_LANES, Pointer, Vector, load, pointer, splat, store

SHORT_LIMIT = 2**31  # below it, residues modulo p fit signed lanes
Weights = Any  # pointers to: the halves of each weight, low then high; each weight over p, and then 1/P_i
_SHORT = np.uint64(SHORT_LIMIT)
_SINGLE_ROUNDER = 1.5 * 2.0**23
_low_halves = selection(lambda lane: 2 * lane)
_high_halves = selection(lambda lane: 2 * lane + 1)


@inlined
def _factor(prime: Prime, index: int) -> Factor:
    return splat(prime.constants[index]), splat(prime.constants[index + 1])


@inlined
def short_lanes(first: Vector, second: Vector, p: Word, P: Vector) -> Vector:
    """Two vectors of words modulo p < 2^31, as one vector of P's type."""
    low = _low_halves(reinterpret(first, P), reinterpret(second, P))
    return centred(low, p) if is_signed(P) else low


@inlined
def _long_lanes(first: Vector, second: Vector, prime: Prime, P: Vector) -> Vector:
    """Two vectors of words, as one modulo P. Each word is low + 2^32·high."""
    shift = _factor(prime, SHIFT)
    if not is_signed(P):
        a = reinterpret(first, P)
        b = reinterpret(second, P)
        low = multiply(_low_halves(a, b), _factor(prime, ONE), P)
        return shrink(low, P) + shrink(multiply(_high_halves(a, b), shift, P), P)
    # The low half is shrunk as an unsigned number, to below 2.3U.
    a = reinterpret(centred(first, prime.p), P)
    b = reinterpret(centred(second, prime.p), P)
    low = _low_halves(a, b)
    return low - reinterpret(reinterpret(low, np.uint32) >> UNIT_BITS, P) * P + multiply(_high_halves(a, b), shift, P)


@helper
def to_lanes(source: Pointer, count: int, prime: Prime, out: Pointer) -> None:
    """Words modulo p as lanes, and then zeros up to a whole vector.

    Signed lanes stand for the centred residues, and are within 4U. Unsigned lanes stand for the words themselves. A
    short p must be below 2P for those.
    """
    p = prime.p
    P = splat(prime.modulus)
    whole = count & -INT32_LANES
    short = p < _SHORT
    for i in range(0, whole if short else 0, INT32_LANES):
        store(out, i, short_lanes(load(source, i), load(source, i + WORD_LANES), p, P))
    for i in range(0, 0 if short else whole, INT32_LANES):
        store(out, i, _long_lanes(load(source, i), load(source, i + WORD_LANES), prime, P))
    if whole < count:
        first = load_first(source, whole, count - whole)
        second = load_first(source, whole + WORD_LANES, count - whole - WORD_LANES)
        store(out, whole, short_lanes(first, second, p, P) if short else _long_lanes(first, second, prime, P))


@helper
def scale(data: Pointer, count: int, prime: Prime) -> None:
    """Multiply a fixed factor by 2^32/(N·M/P), so that its products come out of an inverse of size N as digits."""
    P = splat(prime.modulus)
    factor = _factor(prime, SCALE)
    for i in range(0, count, INT32_LANES):
        store(data, i, multiply(load(data, i), factor, P))


@inlined
def _add_digit(total: Any, digit: Vector, k: int, weights: Weights, short: bool) -> Any:
    """Add a digit times weight k to the sum low + 2^32·high (`high` alone for a short p), and to the sum over p."""
    low, high, ratio = total
    halves = weights[0]
    real = convert(digit, np.float64)
    if not short:
        low = low + convert(digit, np.int64) * halves[2 * k]
    return low, high + digit * halves[2 * k + (not short)], fma(real, filled(real, weights[1][2 * k]), ratio)


@borrowing_inlined
def _recombined(source: Pointer, i: int, stride: int, system: System, short: bool) -> Vector:
    p, constants = system[:2]
    primes = len(constants)
    weights = pointer(system[3]), pointer(system[4])
    zero = splat(np.int32(0))
    total = convert(zero, np.int64), zero, convert(zero, np.float64)
    multiple = convert(zero, np.float32)
    for k in range(primes):
        digit = reinterpret(load(source, k * stride + i), np.int32)
        if not is_signed(splat(source[0])):
            digit = centred(digit, constants[k, MODULUS])
        total = _add_digit(total, digit, k, weights, short)
        multiple = fma(convert(digit, np.float32), filled(multiple, weights[1][2 * k + 1]), multiple)
    total = _add_digit(total, convert(multiple + _SINGLE_ROUNDER - _SINGLE_ROUNDER, np.int32), primes, weights, short)
    quotient = total[2] + ROUNDER - ROUNDER
    low, high, _ = _add_digit(total, convert(quotient, np.int32), primes + 1, weights, short)
    if short:
        return convert(reinterpret(high + (high >> 31 & p), np.uint32), np.uint64)
    # A small rest shows its sign as a signed word. A large one may overflow, but then `fraction` has its sign.
    rest = low + (convert(high, np.int64) << 32)
    fraction = total[2] - quotient
    sign = where(fraction * fraction > 1 / 16, reinterpret(fraction, np.int64), rest)
    return reinterpret(where(sign < 0, rest + p, rest), np.uint64)


@inlined
def _put(out: Pointer, i: int, count: int, words: Vector) -> None:
    if i + INT32_LANES <= count:
        store(out, i, words)
    else:
        store_first(out, i, words, count - i)


@helper
def from_lanes(source: Pointer, stride: int, count: int, system: System, out: Pointer) -> None:
    """Words from digits: one row a prime, `stride` apart."""
    p, constants = system[:2]
    if not is_signed(splat(source[0])) and len(constants) == 1 and p == np.uint64(constants[0, MODULUS]):
        for i in range(0, count, INT32_LANES):
            _put(out, i, count, convert(load(source, i), np.uint64))
    elif p < _SHORT:
        for i in range(0, count, INT32_LANES):
            _put(out, i, count, _recombined(source, i, stride, system, np.bool_(True)))
    else:
        for i in range(0, count, INT32_LANES):
            _put(out, i, count, _recombined(source, i, stride, system, np.bool_(False)))
