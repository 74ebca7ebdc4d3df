"""Sums of products in GF(p^m), for odd p and at most 2^16 elements.

Sums are taken on *packed* elements: all m digits in one uint32, each in a slot with a spare top bit. One addition and
one masked subtraction of p then add every digit at once.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import WORD
from planecode.algorithms.kernels.jit import (
    UniTuple,
    inlined,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    uint8,
    uint32,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import pointer, shuffle

# The rows of a field's uint32 table. UNPACK_LOW and UNPACK_HIGH each undo the packing of half the digits.
LOG, PACK, PACK_NEGATED, UNPACK_LOW, UNPACK_HIGH, CONSTANTS = range(6)
TILE = 64
_ROW_BLOCK = 2048  # rows whose sums stay in the second-level cache
_TABLE = reads(uint32, 2)
_POWERS = reads(uint32)


@inlined
def _slots(table: np.ndarray) -> Any:
    """The constants of the packing.

    They are p, the bias that sets a slot's top bit if it holds p or more, the mask of all top bits, a top bit's place
    in its slot, and the number of bits in the lower half of the slots.
    """
    return table[CONSTANTS, 0], table[CONSTANTS, 1], table[CONSTANTS, 2], table[CONSTANTS, 3], table[CONSTANTS, 4]


@inlined
def _add(a: Any, b: Any, slots: Any) -> Any:
    p, bias, top_bits, top, _ = slots
    total = np.uint32(a + b)
    overflowed = np.uint32(np.uint32(np.uint32(total + bias) & top_bits) >> np.uint32(top & np.uint32(31)))
    return np.uint32(total - np.uint32(overflowed * p))


@inlined
def _unpack(packed: Any, table: np.ndarray, slots: Any) -> Any:
    high = packed >> slots[4]
    return table[UNPACK_LOW, packed - (high << slots[4])] + table[UNPACK_HIGH, high]


@kernel(*(void(reads(s), reads(s), writes(s), _TABLE, int64) for s in SYMBOLS))
def add(a: np.ndarray, b: np.ndarray, out: np.ndarray, table: np.ndarray, pack_b: int) -> None:
    slots = _slots(table)
    for i in range(len(out)):
        out[i] = _unpack(_add(table[PACK, a[i]], table[pack_b, b[i]], slots), table, slots)


@kernel(*(void(reads(uint32), writes(s), _TABLE) for s in SYMBOLS))
def unpack(packed: np.ndarray, out: np.ndarray, table: np.ndarray) -> None:
    slots = _slots(table)
    for i in range(len(out)):
        out[i] = _unpack(packed[i], table, slots)


@kernel(*(void(reads(s, 3), reads(uint32, 2), writes(s, 3), _TABLE, _POWERS) for s in SYMBOLS))
def horner(coefficients: np.ndarray, logs: np.ndarray, out: np.ndarray, table: np.ndarray, powers: np.ndarray) -> None:
    """`Field.horner` at the points with these logarithms, into zeros."""
    slots = _slots(table)
    for r in range(len(out)):
        for i in range(coefficients.shape[1] - 1, -1, -1):
            terms = coefficients[r, i]
            for m in range(out.shape[1]):
                for g in range(out.shape[2]):
                    product = powers[table[LOG, out[r, m, g]] + logs[m, g]]
                    out[r, m, g] = _unpack(_add(product, table[PACK, terms[g]], slots), table, slots)


@kernel(*(void(writes(s, 2), int64, int64, int64, _TABLE, _POWERS) for s in SYMBOLS))
def eliminate(matrix: np.ndarray, row: int, column: int, units: int, table: np.ndarray, powers: np.ndarray) -> None:
    """`Field.eliminate`, where `units` = q - 1, so that -1 has the logarithm units/2."""
    slots = _slots(table)
    source = matrix[row, column:]
    minus_inverse = units + units // 2 - table[LOG, source[0]]
    for other in range(len(matrix)):
        target = matrix[other, column:]
        if other != row and target[0]:
            scale = np.uint64((table[LOG, target[0]] + minus_inverse) % units)
            for j in range(len(target)):
                product = powers[scale + table[LOG, source[j]]]
                target[j] = _unpack(_add(product, table[PACK, target[j]], slots), table, slots)


@kernel(void(reads(uint32, 4), reads(uint32, 3), UniTuple(int64, 2), _TABLE, _POWERS, writes(uint32, 3)))
def convolve(a: np.ndarray, fixed: np.ndarray, layout: Any, table: np.ndarray, powers: np.ndarray, out: Any) -> None:
    """Packed out[i, k, x] += Σ a[i, k, l, c] · fixed[k, l, first + x - c·step], from the factors' logarithms."""
    step, first = layout
    slots = _slots(table)
    inputs, groups, inner, length = a.shape
    for k in range(groups):
        for i in range(inputs):
            for row in range(inner):
                for c in range(length):
                    shift = first - c * step
                    scale = a[i, k, row, c]
                    for x in range(max(-shift, 0), min(out.shape[2], fixed.shape[2] - shift)):
                        product = powers[scale + fixed[k, row, np.uint64(x + shift)]]
                        out[i, k, np.uint64(x)] = _add(out[i, k, np.uint64(x)], product, slots)


