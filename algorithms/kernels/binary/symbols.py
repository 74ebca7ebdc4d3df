"""A Numba type for 64 elements of GF(2^m), m ≤ 16: a vector of their low bytes and, for m > 8, one of their high bytes.

Each such vector is a *plane*. Memory is reached through pointers to uint8 or uint16, and positions count entries.
`registers` has the same operations on as many elements as one register holds.
"""

from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import BYTE, LANES, apply_matrix, load_matrix, vectors_in_matrix
from planecode.algorithms.kernels.jit import cgutils, extending, extension, intrinsic, types
from planecode.algorithms.kernels.vector import shuffle


@extension
def _vectors_type() -> Any:
    class ByteVectors(types.Type):
        """Some vectors of bytes: the planes of `lanes` symbols, or the matrices of one factor."""

        def __init__(self, count: int, lanes: int = LANES) -> None:
            self.count = count
            self.lanes = lanes
            super().__init__(f"ByteVectors({count}, {lanes})")

    @extending.register_model(ByteVectors)
    class ByteVectorsModel(extending.models.PrimitiveModel):
        def __init__(self, manager: Any, vectors: ByteVectors) -> None:
            super().__init__(manager, vectors, ir.ArrayType(ir.VectorType(BYTE, vectors.lanes), vectors.count))

    return ByteVectors


ByteVectors: Any = _vectors_type


def _planes(memory: Any) -> int:
    return memory.dtype.bitwidth // 8


def _address(builder: Any, start: Any, position: Any, lanes: int = LANES) -> Any:
    return builder.bitcast(builder.gep(start, [position]), ir.VectorType(BYTE, lanes).as_pointer())


def zip_pieces(builder: Any, a: Any, b: Any, unit: int, span: int) -> list[Any]:
    """Within each `span` bytes, alternate the `unit`-byte pieces of a and b: the first halves, then the second."""
    lanes = a.type.count

    def source(i: int, half: int) -> int:
        piece, byte = divmod(i % span, unit)
        return piece % 2 * lanes + i // span * span + half * span // 2 + piece // 2 * unit + byte

    return [shuffle(builder, a, b, [source(i, half) for i in range(lanes)]) for half in (0, 1)]


def loader(in_planes: bool, lanes: int = LANES) -> Any:
    """Makes a `load` of so many symbols, from memory that has them as NumPy does, or one plane after the other."""

    def load(_: Any, memory: Any, position: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            first = _address(builder, arguments[0], arguments[1], lanes)
            parts = [builder.load(builder.gep(first, [cgutils.int32_t(i)]), align=1) for i in range(_planes(memory))]
            if len(parts) == 2 and not in_planes:
                parts = [shuffle(builder, parts[0], parts[1], range(byte, 2 * lanes, 2)) for byte in (0, 1)]
            return cgutils.pack_array(builder, parts)

        return ByteVectors(_planes(memory), lanes)(memory, types.intp), emit

    return intrinsic(load)


def write_vector(builder: Any, vector: Any, address: Any, streaming: bool) -> None:
    """For intrinsics. A *streaming* store goes past the caches, needs an aligned address, and later a `fence`."""
    written = builder.store(vector, address, align=vector.type.count if streaming else 1)
    if streaming:
        written.set_metadata("nontemporal", builder.module.add_metadata([cgutils.int32_t(1)]))


def _storer(in_planes: bool) -> Any:
    def store(_: Any, memory: Any, position: Any, symbols: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            first = _address(builder, arguments[0], arguments[1], symbols.lanes)
            parts = cgutils.unpack_tuple(builder, arguments[2], symbols.count)
            if len(parts) == 2 and not in_planes:
                parts = zip_pieces(builder, parts[0], parts[1], 1, symbols.lanes)
            for i, part in enumerate(parts):
                builder.store(part, builder.gep(first, [cgutils.int32_t(i)]), align=1)

        return types.none(memory, types.intp, symbols), emit

    return intrinsic(store)


load = loader(False)
store = _storer(False)
# Scratch memory keeps the planes apart, which saves two shuffles on each access.
load_planes = loader(True)
store_planes = _storer(True)


@intrinsic
def fence(_: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.fence("seq_cst")

    return types.none(), emit


@intrinsic
def is_aligned(_: Any, memory: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.ptrtoint(arguments[0], cgutils.intp_t)
        return cgutils.is_null(builder, builder.and_(address, address.type(LANES - 1)))

    return types.boolean(memory), emit


def zero_maker(lanes: int) -> Any:
    def zeros(_: Any, like: Any) -> Any:
        """Zero symbols as wide as those that `like` points to."""
        count = _planes(like)
        return ByteVectors(count, lanes)(like), lambda *_: ir.Constant(
            ir.ArrayType(ir.VectorType(BYTE, lanes), count), None
        )

    return intrinsic(zeros)


def factor_maker(lanes: int) -> Any:
    def factor(_: Any, table: Any, element: Any, like: Any) -> Any:
        """What `times` needs to multiply by an element, for symbols as wide as those that `like` points to.

        The table has the matrices of the 256 values of each of the element's bytes, which add up. One entry for each
        element of GF(2^16) would miss the cache.
        """
        planes = _planes(like)
        entry_type = table.dtype

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            entries, value, _ = arguments
            number = cgutils.intp_t

            def matrices(row: Any) -> list[Any]:
                indices = (builder.add(builder.mul(row, number(planes**2)), number(i)) for i in range(planes**2))
                return [part for index in indices for part in load_matrix(builder, entry_type, entries, index, lanes)]

            vectors = matrices(builder.and_(value, number(255)))
            if planes == 2:
                high = matrices(builder.add(builder.lshr(value, number(8)), number(256)))
                vectors = [builder.xor(*pair) for pair in zip(vectors, high, strict=True)]
            return cgutils.pack_array(builder, vectors)

        return ByteVectors(planes**2 * vectors_in_matrix(entry_type), lanes)(table, types.intp, like), emit

    return intrinsic(factor)


zeros = zero_maker(LANES)
factor = factor_maker(LANES)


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


def _bitwise(instruction: str) -> Any:
    def combine(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            pairs = _plane_pairs(builder, arguments, a.count)
            return cgutils.pack_array(builder, [getattr(builder, instruction)(*pair) for pair in pairs])

        return a(a, b), emit

    return intrinsic(combine)


plus = _bitwise("xor")
either = _bitwise("or_")
