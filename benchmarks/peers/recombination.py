"""The compiled half of the BLAS peer: limb products back to residues, fused with Horner's rule in y."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import njit, types
from numba.extending import intrinsic

from planecode.algorithms.fields.base import Array


@intrinsic
def _fma(_context: Any, a: Any, b: Any, c: Any) -> Any:
    return types.float64(a, b, c), lambda _context, builder, _signature, arguments: builder.fma(*arguments)


@intrinsic
def _montgomery_dot(_context: Any, left: Any, right: Any, p: Any, inverse: Any) -> Any:
    """Σ left·right / 2^64 modulo p, as a signed residue of at most |Σ| / 2^64 + p / 2."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        word, wide = ir.IntType(64), ir.IntType(128)

        def product(a: Any, b: Any) -> Any:
            return builder.mul(builder.sext(a, wide), builder.sext(b, wide))

        def high(a: Any) -> Any:
            return builder.trunc(builder.ashr(a, wide(64)), word)

        total = wide(0)
        for t in range(len(left)):
            total = builder.add(total, product(*(builder.extract_value(side, t) for side in arguments[:2])))
        multiple = product(builder.mul(builder.trunc(total, word), arguments[3]), arguments[2])
        return builder.sub(high(total), high(multiple))

    return types.int64(left, right, p, inverse), generate


@njit(inline="always")
def _reduced(a: float, p: float, reciprocal: float) -> float:
    return _fma(-np.rint(a * reciprocal), p, a)


@njit(error_model="numpy")
def horner_two_limbs(sums: Array, ys: Array, p: int, values: Array) -> None:
    """`sums` has the low limbs' rows, then the high limbs'. The running value stays below 2^47."""
    rows, modulus, reciprocal, running = len(sums) // 2, float(p), 1 / p, np.zeros(len(ys))
    for j in range(rows - 1, -1, -1):
        low, high = sums[j], sums[rows + j]
        for t in range(len(ys)):
            rounded = running[t] * ys[t]
            shifted = _reduced(rounded, modulus, reciprocal) + _fma(running[t], ys[t], -rounded)
            row = _reduced(high[t], modulus, reciprocal) * 65536 + _reduced(low[t], modulus, reciprocal)
            running[t] = shifted + row
    for t in range(len(ys)):
        value = _reduced(running[t], modulus, reciprocal)
        values[t] = value + modulus if value < 0 else value


@njit(error_model="numpy")
def horner_toom(sums: Array, ys: Array, weights: tuple[int, ...], p: int, inverse: int, values: Array) -> None:
    """`ys` and `weights` are in Montgomery's form, and `inverse` is 1/p modulo 2^64. The running value is below p."""
    running = np.zeros(len(ys), np.int64)
    for j in range(sums.shape[1] - 1, -1, -1):
        a, b, c, d, e = sums[0, j], sums[1, j], sums[2, j], sums[3, j], sums[4, j]
        for t in range(len(ys)):
            terms = np.int64(a[t]), np.int64(b[t]), np.int64(c[t]), np.int64(d[t]), np.int64(e[t]), running[t]
            running[t] = _montgomery_dot(terms, (*weights, ys[t]), p, inverse)
    for t in range(len(ys)):
        values[t] = running[t] + p if running[t] < 0 else running[t]
