"""The positions of the ones in rows of packed bits, as lines of text."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.jit import inlined, int64, intrinsic, kernel, reads, types, uint8, writes
from planecode.algorithms.kernels.packed.bit_strings import limb_at
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
_COMMA = ord(",")
_ZERO = np.uint64(ord("0"))
_TEN = np.uint64(10)
_TOP = np.uint64(1 << 63)


@intrinsic
def _leading_zeros(_: Any, limb: Any) -> Any:
    return types.int64(types.uint64), lambda context, builder, signature, x: builder.ctlz(x[0], ir.IntType(1)(1))


@inlined
def _put(text: Pointer, size: int, piece: Pointer, count: int) -> int:
    for t in range(count):
        text[size + t] = piece[t]
    return size + count


@inlined
def _put_number(text: Pointer, size: int, number: int) -> int:
    end = size + 1 + (number >= 10) + (number >= 100)
    bound = 1000
    while number >= bound:
        end += 1
        bound *= 10
    rest = np.uint64(number)
    for back in range(end - size):
        text[end - 1 - back] = _ZERO + rest % _TEN
        rest //= _TEN
    return end


@kernel(int64(reads(int64), reads(uint8), reads(uint8, 2), *[reads(uint8)] * 4, writes(uint8)))
def write_lists(
    numbers: Array, ok: Array, rows: Array, head: Array, opening: Array, closing: Array, failure: Array, text: Array
) -> int:
    """Gives the size of the text, for which there must be room.

    A row that is `ok` gets `head`, its number, `opening`, its positions and `closing`, or nothing if it has none. Any
    other gets `head`, its number and `failure`.
    """
    width = rows.shape[1]
    target = pointer(text)
    size = 0
    for row in range(len(rows)):
        if not ok[row]:
            size = _put_number(target, _put(target, size, pointer(head), len(head)), numbers[row])
            size = _put(target, size, pointer(failure), len(failure))
            continue
        start = size
        for index in range(0, width, 8):
            limb = limb_at(advance(pointer(rows), row * width), width, index)
            if limb and size == start:
                size = _put_number(target, _put(target, size, pointer(head), len(head)), numbers[row])
                size = _put(target, size, pointer(opening), len(opening))
            while limb:
                bit = _leading_zeros(limb)
                limb ^= _TOP >> np.uint64(bit)
                size = _put_number(target, size, 8 * index + bit) + 1
                target[size - 1] = _COMMA
        if size > start:
            size = _put(target, size - 1, pointer(closing), len(closing))
    return size
