"""Many linear combinations of the same rows of two-byte symbols, by the method of Four Russians.

Each source's multiples by all 16 values of each of a scalar's nibbles are tabulated, so a term takes three or four
additions. By bit matrices it takes eight shuffles, and as many tables to be put together.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.symbols import load_planes, plus, store_planes, zeros
from planecode.algorithms.kernels.jit import (
    cgutils,
    helper,
    inlined,
    intrinsic,
    types,
)
from planecode.algorithms.kernels.m_basis import Rows
from planecode.algorithms.kernels.vector import Pointer, advance

FEWEST_TARGETS = 16  # that pay for the tables
_TABLES, _TABLE = 12, 16 * LANES  # as many as stay in the first-level cache, and the symbols in one


@intrinsic
def _room_for_tables(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        room = cgutils.alloca_once(builder, ir.IntType(16), _TABLES * _TABLE)
        room.align = LANES
        return room

    return types.CPointer(types.uint16)(), emit


@intrinsic
def _times_t(_: Any, symbols: Any, degree: Any, modulus: Any) -> Any:
    """For symbols as they lie in memory. `modulus` is cut to 16 bits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words, halves = ir.VectorType(ir.IntType(16), LANES // 2), cgutils.unpack_tuple(builder, arguments[0], 2)
        everywhere = ir.Constant(ir.VectorType(cgutils.int32_t, words.count), None)
        scalars = builder.sub(words.element(16), arguments[1]), arguments[2]
        firsts = (builder.insert_element(words(None), scalar, cgutils.int32_t(0)) for scalar in scalars)
        spare, reduction = (builder.shuffle_vector(first, first, everywhere) for first in firsts)
        products = []
        for half in halves:
            x = builder.bitcast(half, words)
            overflows = builder.ashr(builder.shl(x, spare), words([15] * words.count))
            products.append(
                builder.bitcast(builder.xor(builder.add(x, x), builder.and_(overflows, reduction)), half.type)
            )
        return cgutils.pack_array(builder, products)

    return symbols(symbols, types.uint16, types.uint16), emit


@inlined
def _tabulate(tables: Pointer, nibbles: int, x: Any, degree: int, modulus: int) -> None:
    for nibble in range(nibbles):
        table = advance(tables, nibble * _TABLE)
        store_planes(table, 0, zeros(table))
        for bit in range(4):
            for value in range(1 << bit):
                store_planes(table, (value + (1 << bit)) * LANES, plus(load_planes(table, value * LANES), x))
            x = _times_t(x, degree, modulus)


@inlined
def _entry(tables: Pointer, nibble: int, scalar: int) -> Any:
    return load_planes(tables, nibble * _TABLE + (scalar >> 4 * nibble & 15) * LANES)


@helper
def combine_by_tables(degree: int, modulus: int, sources: Rows, targets: Rows, scalars: Any, length: int) -> None:
    """`combine` of `kernels.m_basis`, for a length of whole vectors."""
    (memory, offsets, terms), (out, places, count), (factors, pitch) = sources, targets, scalars
    room, nibbles = _room_for_tables(), 3 if degree <= 12 else 4
    for at in range(0, length, LANES):
        for first in range(0, terms, _TABLES // nibbles):
            together = min(_TABLES // nibbles, terms - first)
            for s in range(together):
                x = load_planes(memory, offsets[first + s] + at)
                _tabulate(advance(room, s * nibbles * _TABLE), nibbles, x, degree, modulus)
            for t in range(count):
                total = load_planes(out, places[t] + at)
                for s in range(together):
                    tables, scalar = advance(room, s * nibbles * _TABLE), np.int64(factors[t * pitch + first + s])
                    total = plus(plus(total, _entry(tables, 0, scalar)), _entry(tables, 1, scalar))
                    total = plus(total, _entry(tables, 2, scalar))
                    if nibbles == 4:
                        total = plus(total, _entry(tables, 3, scalar))
                store_planes(out, places[t] + at, total)
