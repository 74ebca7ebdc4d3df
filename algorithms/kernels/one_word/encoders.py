"""A message times a generator matrix. The work space holds the message, and then the products."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import for_each_path
from planecode.algorithms.kernels.jit import (
    LazyKernel,
    UniTuple,
    boolean,
    int64,
    kernel,
    reads,
    uint8,
    uint16,
    uint32,
    uint64,
    writes,
)
from planecode.algorithms.kernels.one_word.buffers import (
    fit,
    input_type,
    layout_type,
    output_type,
    read_symbols,
    write_symbols,
)
from planecode.algorithms.kernels.one_word.rows import field_type, multiply
from planecode.algorithms.kernels.vector import advance, pointer

Array = np.ndarray


def _encode_binary(layout: Any, field: Any, matrix: Array, work: Array, message: Array, word: Array) -> bool:
    elements = pointer(work)
    k = matrix.shape[1]
    if not read_symbols(layout, message, k, word, elements):
        return False
    multiply(pointer(field[0]), elements, k, matrix, advance(elements, k))
    write_symbols(layout, elements, word)
    return True


@for_each_path
def encode_binary(path: str) -> LazyKernel:
    """Over GF(2^m), for 1 < m ≤ 16."""

    def signature(s: Any) -> Any:
        return boolean(layout_type(s, s), field_type(path, s), reads(s, 3), writes(s), input_type(s), output_type(s))

    return kernel(signature(uint8), signature(uint16), holds_gil=True)(_encode_binary)


def _digits_signature(given: Any, symbol: Any) -> Any:
    tables = UniTuple(int64, 5), reads(uint32, 3), reads(uint32), writes(uint64), writes(symbol)
    return boolean(*tables, input_type(given), output_type(symbol))


@kernel(
    _digits_signature(int64, int64),
    _digits_signature(uint8, int64),
    _digits_signature(uint8, uint8),
    _digits_signature(uint16, uint16),
    holds_gil=True,
)
def encode_digits(
    sizes: Any, matrix: Array, picks: Array, sums: Array, work: Array, message: Array, word: Array
) -> bool:
    """Over any field of fewer than 2^32 elements, as a map over GF(p) from the symbols' digits in some radix.

    matrix[i, j] is the image of radix^j at position i, in digits of base p with the highest first. The sums are exact
    for a radix up to 2^16, and up to 2^16 digits in the message.
    """
    order, radix, p, degree, columns = sizes
    k, digits, width = matrix.shape
    if not fit(message, k, word, len(picks)):
        return False
    for column in range(width):
        sums[column] = 0
    for i in range(k):
        symbol = np.int64(message[i])
        if symbol < 0 or symbol >= order:
            return False
        work[i] = symbol
        rest = np.uint32(symbol)
        for j in range(digits):
            digit = np.uint64(np.uint32(rest % np.uint32(radix)))
            rest = np.uint32(rest // np.uint32(radix))
            row = advance(pointer(matrix), (i * digits + j) * width)
            for column in range(width):
                sums[column] += digit * np.uint64(row[column])
    products = advance(pointer(work), k)
    for column in range(columns):
        element = 0
        for j in range(degree):
            element = element * p + np.int64(pointer(sums)[column * degree + j] % np.uint64(p))
        products[column] = element
    for i in range(len(word)):
        word[i] = work[picks[i]]
    return True
