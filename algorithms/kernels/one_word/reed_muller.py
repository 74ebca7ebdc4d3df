"""One word of a binary Reed–Muller code, by Plotkin's recursion on the whole cube."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import (
    Tuple,
    UniTuple,
    boolean,
    borrowing,
    int32,
    int64,
    kernel,
    reads,
    uint8,
    uint32,
    writes,
)
from planecode.algorithms.kernels.one_word.buffers import (
    POSITIONS,
    input_type,
    layout_type,
    output_type,
    read_erasures,
    read_symbols,
    write_symbols,
)
from planecode.algorithms.kernels.plotkin import decode_word
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray


@borrowing
def _moebius(bits: Pointer, size: int) -> None:
    """From coefficients to values on the cube, or back."""
    half = 1
    while half < size:
        i = half
        while i < size:
            bits[i] ^= bits[i - half]
            i = (i + 1) | half
        half *= 2


def _signature(given: Any) -> Any:
    code = Tuple([UniTuple(int64, 3), reads(uint32), reads(uint32)])
    memory = Tuple([writes(uint8), writes(int32), writes(uint8), writes(int32)])
    return boolean(layout_type(uint8, int64), code, memory, boolean, input_type(given), POSITIONS, output_type(int64))


@kernel(_signature(int64), _signature(uint8), holds_gil=True)
def correct(layout: Any, code: Any, memory: Any, has_errors: bool, given: Array, erased: Array, message: Array) -> bool:
    """`points` and `monomials` are indices into the cube. `bits` gets a codeword on it, and then the coefficients.

    The answer is checked: it is encoded again, and differs from the word within the radius.
    """
    (degree, variables, distance), points, monomials = code
    bits, soft, symbols, positions = memory
    n = len(points)
    size = 1 << variables
    word = pointer(symbols)
    is_erased = advance(word, n)
    if not read_symbols(layout, given, n, message, word):
        return False
    if not read_erasures(erased, distance - 1, n, is_erased, pointer(positions)):
        return False
    signs = advance(pointer(soft), size)
    for i in range(size):
        signs[i] = 0
    for i in range(n - 1, -1, -1):  # the first symbol of a repeated point is the one that counts
        signs[pointer(points)[i]] = (1 - 2 * word[i]) * (1 - is_erased[i])
    if not decode_word(soft, degree, variables, bits):
        return False
    cube = pointer(bits)
    coefficients = advance(cube, size)
    _moebius(cube, size)
    for i in range(len(monomials)):
        coefficients[i] = cube[monomials[i]]
    for i in range(size):
        cube[i] = 0
    for i in range(len(monomials)):
        cube[monomials[i]] = coefficients[i]
    _moebius(cube, size)
    errors = 0
    for i in range(n):
        errors += (cube[points[i]] ^ word[i]) & ~is_erased[i]
    if errors > (distance - 1 - len(erased)) // 2 * has_errors:
        return False
    write_symbols(layout, cube, message)
    return True
