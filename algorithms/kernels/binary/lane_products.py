"""Arithmetic on 64 words at once, one in each lane: by constants, and by factors that differ from lane to lane."""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import BYTES, LANES, apply_matrix, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, store_planes, times, zeros
from planecode.algorithms.kernels.jit import (
    Kernel,
    cgutils,
    helper,
    inlined,
    intrinsic,
    kernel,
    reads,
    types,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
SUMS = 4  # `combine` makes so many sums at once, to read each term once for all


@intrinsic
def chosen(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """a in the lanes where every bit of the mask is set, and b where none is."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        planes = zip(*(cgutils.unpack_tuple(builder, argument, a.count) for argument in arguments), strict=True)
        return cgutils.pack_array(builder, [builder.xor(y, builder.and_(m, builder.xor(x, y))) for m, x, y in planes])

    return a(mask, a, b), emit


@intrinsic
def zero_lanes(_: Any, symbols: Any) -> Any:
    """Bit i says whether lane i holds 0."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        planes = cgutils.unpack_tuple(builder, arguments[0], symbols.count)
        is_zero = builder.icmp_unsigned("==", builder.or_(planes[0], planes[-1]), ir.Constant(BYTES, None))
        return builder.bitcast(is_zero, ir.IntType(LANES))

    return types.int64(symbols), emit


@inlined
def spread(table: Pointer, symbols: Any, multiples: Pointer, bits: int) -> None:
    """What `times_spread` needs: the products with 1, t, t², …, one for each of the `bits` of a symbol's type."""
    for bit in range(bits):
        store_planes(multiples, bit * LANES, symbols)
        symbols = times(factor(table, 2, multiples), symbols)


@intrinsic
def times_spread(_: Any, multiples: Any, symbols: Any) -> Any:
    """Lane by lane: the sum of the multiples that a symbol's bits select. It needs no instruction of any one CPU."""
    planes = symbols.count

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.bitcast(arguments[0], BYTES.as_pointer())
        sums = []
        for plane in range(planes):
            total = ir.Constant(BYTES, None)
            for byte in range(planes):
                addresses = (builder.gep(first, [cgutils.int32_t((8 * byte + i) * planes + plane)]) for i in range(8))
                columns = [builder.load(address, align=1) for address in addresses]
                total = builder.xor(total, apply_matrix(builder, columns, builder.extract_value(arguments[1], byte)))
            sums.append(total)
        return cgutils.pack_array(builder, sums)

    return symbols(multiples, symbols), emit


@helper
def combine(table: Pointer, factors: Pointer, pitch: int, terms: Pointer, count: int, step: int, out: Pointer) -> None:
    """out[j] = Σ factors[j·pitch + i]·terms[i], for j < SUMS and i in range(0, count, step), on vectors."""
    a = b = c = d = zeros(terms)
    i = 0
    while i < count:
        term = load(terms, i * LANES)
        a = plus(a, times(factor(table, factors[i], terms), term))
        b = plus(b, times(factor(table, factors[pitch + i], terms), term))
        c = plus(c, times(factor(table, factors[2 * pitch + i], terms), term))
        d = plus(d, times(factor(table, factors[3 * pitch + i], terms), term))
        i += step
    store(out, 0, a)
    store(out, LANES, b)
    store(out, 2 * LANES, c)
    store(out, 3 * LANES, d)


def _matrix_product(matrices: Array, factors: Array, blocks: Array, out: Array) -> None:
    """out[block] = factors · blocks[block]. The rows of `factors` are a multiple of SUMS."""
    rows, count = factors.shape
    for block in range(len(blocks)):
        terms = advance(pointer(blocks), block * count * LANES)
        for row in range(0, rows, SUMS):
            sums = advance(pointer(out), (block * rows + row) * LANES)
            combine(pointer(matrices), advance(pointer(factors), row * count), count, terms, count, 1, sums)


@for_each_path
def matrix_product(path: str) -> Kernel:
    return kernel(*(void(reads(table_type(path)), reads(s, 2), reads(s, 3), writes(s, 3)) for s in SYMBOLS))(
        _matrix_product
    )
