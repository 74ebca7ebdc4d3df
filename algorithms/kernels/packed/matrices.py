"""Matrices over GF(2) whose rows are bytes, highest bit first. A *strip* is 64 bytes of a row."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.jit import inlined, int64, intrinsic, kernel, reads, uint8, uint64, void, writes
from planecode.algorithms.kernels.packed.bit_strings import bits_at, first_bits, write_limbs
from planecode.algorithms.kernels.vector import Pointer, advance, load, pointer, splat, store

Array = np.ndarray
STRIP = 64
GROUP = 64  # rows of a fixed matrix whose sums are tabulated together, four rows to a table
TABLE_BYTES = GROUP // 4 * 16 * STRIP
_TILE = 512  # rows of a product that share the tables. They stay in the second-level cache.
_FEWEST_TABULATED = 3


@intrinsic
def _xor(_: Any, a: Any, b: Any) -> Any:
    return a(a, a), lambda context, builder, signature, x: builder.xor(*x)


@kernel(int64(writes(uint8, 2), int64, writes(int64)))
def eliminate(matrix: Array, columns: int, pivots: Array) -> int:
    """To the reduced row echelon form, in place, with pivots in the first `columns`. Rows are whole strips.

    Gives the rank, and writes the pivot columns.
    """
    rows, width = matrix.shape
    rank = 0
    for column in range(columns):
        byte = column >> 3
        bit = 128 >> (column & 7)
        found = rank
        while found < rows and not matrix[found, byte] & bit:
            found += 1
        if found == rows:
            continue
        first = byte // STRIP * STRIP
        pivot = advance(pointer(matrix), rank * width)
        if found != rank:
            _add_row(advance(pointer(matrix), found * width), pivot, first, width)
        for row in range(rows):
            if row != rank and matrix[row, byte] & bit:
                _add_row(pivot, advance(pointer(matrix), row * width), first, width)
        pivots[rank] = column
        rank += 1
    return rank


@inlined
def _add_row(source: Pointer, target: Pointer, first: int, stop: int) -> None:
    for at in range(first, stop, STRIP):
        store(target, at, _xor(load(target, at), load(source, at)))


@kernel(void(reads(uint8, 2), reads(uint8, 3), writes(uint8, 2), writes(uint8)))
def add_product(left: Array, strips: Array, total: Array, tables: Array) -> None:
    """total += left·fixed, by the method of the Four Russians. strips[j, i] is strip j of the fixed matrix's row i.

    Rows of zeros fill that matrix up to whole groups, and a row of `left` has no more bits than it has rows.
    """
    rows, width = left.shape
    for start in range(0, rows, _TILE):
        stop = min(start + _TILE, rows)
        for strip in range(len(strips)):
            fixed = advance(pointer(strips), strip * strips.shape[1] * STRIP)
            if stop - start < _FEWEST_TABULATED:
                for row in range(start, stop):
                    sums = advance(pointer(total), row * total.shape[1] + strip * STRIP)
                    _add_chosen(advance(pointer(left), row * width), width, fixed, sums)
                continue
            for byte in range(0, width, GROUP // 8):
                count = min(GROUP // 8, width - byte)
                _tabulate(advance(fixed, 8 * byte * STRIP), 2 * count, pointer(tables))
                for row in range(start, stop):
                    sums = advance(pointer(total), row * total.shape[1] + strip * STRIP)
                    choices = advance(pointer(left), row * width + byte)
                    if count == GROUP // 8:  # a constant count unrolls the loop
                        _add_tabulated(choices, GROUP // 8, pointer(tables), sums)
                    else:
                        _add_tabulated(choices, count, pointer(tables), sums)


@inlined
def _add_chosen(choices: Pointer, count: int, fixed: Pointer, sums: Pointer) -> None:
    total = load(sums, 0)
    for byte in range(count):
        for bit in range(8):
            mask = np.uint8(-(np.int64(choices[byte]) >> 7 - bit & 1))
            total = _xor(total, load(fixed, (8 * byte + bit) * STRIP) & mask)
    store(sums, 0, total)


@inlined
def _tabulate(fixed: Pointer, count: int, tables: Pointer) -> None:
    """The 16 sums of each four rows."""
    for t in range(count):
        table = advance(tables, t * 16 * STRIP)
        store(table, 0, splat(np.uint8(0)))
        for bit in range(4):
            row = load(fixed, (4 * t + 3 - bit) * STRIP)
            for known in range(1 << bit):
                store(table, ((1 << bit) + known) * STRIP, _xor(load(table, known * STRIP), row))


@inlined
def _add_tabulated(choices: Pointer, count: int, tables: Pointer, sums: Pointer) -> None:
    total = load(sums, 0)
    for byte in range(count):
        choice = np.int64(choices[byte])
        high = load(advance(tables, 32 * byte * STRIP), (choice & 240) * (STRIP // 16))
        low = load(advance(tables, (32 * byte + 16) * STRIP), (choice & 15) * STRIP)
        total = _xor(total, _xor(high, low))
    store(sums, 0, total)


@kernel(void(reads(uint8, 2), reads(int64, 2), writes(uint8, 2), writes(uint64)))
def join_runs(source: Array, runs: Array, target: Array, limbs: Array) -> None:
    """Each row of `target` gets these runs of bits, one after another. A run is its first bit and its length.

    `limbs` is scratch: one for each 64 bits of a row of the target, and two more.
    """
    for row in range(len(source)):
        bits = advance(pointer(source), row * source.shape[1])
        size = source.size - row * source.shape[1]
        limbs[0] = 0
        written = 0
        for run in range(len(runs)):
            stop = runs[run, 0] + runs[run, 1]
            for first in range(runs[run, 0], stop, 64):
                count = min(stop - first, 64)
                limb = first_bits(bits_at(bits, size, first), count)
                limbs[written >> 6] |= limb >> np.uint64(written & 63)
                limbs[(written >> 6) + 1] = limb << np.uint64(1) << np.uint64(63 - (written & 63))
                written += count
        write_limbs(pointer(limbs), 0, written, advance(pointer(target), row * target.shape[1]))
