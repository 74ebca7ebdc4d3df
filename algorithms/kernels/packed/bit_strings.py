"""Between rows of bits in bytes, and 64-bit *limbs*, whose top bit comes first too."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import (
    helper,
    inlined,
    intrinsic,
    types,
)
from planecode.algorithms.kernels.vector import Pointer

_ONE = np.uint64(1)
_ALL = np.uint64(2**64 - 1)


def _limb_address(builder: Any, start: Any, index: Any) -> Any:
    return builder.bitcast(builder.gep(start, [index]), ir.IntType(64).as_pointer())


@intrinsic
def _load_limb(_: Any, start: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.bswap(builder.load(_limb_address(builder, *arguments), align=1, typ=ir.IntType(64)))

    return types.uint64(start, types.intp), emit


@intrinsic
def _store_limb(_: Any, start: Any, index: Any, limb: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(builder.bswap(arguments[2]), _limb_address(builder, *arguments[:2]), align=1)
        return context.get_dummy_value()

    return types.none(start, types.intp, types.uint64), emit


@intrinsic
def trailing_zeros(_: Any, limb: Any) -> Any:
    """Of a limb that is not zero."""
    return types.int64(types.uint64), lambda context, builder, signature, x: builder.cttz(x[0], ir.IntType(1)(1))


@inlined
def _joined(high: Any, low: Any, skipped: int) -> Any:
    """The 64 bits of two limbs that follow the first `skipped`, from 0 to 63."""
    return high << np.uint64(skipped) | low >> _ONE >> np.uint64(63 - skipped)


@inlined
def first_bits(limb: Any, count: int) -> Any:
    """With zeros after the first `count` bits, which is positive."""
    return limb & _ALL << np.uint64(max(64 - count, 0))


@inlined
def limb_at(source: Pointer, size: int, index: int) -> Any:
    """Eight bytes from `index` on. Those past the `size` that may be read count as zeros."""
    if index + 8 <= size:
        return _load_limb(source, index)
    if index >= size:
        return np.uint64(0)
    if size >= 8:
        return _load_limb(source, size - 8) << np.uint64(8 * (index + 8 - size))
    limb = np.uint64(0)
    while index < size:
        size -= 1
        limb = limb >> np.uint64(8) | np.uint64(source[size]) << np.uint64(56)
    return limb


@inlined
def bits_at(source: Pointer, size: int, first: int) -> Any:
    """64 bits from bit `first` on."""
    return _joined(limb_at(source, size, first >> 3), limb_at(source, size, (first >> 3) + 8), first & 7)


@helper
def read_limbs(source: Pointer, size: int, bits: int, limbs: Pointer) -> None:
    """The first `bits` of a row as a number: zeros fill the top of the first limb."""
    last = (bits - 1) >> 6
    zeros = -bits & 63
    up = np.uint64(63 - zeros)
    down = np.uint64(zeros)
    limbs[0] = limb_at(source, size, 0) >> down
    for i in range(1, last):
        limbs[i] = _load_limb(source, 8 * i - 8) << _ONE << up | _load_limb(source, 8 * i) >> down
    if last:
        limbs[last] = _load_limb(source, 8 * last - 8) << _ONE << up | limb_at(source, size, 8 * last) >> down


@helper
def write_limbs(limbs: Pointer, skipped: int, bits: int, target: Pointer) -> None:
    """A row of the `bits` that follow the first `skipped`, from 0 to 63. It reads one limb more than the row has."""
    last = (bits - 1) >> 6
    for i in range(last):
        _store_limb(target, 8 * i, _joined(limbs[i], limbs[i + 1], skipped))
    limb = first_bits(_joined(limbs[last], limbs[last + 1], skipped), bits - 64 * last)
    index = 8 * last
    while 8 * index < bits:
        target[index] = limb >> np.uint64(56)
        limb <<= np.uint64(8)
        index += 1
