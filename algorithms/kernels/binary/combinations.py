"""Linear combinations of rows over GF(2^m), m ≤ 16, and two kernels made of them: M-Basis and matrix products.

A term is usually multiplied by bit matrices. For two-byte symbols that takes eight shuffles, so many combinations of
the same rows use the method of Four Russians instead: each source's multiples by all 16 values of each nibble of a
scalar are tabulated, and a term takes three or four additions.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels import m_basis
from planecode.algorithms.kernels.binary.byte_paths import BYTE, LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import (
    ByteVectors,
    factor,
    load,
    load_planes,
    plus,
    store,
    store_planes,
    times,
    zeros,
)
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    UniTuple,
    cgutils,
    helper,
    inlined,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.m_basis import RowSet
from planecode.algorithms.kernels.vector import Pointer, advance, broadcast, pointer, shuffle, stack_space

FEWEST_TARGETS = 16  # with fewer, tables of multiples cost more than they save
_TABLE_COUNT = 12  # so many fit the first-level cache
_TABLE_SIZE = 16 * LANES
_room_for_tables = stack_space(_TABLE_COUNT * _TABLE_SIZE)
Array = np.ndarray
HALF = LANES // 2  # rows are worked on in multiples of this many symbols


@intrinsic
def _times_t(_: Any, symbols: Any, degree: Any, modulus: Any) -> Any:
    """Multiply by t. The symbols are as they lie in memory, not in planes. `modulus` is cut to 16 bits."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        words = ir.VectorType(ir.IntType(16), LANES // 2)
        halves = cgutils.unpack_tuple(builder, arguments[0], 2)
        scalars = builder.sub(words.element(16), arguments[1]), arguments[2]
        spare, reduction = (broadcast(builder, scalar, words.count) for scalar in scalars)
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
        table = advance(tables, nibble * _TABLE_SIZE)
        store_planes(table, 0, zeros(table))
        for bit in range(4):
            for value in range(1 << bit):
                store_planes(table, (value + (1 << bit)) * LANES, plus(load_planes(table, value * LANES), x))
            x = _times_t(x, degree, modulus)


@inlined
def _entry(tables: Pointer, nibble: int, scalar: int) -> Any:
    return load_planes(tables, nibble * _TABLE_SIZE + (scalar >> 4 * nibble & 15) * LANES)


