"""Operations on the types of `vector` that Python has no operator for. `fma` and `fms` take scalars too."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.jit import cgutils, intrinsic, types
from planecode.algorithms.kernels.vector import INDEX, VectorType, address, broadcast, shuffle


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _suffix(kind: Any) -> str:
    return f"v{kind.count}{kind.element.intrinsic_name}" if isinstance(kind, ir.VectorType) else kind.intrinsic_name


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """A CPU without the instruction gets the C library's routine, which is exact too."""
    return _call(builder, f"llvm.fma.{_suffix(a.type)}", a.type, a, b, c)


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    return a(a, a, a), lambda context, builder, signature, x: _fused(builder, *x)


@intrinsic
def fms(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b - c, rounded once."""
    return a(a, a, a), lambda context, builder, signature, x: _fused(builder, x[0], x[1], builder.fneg(x[2]))


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    return a(mask, a, a), lambda context, builder, signature, x: builder.select(*x)


@intrinsic
def minimum(_: Any, a: Any, b: Any) -> Any:
    """The smaller integer in each lane."""
    name = f"llvm.{'s' if a.element.signed else 'u'}min.{_suffix(a.llvm())}"
    return a(a, a), lambda context, builder, signature, x: _call(builder, name, a.llvm(), *x)


@intrinsic
def is_signed(_: Any, a: Any) -> Any:
    """Whether the lanes are signed. It is known when compiling, so one function can serve both kinds at no cost."""
    return types.boolean(a), lambda *_: cgutils.true_bit if a.element.signed else cgutils.false_bit


@intrinsic
def filled(_: Any, like: Any, value: Any) -> Any:
    """A vector of the type of `like`, with the value in every lane."""
    return like(like, like.element), lambda context, builder, signature, x: broadcast(builder, x[1], like.lanes)


def _element(kind: Any) -> Any:
    """The type of a lane, given as a NumPy type such as np.int32, or as a vector that has such lanes."""
    return kind.element if isinstance(kind, VectorType) else kind.instance_type


@intrinsic
def convert(_: Any, a: Any, kind: Any) -> Any:
    """As many lanes of another type. Integers are cut or extended; between them and floats they are signed."""
    old = a.element
    result = VectorType(_element(kind), a.lanes)
    if isinstance(old, types.Float) or isinstance(result.element, types.Float):
        name = "fptosi" if isinstance(old, types.Float) else "sitofp"
    else:
        name = "trunc" if result.element.bitwidth <= old.bitwidth else "sext" if old.signed else "zext"
    return result(a, kind), lambda context, builder, signature, x: getattr(builder, name)(x[0], result.llvm())


@intrinsic
def reinterpret(_: Any, a: Any, kind: Any) -> Any:
    """The same bits, as lanes of another type."""
    result = VectorType(_element(kind), a.lanes * a.element.bitwidth // _element(kind).bitwidth)
    return result(a, kind), lambda context, builder, signature, x: builder.bitcast(x[0], result.llvm())


@intrinsic
def even_products(_: Any, a: Any, b: Any) -> Any:
    """The 64-bit products of the even lanes of two vectors of 32 bits: one instruction on x86-64."""
    result = VectorType(types.int64 if a.element.signed else types.uint64, a.lanes // 2)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        half = result.llvm()([32] * result.lanes)
        down = builder.ashr if a.element.signed else builder.lshr
        return builder.mul(*(down(builder.shl(builder.bitcast(x, result.llvm()), half), half) for x in arguments))

    return result(a, a), emit


def selection(source: Callable[[int], int], lanes: int = 16) -> Any:
    """A function of two vectors: its lane i is their lane source(i), numbered through both."""

    @intrinsic
    def select(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, x: Any) -> Any:
            return shuffle(builder, x[0], x[1], map(source, range(lanes)))

        return VectorType(a.element, lanes)(a, a), emit

    return select


def transposition(unit: int) -> Any:
    """A function that takes a tuple of n vectors as matrices of n × n runs of `unit` lanes, and transposes each."""

    @intrinsic
    def transpose(_: Any, rows: Any) -> Any:
        lanes = rows.dtype.lanes

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            matrix = cgutils.unpack_tuple(builder, arguments[0], rows.count)
            for bit in (1 << k for k in range(rows.count.bit_length() - 1)):
                step = bit * unit
                low = [lanes + lane - step if lane & step else lane for lane in range(lanes)]
                high = [lanes + lane if lane & step else lane + step for lane in range(lanes)]
                matrix = [
                    shuffle(builder, matrix[i & ~bit], matrix[i | bit], high if i & bit else low)
                    for i in range(rows.count)
                ]
            return context.make_tuple(builder, rows, matrix)

        return rows(rows), emit

    return transpose


def _first_lanes(builder: Any, count: Any, lanes: int) -> Any:
    numbers = ir.Constant(ir.VectorType(count.type, lanes), list(range(lanes)))
    return builder.icmp_signed("<", numbers, broadcast(builder, count, lanes))


@intrinsic
def load_first(_: Any, start: Any, index: Any, count: Any) -> Any:
    """`load` that reads only the first `count` lanes, however many or few that is. The others are zero."""
    kind = VectorType(start.dtype)

    def emit(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        operands = address(builder, x, kind), INDEX(1), _first_lanes(builder, x[2], kind.lanes), kind.llvm()(None)
        return _call(builder, f"llvm.masked.load.{_suffix(kind.llvm())}.p0", kind.llvm(), *operands)

    return kind(start, types.intp, types.intp), emit


@intrinsic
def store_first(_: Any, start: Any, index: Any, value: Any, count: Any) -> Any:
    """`store` that writes only the first `count` lanes."""

    def emit(context: Any, builder: Any, signature: Any, x: Any) -> Any:
        operands = x[2], address(builder, x, value), INDEX(1), _first_lanes(builder, x[3], value.lanes)
        _call(builder, f"llvm.masked.store.{_suffix(value.llvm())}.p0", ir.VoidType(), *operands)
        return context.get_dummy_value()

    return (types.none(start, types.intp, value, types.intp), emit) if value.element == start.dtype else None
