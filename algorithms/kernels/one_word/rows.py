"""Rows of elements of GF(2^m), m ≤ 16, whose entries are the lanes of registers.

A *field* is (factors, log, exp): the bit matrices of its elements, and its tables of logarithms. Work goes in whole
registers, so a row in the work space is followed by a register of slack.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import register_bytes, table_type
from planecode.algorithms.kernels.binary.registers import factor, load, load_planes, zeros
from planecode.algorithms.kernels.binary.symbols import plus, store, times
from planecode.algorithms.kernels.jit import Tuple, borrowing, borrowing_inlined, reads, uint32
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
STEP = register_bytes()  # elements in a register, or in one for each plane


def field_type(path: str, element: Any) -> Any:
    return Tuple([reads(table_type(path)), reads(uint32), reads(element)])


def with_slack(count: int) -> int:
    return (count // STEP + 2) * STEP


def in_blocks(matrix: Array) -> Array:
    """As `multiply` takes it: blocks of STEP columns, in each of which a row has one plane after the other."""
    rows, columns = matrix.shape
    blocks = -(-columns // STEP)
    padded = np.zeros((rows, blocks * STEP), matrix.dtype.newbyteorder("<"))
    padded[:, :columns] = matrix
    planes = padded.view(np.uint8).reshape(rows, blocks, STEP, matrix.itemsize).transpose(1, 0, 3, 2)
    return planes.copy().reshape(blocks, rows, STEP * matrix.itemsize).view(matrix.dtype)


@borrowing_inlined
def row_of(work: Array, index: int) -> Pointer:
    return advance(pointer(work), index * work.shape[1])


@borrowing_inlined
def mul(field: Any, a: Any, b: Any) -> Any:
    _, log, exp = field
    return np.int64(exp[np.uint64(log[np.uint64(a)] + log[np.uint64(b)])])


@borrowing_inlined
def div(field: Any, a: Any, b: Any) -> Any:
    """b is not zero."""
    _, log, exp = field
    return np.int64(exp[np.uint64(np.int64(log[np.uint64(a)]) + len(log) - 1 - np.int64(log[np.uint64(b)]))])


@borrowing
def multiply(factors: Pointer, row: Pointer, count: int, matrix: Array, product: Pointer) -> None:
    """The row's first `count` elements, times as many rows of a matrix in blocks."""
    for block in range(len(matrix)):
        entries = advance(pointer(matrix), block * matrix.shape[1] * STEP)
        total = zeros(row)
        for i in range(count):
            total = plus(total, times(factor(factors, np.int64(row[i]), row), load_planes(entries, i * STEP)))
        store(product, block * STEP, total)


@borrowing_inlined
def add_multiple(factors: Pointer, element: int, source: Pointer, target: Pointer, count: int) -> None:
    """It goes downwards, so the target may be the source shifted up."""
    matrices = factor(factors, element, source)
    at = (count - 1) & -STEP
    while at >= 0:
        store(target, at, plus(load(target, at), times(matrices, load(source, at))))
        at -= STEP


@borrowing_inlined
def copy(source: Pointer, target: Pointer, count: int) -> None:
    for at in range(0, count, STEP):
        store(target, at, load(source, at))
