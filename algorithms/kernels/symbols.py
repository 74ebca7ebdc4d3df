"""A Numba type for 64 elements of GF(2^m), m ≤ 16: a vector of their low bytes and, for m > 8, one of their high bytes.

Positions count entries from the start of a C-contiguous array of any shape, and are not checked.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from planecode.algorithms.kernels.byte_paths import BYTES, LANES, apply_matrix, load_matrix, shuffle, vectors_in_matrix


class Vectors(types.Type):
    """Some 64-byte vectors: the planes of 64 symbols, or the matrices of one factor."""

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(f"ByteVectors({count})")


@register_model(Vectors)
class _VectorsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vectors: Vectors) -> None:
        super().__init__(manager, vectors, ir.ArrayType(BYTES, vectors.count))


def _planes(array: Any) -> int:
    return array.dtype.bitwidth // 8


def _address(context: Any, builder: Any, array_type: Any, array: Any, position: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [position]), BYTES.as_pointer())


def _zip(builder: Any, a: Any, b: Any, unit: int, span: int) -> list[Any]:
    """Within each `span` bytes, alternate the `unit`-byte pieces of a and b: the first halves, then the second."""

    def source(i: int, half: int) -> int:
        piece, byte = divmod(i % span, unit)
        return piece % 2 * LANES + i // span * span + half * span // 2 + piece // 2 * unit + byte

    return [shuffle(builder, a, b, [source(i, half) for i in range(LANES)]) for half in (0, 1)]


def _loader(in_planes: bool) -> Any:
    def load(_: Any, array: Any, position: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first = _address(context, builder, array, *arguments)
            parts = [builder.load(builder.gep(first, [cgutils.int32_t(i)]), align=1) for i in range(_planes(array))]
            if len(parts) == 2 and not in_planes:
                parts = [shuffle(builder, parts[0], parts[1], range(byte, 2 * LANES, 2)) for byte in (0, 1)]
            return cgutils.pack_array(builder, parts)

        return Vectors(_planes(array))(array, types.intp), emit

    return intrinsic(load)


def _storer(in_planes: bool) -> Any:
    def store(_: Any, array: Any, position: Any, symbols: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            first = _address(context, builder, array, *arguments[:2])
            parts = cgutils.unpack_tuple(builder, arguments[2], symbols.count)
            if len(parts) == 2 and not in_planes:
                parts = _zip(builder, parts[0], parts[1], 1, LANES)
            for i, part in enumerate(parts):
                builder.store(part, builder.gep(first, [cgutils.int32_t(i)]), align=1)

        return types.none(array, types.intp, symbols), emit

    return intrinsic(store)


load, store = _loader(False), _storer(False)
# Scratch memory keeps the planes apart, which saves two shuffles on each access.
load_planes, store_planes = _loader(True), _storer(True)


@intrinsic
def zeros(_: Any, like: Any) -> Any:
    """Zero symbols of an array's width."""
    count = _planes(like)
    return Vectors(count)(like), lambda *_: ir.Constant(ir.ArrayType(BYTES, count), None)


@intrinsic
def factor(_: Any, table: Any, element: Any, like: Any) -> Any:
    """What `times` needs to multiply symbols of an array's width by an element."""
    count, entry_type = _planes(like) ** 2, table.dtype

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(table)(context, builder, arguments[0]).data
        first = builder.mul(arguments[1], cgutils.intp_t(count))
        matrices = [load_matrix(builder, entry_type, data, builder.add(first, first.type(i))) for i in range(count)]
        return cgutils.pack_array(builder, [vector for matrix in matrices for vector in matrix])

    return Vectors(count * vectors_in_matrix(entry_type))(table, types.intp, like), emit


@intrinsic
def times(_: Any, matrices: Any, symbols: Any) -> Any:
    planes = symbols.count
    size = matrices.count // planes**2

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = cgutils.unpack_tuple(builder, arguments[0], matrices.count)
        products = [
            apply_matrix(builder, vectors[i * size : (i + 1) * size], builder.extract_value(arguments[1], i % planes))
            for i in range(planes**2)
        ]
        if planes == 2:
            products = [builder.xor(*products[:2]), builder.xor(*products[2:])]
        return cgutils.pack_array(builder, products)

    return symbols(matrices, symbols), emit


def _plane_pairs(builder: Any, arguments: Any, count: int) -> list[list[Any]]:
    return [[builder.extract_value(argument, i) for argument in arguments] for i in range(count)]


@intrinsic
def plus(_: Any, a: Any, b: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.pack_array(builder, [builder.xor(*pair) for pair in _plane_pairs(builder, arguments, a.count)])

    return a(a, b), emit


def _zipper(unit: int, span: int) -> Any:
    def zipped(_: Any, a: Any, b: Any) -> Any:
        result = types.UniTuple(a, 2)

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            planes = [_zip(builder, x, y, unit, span) for x, y in _plane_pairs(builder, arguments, a.count)]
            halves = [cgutils.pack_array(builder, [plane[half] for plane in planes]) for half in (0, 1)]
            return context.make_tuple(builder, result, halves)

        return result(a, b), emit

    return intrinsic(zipped)


# The two steps of a transposition that every vector unit has: bytes within 16, and whole groups of 16.
zip_bytes, zip_groups = _zipper(1, 16), _zipper(16, LANES)