@intrinsic
def _add_tiles(_: Any, tiles: Any, index: Any, others: Any, other: Any, target: Any, slots: Any) -> Any:
    """tiles[target] = tiles[index] + others[other]: `_add` on one vector, which LLVM cuts to fit the CPU."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        tile = ir.VectorType(WORD, TILE)
        a, b, out = (
            builder.gep(builder.bitcast(arguments[base], tile.as_pointer()), [arguments[at]])
            for base, at in [(0, 1), (2, 3), (0, 4)]
        )
        scalars = (
            builder.insert_element(tile(None), builder.extract_value(arguments[5], i), WORD(0)) for i in range(4)
        )
        p, bias, top_bits, top = (shuffle(builder, scalar, scalar, [0] * TILE) for scalar in scalars)
        total = builder.add(builder.load(a, align=4), builder.load(b, align=4))
        overflowed = builder.lshr(builder.and_(builder.add(total, bias), top_bits), top)
        builder.store(builder.sub(total, builder.mul(overflowed, p)), out, align=4)

    return types.none(tiles, types.intp, others, types.intp, types.intp, slots), emit


@kernel(void(reads(uint8, 3), reads(uint32, 2), reads(uint32, 2), _TABLE, _POWERS, writes(uint32, 2)))
def tabled_product(parts: Any, fixed: Any, digit_logs: Any, table: np.ndarray, powers: np.ndarray, out: Any) -> None:
    """A packed matrix product by the method of Four Russians: tabulate a row's multiples, then only add.

    parts[h, l, i] holds digit group h of a[i, l], and digit_logs[h] the logarithms of those digits' powers of t.
    `fixed` holds logarithms.
    """
    slots = _slots(table)
    p = np.int64(table[CONSTANTS, 0])
    multiples = np.zeros((p ** digit_logs.shape[1], TILE), np.uint32)
    sums = np.empty((min(len(out), _ROW_BLOCK), TILE), np.uint32)
    unit = np.zeros(TILE, np.uint32)
    for first in range(0, len(out), _ROW_BLOCK):
        rows = min(_ROW_BLOCK, len(out) - first)
        for left in range(0, out.shape[1], TILE):
            columns = min(TILE, out.shape[1] - left)
            sums.fill(0)
            for row in range(len(fixed)):
                for part in range(len(parts)):
                    known = np.int64(1)
                    tiles = pointer(multiples)  # in the loop, since Numba frees an array after its last use
                    for digit_log in digit_logs[part]:
                        for j in range(columns):
                            unit[j] = powers[digit_log + fixed[row, np.uint64(left + j)]]
                        for value in range(known * (p - 1)):
                            _add_tiles(tiles, value, pointer(unit), 0, value + known, slots)
                        known *= p
                    for i in range(rows):
                        _add_tiles(pointer(sums), i, tiles, np.int64(parts[part, row, np.uint64(first + i)]), i, slots)
            for i in range(rows):
                for j in range(columns):
                    out[first + i, left + j] = sums[i, j]