@helper
def _combine_by_tables(degree: int, modulus: int, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    """`combine` of `kernels.m_basis`, for a length of whole vectors."""
    memory, offsets, terms = sources
    out, places, count = targets
    factors, pitch = scalars
    room = _room_for_tables(out)
    nibbles = 3 if degree <= 12 else 4
    for at in range(0, length, LANES):
        for first in range(0, terms, _TABLE_COUNT // nibbles):
            together = min(_TABLE_COUNT // nibbles, terms - first)
            for s in range(together):
                x = load_planes(memory, offsets[first + s] + at)
                _tabulate(advance(room, s * nibbles * _TABLE_SIZE), nibbles, x, degree, modulus)
            for t in range(count):
                total = load_planes(out, places[t] + at)
                for s in range(together):
                    tables = advance(room, s * nibbles * _TABLE_SIZE)
                    scalar = np.int64(factors[t * pitch + first + s])
                    total = plus(plus(total, _entry(tables, 0, scalar)), _entry(tables, 1, scalar))
                    total = plus(total, _entry(tables, 2, scalar))
                    if nibbles == 4:
                        total = plus(total, _entry(tables, 3, scalar))
                store_planes(out, places[t] + at, total)


def _half_at(builder: Any, arguments: Any, planes: int) -> Any:
    return builder.bitcast(builder.gep(arguments[0], [arguments[1]]), ir.VectorType(BYTE, HALF * planes).as_pointer())


@intrinsic
def _load_half(_: Any, memory: Any, position: Any) -> Any:
    """32 symbols, in both halves."""
    planes = memory.dtype.bitwidth // 8

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        half = builder.load(_half_at(builder, arguments, planes), align=1)
        lanes = [[i % HALF * planes + plane for i in range(LANES)] for plane in range(planes)]
        return cgutils.pack_array(builder, [shuffle(builder, half, half, plane) for plane in lanes])

    return ByteVectors(planes)(memory, types.intp), emit


@intrinsic
def _low_halves(_: Any, a: Any, b: Any) -> Any:
    """The low halves of a and b, side by side. With short registers, LLVM then drops the work on the high halves."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(*(cgutils.unpack_tuple(builder, argument, a.count) for argument in arguments), strict=True)
        lanes = [*range(HALF), *range(LANES, LANES + HALF)]
        return cgutils.pack_array(builder, [shuffle(builder, x, y, lanes) for x, y in pairs])

    return a(a, b), emit


def _half_adder(first: int) -> Any:
    def add(_: Any, memory: Any, position: Any, symbols: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            address = _half_at(builder, arguments, symbols.count)
            planes = cgutils.unpack_tuple(builder, arguments[2], symbols.count)
            lanes = [first + i + plane * LANES for i in range(HALF) for plane in range(symbols.count)]
            half = shuffle(builder, planes[0], planes[-1], lanes)
            builder.store(builder.xor(builder.load(address, align=1), half), address, align=1)

        return types.none(memory, types.intp, symbols), emit

    return intrinsic(add)


_add_low = _half_adder(0)
_add_high = _half_adder(HALF)


@intrinsic
def _has_two_planes(_: Any, memory: Any) -> Any:
    return types.boolean(memory), lambda *_: cgutils.true_bit if memory.dtype.bitwidth > 8 else cgutils.false_bit


@intrinsic
def _as_pairs(_: Any, memory: Any) -> Any:
    """A pointer to uint16, so that the branch for two planes also compiles for bytes, where it never runs."""
    pairs = types.CPointer(types.uint16)
    return pairs(memory), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(pairs))


@inlined
def _add(memory: Pointer, position: int, symbols: Any) -> None:
    store(memory, position, plus(load(memory, position), symbols))


@inlined
def _into_four(table: Pointer, sources: RowSet, out: Pointer, targets: Pointer, scalars: Any, length: int) -> None:
    """Four targets share each reading of a source, and their sums stay in registers."""
    memory, offsets, count = sources
    w0, pitch = scalars
    w1 = advance(w0, pitch)
    w2 = advance(w0, 2 * pitch)
    w3 = advance(w0, 3 * pitch)
    t0 = targets[0]
    t1 = targets[1]
    t2 = targets[2]
    t3 = targets[3]
    whole = 0 if _has_two_planes(out) else (length + HALF - 1) & -LANES  # two planes would not fit the registers
    for at in range(0, whole, LANES):
        a = b = c = d = zeros(out)
        for s in range(count):
            x = load(memory, offsets[s] + at)
            a = plus(a, times(factor(table, w0[s], out), x))
            b = plus(b, times(factor(table, w1[s], out), x))
            c = plus(c, times(factor(table, w2[s], out), x))
            d = plus(d, times(factor(table, w3[s], out), x))
        _add(out, t0 + at, a)
        _add(out, t1 + at, b)
        _add(out, t2 + at, c)
        _add(out, t3 + at, d)
    for at in range(whole, length, HALF):
        ab = cd = zeros(out)
        for s in range(count):
            x = _load_half(memory, offsets[s] + at)
            ab = plus(ab, _low_halves(times(factor(table, w0[s], out), x), times(factor(table, w1[s], out), x)))
            cd = plus(cd, _low_halves(times(factor(table, w2[s], out), x), times(factor(table, w3[s], out), x)))
        _add_low(out, t0 + at, ab)
        _add_high(out, t1 + at, ab)
        _add_low(out, t2 + at, cd)
        _add_high(out, t3 + at, cd)


@inlined
def _by_matrices(table: Pointer, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    memory, offsets, terms = sources
    out, places, count = targets
    factors, pitch = scalars
    in_fours = count & -4 if terms > 1 else 0
    for t in range(0, in_fours, 4):
        _into_four(table, sources, out, advance(places, t), (advance(factors, t * pitch), pitch), length)
    for s in range(terms):
        source = advance(memory, offsets[s])
        if length <= HALF:
            x = _load_half(source, 0)
            for t in range(in_fours, count):
                _add_low(out, places[t], times(factor(table, factors[t * pitch + s], out), x))
            continue
        for t in range(in_fours, count):
            scale = factor(table, factors[t * pitch + s], out)
            target = advance(out, places[t])
            at = 0
            while at < length:
                _add_low(target, at, times(scale, _load_half(source, at)))
                at += HALF


@inlined
def _combine(ring: Any, sources: RowSet, targets: RowSet, scalars: Any, length: int) -> None:
    """`ring` has the field's bit matrices, its inverses, its degree, and its modulus, or 0 to use no tables."""
    memory, offsets, terms = sources
    out, places, count = targets
    done = 0
    if _has_two_planes(out) and ring[3] and terms > 1 and count >= FEWEST_TARGETS:
        done = (length + HALF - 1) & -LANES
        wide = (_as_pairs(memory), offsets, terms), (_as_pairs(out), places, count), (_as_pairs(scalars[0]), scalars[1])
        _combine_by_tables(ring[2], ring[3], wide[0], wide[1], wide[2], done)
    if done < length:
        sources = advance(memory, done), offsets, terms
        targets = advance(out, done), places, count
        _by_matrices(ring[0], sources, targets, scalars, length - done)


@inlined
def _ring(tables: Any) -> Any:
    return pointer(tables[0]), pointer(tables[1]), tables[2], tables[3]


@inlined
def _minus_inverse(ring: Any, a: Any) -> Any:
    return ring[1][a]


def _raise_order(tables: Any, arrays: Any, job: Any) -> int:
    return m_basis.raise_order(_minus_inverse, _combine, _ring(tables), arrays, job)


def _add_products(a: Array, b: Array, out: Array, layout: Any, offsets: Array, tables: Any) -> None:
    """out[k] += a[k]·b[k], where a row of each array is one matrix, column after column.

    The columns of a and out have `height` entries, a multiple of HALF, and start at `offsets`; those of out are moved
    on by `first`. The columns of b are `pitch` apart.
    """
    height, inner, columns, pitch, first = layout
    for k in range(len(out)):
        sources = advance(pointer(a), k * a.shape[1]), pointer(offsets), inner
        targets = advance(pointer(out), k * out.shape[1] + first), pointer(offsets), columns
        _combine(_ring(tables), sources, targets, (advance(pointer(b), k * b.shape[1]), pitch), height)


class Combinations(NamedTuple):
    raise_order: Kernel
    add_products: Kernel


@for_each_path
def combinations(path: str) -> Combinations:
    tables = {s: Tuple((writes(table_type(path)), writes(s), int64, int64)) for s in SYMBOLS}
    bases = [m_basis.signature(s, tables[s]) for s in SYMBOLS]
    layout = UniTuple(int64, 5)
    products = [void(reads(s, 2), reads(s, 2), writes(s, 2), layout, reads(int64), tables[s]) for s in SYMBOLS]
    return Combinations(kernel(*bases)(_raise_order), kernel(*products)(_add_products))
