"""The way into and out of a kernel for one word. Only these functions touch the caller's memory, and they check it.

A *layout* is (reading, writing, picks). `reading` has the element of each of the 2^m symbols, and `writing` the symbol
of each element. `picks` says where in the work space each element of the answer stands.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import (
    Tuple,
    borrowing_inlined,
    int64,
    reads,
    reads_buffer,
    uint8,
    uint32,
    writes,
    writes_buffer,
)
from planecode.algorithms.kernels.vector import Pointer

Array = np.ndarray
POSITIONS = reads_buffer(int64)


def layout_type(element: Any, symbol: Any) -> Any:
    return Tuple([reads(element), reads(symbol), reads(uint32)])


def input_type(symbol: Any) -> Any:
    """Any buffer holds symbols of one byte. Wider ones must come in an array, which says what they are."""
    return reads_buffer(uint8) if symbol == uint8 else reads(symbol)


def output_type(symbol: Any) -> Any:
    return writes_buffer(uint8) if symbol == uint8 else writes(symbol)


@borrowing_inlined
def fit(given: Array, size: int, answer: Array, answer_size: int) -> bool:
    """Whether they have these sizes, and do not overlap."""
    gap = np.int64(answer.ctypes.data) - np.int64(given.ctypes.data)
    are_apart = (gap >= size * given.itemsize) | (-gap >= answer_size * answer.itemsize)
    return bool((len(given) == size) & (len(answer) == answer_size) & are_apart)


@borrowing_inlined
def read_symbols(layout: Any, given: Array, size: int, answer: Array, elements: Pointer) -> bool:
    """False unless the buffers fit and all the symbols are in the field."""
    reading, _, picks = layout
    if not fit(given, size, answer, len(picks)):
        return False
    greatest = np.uint64(len(reading) - 1)
    seen = np.uint64(0)
    for i in range(len(given)):
        symbol = np.uint64(given[i])
        seen |= symbol
        elements[i] = reading[symbol & greatest]
    return bool(seen <= greatest)


@borrowing_inlined
def write_symbols(layout: Any, elements: Pointer, answer: Array) -> None:
    _, writing, picks = layout
    for i in range(len(answer)):
        answer[i] = writing[elements[picks[i]]]


@borrowing_inlined
def read_erasures(erased: Array, most: int, length: int, is_erased: Pointer, positions: Pointer) -> bool:
    """Sets a flag for each position, and copies the list. False if that is too long, repeats, or leaves the word."""
    if len(erased) > most:
        return False
    for i in range(length):
        is_erased[i] = 0
    for i in range(len(erased)):
        position = erased[i]
        if position < 0 or position >= length or is_erased[position]:
            return False
        is_erased[position] = 1
        positions[i] = position
    return True
