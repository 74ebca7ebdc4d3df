"""Linear combinations of rows over GF(2^m), m ≤ 16, and two kernels made of them: M-Basis and matrix products."""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels import m_basis
from planecode.algorithms.kernels.binary.byte_paths import BYTE, LANES, for_each_path, shuffle, table_type
from planecode.algorithms.kernels.binary.symbols import Vectors, factor, load, plus, store, times, zeros
from planecode.algorithms.kernels.binary.tabled import FEWEST_TARGETS, combine_by_tables
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    UniTuple,
    cgutils,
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
from planecode.algorithms.kernels.m_basis import Rows
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
HALF = LANES // 2  # rows are worked on in multiples of this many symbols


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

    return Vectors(planes)(memory, types.intp), emit


@intrinsic
def _low_halves(_: Any, a: Any, b: Any) -> Any:
    """Side by side. On a CPU with short registers, the work on the high halves is then never emitted."""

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


_add_low, _add_high = _half_adder(0), _half_adder(HALF)


@intrinsic
def _has_two_planes(_: Any, memory: Any) -> Any:
    return types.boolean(memory), lambda *_: cgutils.true_bit if memory.dtype.bitwidth > 8 else cgutils.false_bit


@intrinsic
def _as_pairs(_: Any, memory: Any) -> Any:
    """Lets code for two planes be typed where it is never reached."""
    pairs = types.CPointer(types.uint16)
    return pairs(memory), lambda context, builder, _, given: builder.bitcast(given[0], context.get_value_type(pairs))


@inlined
def _add(memory: Pointer, position: int, symbols: Any) -> None:
    store(memory, position, plus(load(memory, position), symbols))


@inlined
def _into_four(table: Pointer, sources: Rows, out: Pointer, targets: Pointer, scalars: Any, length: int) -> None:
    """Four targets share each reading of a source, and their sums stay in registers."""
    (memory, offsets, count), (w0, pitch) = sources, scalars
    w1, w2, w3 = advance(w0, pitch), advance(w0, 2 * pitch), advance(w0, 3 * pitch)
    t0, t1, t2, t3 = targets[0], targets[1], targets[2], targets[3]
    whole = 0 if _has_two_planes(out) else (length + HALF - 1) & -LANES  # two planes would not fit the registers
    for at in range(0, whole, LANES):
        a = b = c = d = zeros(out)
        for s in range(count):
            x = load(memory, offsets[s] + at)
            a, b = plus(a, times(factor(table, w0[s], out), x)), plus(b, times(factor(table, w1[s], out), x))
            c, d = plus(c, times(factor(table, w2[s], out), x)), plus(d, times(factor(table, w3[s], out), x))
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
def _by_matrices(table: Pointer, sources: Rows, targets: Rows, scalars: Any, length: int) -> None:
    (memory, offsets, terms), (out, places, count), (factors, pitch) = sources, targets, scalars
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
            scale, target, at = factor(table, factors[t * pitch + s], out), advance(out, places[t]), 0
            while at < length:
                _add_low(target, at, times(scale, _load_half(source, at)))
                at += HALF


@inlined
def _combine(ring: Any, sources: Rows, targets: Rows, scalars: Any, length: int) -> None:
    """`ring` has the field's bit matrices, its inverses, its degree, and its modulus or 0 to tabulate nothing."""
    (memory, offsets, terms), (out, places, count), done = sources, targets, 0
    if _has_two_planes(out) and ring[3] and terms > 1 and count >= FEWEST_TARGETS:
        done = (length + HALF - 1) & -LANES
        wide = (_as_pairs(memory), offsets, terms), (_as_pairs(out), places, count), (_as_pairs(scalars[0]), scalars[1])
        combine_by_tables(ring[2], ring[3], wide[0], wide[1], wide[2], done)
    if done < length:
        sources, targets = (advance(memory, done), offsets, terms), (advance(out, done), places, count)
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
    bases, layout = [m_basis.signature(s, tables[s]) for s in SYMBOLS], UniTuple(int64, 5)
    products = [void(reads(s, 2), reads(s, 2), writes(s, 2), layout, reads(int64), tables[s]) for s in SYMBOLS]
    return Combinations(kernel(*bases)(_raise_order), kernel(*products)(_add_products))
