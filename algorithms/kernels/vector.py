"""Vectors as Numba types. LLVM lowers them to whatever registers the CPU has.

`load` and `splat` fill a cache line: eight lanes of 64 bits, or sixteen of 32. An operator takes two vectors of one
type, or a vector and then a scalar, which is cast to the lanes' type. Integers wrap around, and are compared and
shifted by their own signedness. `lanewise` has the other operations.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.jit import cgutils, extending, extension, inlined, intrinsic, types

LINE_BITS = 512
WORD_LANES = LINE_BITS // 64
INT32_LANES = LINE_BITS // 32
INDEX = ir.IntType(32)

# Kernels are typed by Numba, not by mypy; these names say what a value is.
Vector = Any
Vectors = Any  # a tuple of them
Pointer = Any


@extension
def _vector_type() -> Any:
    class VectorType(types.Type):
        def __init__(self, element: Any, lanes: int | None = None) -> None:
            self.element = element
            self.lanes = lanes or LINE_BITS // element.bitwidth
            super().__init__(name=f"{element}x{self.lanes}")

        def llvm(self) -> Any:
            if isinstance(self.element, types.Float):
                return ir.VectorType(ir.DoubleType() if self.element.bitwidth == 64 else ir.FloatType(), self.lanes)
            return ir.VectorType(ir.IntType(getattr(self.element, "bitwidth", 1)), self.lanes)

    @extending.register_model(VectorType)
    class VectorModel(extending.models.PrimitiveModel):
        def __init__(self, manager: Any, vector: VectorType) -> None:
            super().__init__(manager, vector, vector.llvm())

    return VectorType


VectorType: Any = _vector_type


def shuffle(builder: Any, a: Any, b: Any, indices: Any) -> Any:
    """For intrinsics: these lanes of a and b, numbered through both."""
    indices = list(indices)
    return builder.shuffle_vector(a, b, ir.Constant(ir.VectorType(INDEX, len(indices)), indices))


def broadcast(builder: Any, scalar: Any, lanes: int) -> Any:
    """For intrinsics: the scalar in every lane."""
    first = builder.insert_element(ir.Constant(ir.VectorType(scalar.type, lanes), ir.Undefined), scalar, INDEX(0))
    return shuffle(builder, first, first, [0] * lanes)


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """An array's first entry. Pointers spare inner loops the reference counts and index checks of slices.

    A pointer does not keep its array alive. Take that of an array which the kernel made inside the loop that uses it.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def advance(_: Any, start: Any, count: Any) -> Any:
    return start(start, types.intp), lambda context, builder, signature, at: builder.gep(at[0], [at[1]])


def stack_space(count: int) -> Any:
    """A function that gives `count` aligned entries on its caller's stack, of the type that its argument points to."""

    @intrinsic
    def reserve(_: Any, like: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            space = cgutils.alloca_once(builder, context.get_data_type(like.dtype), count)
            space.align = LINE_BITS // 8
            return space

        return like(like), emit

    return reserve


def address(builder: Any, arguments: Any, kind: Any) -> Any:
    """For intrinsics: where the vector is, from a pointer and an index."""
    return builder.bitcast(builder.gep(arguments[0], [arguments[1]]), kind.llvm().as_pointer())


@intrinsic
def load(_: Any, start: Any, index: Any) -> Any:
    kind = VectorType(start.dtype)

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(address(builder, arguments, kind), align=kind.element.bitwidth // 8, typ=kind.llvm())

    return kind(start, types.intp), emit


@intrinsic
def store(_: Any, start: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], address(builder, arguments, value), align=value.element.bitwidth // 8)
        return context.get_dummy_value()

    return (types.none(start, types.intp, value), emit) if value.element == start.dtype else None


@inlined
def load4(at: Pointer, step: int) -> Vectors:
    return load(at, 0), load(at, step), load(at, 2 * step), load(at, 3 * step)


@inlined
def store4(at: Pointer, step: int, x: Vectors) -> None:
    store(at, 0, x[0])
    store(at, step, x[1])
    store(at, 2 * step, x[2])
    store(at, 3 * step, x[3])


def _prefetcher(locality: int) -> Any:
    @intrinsic
    def ask(_: Any, start: Any, index: Any) -> Any:
        """Ask for a cache line. The address may lie outside the array: a prefetch never faults."""

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            line = builder.bitcast(builder.gep(arguments[0], [arguments[1]]), cgutils.voidptr_t)
            kind = ir.FunctionType(ir.VoidType(), [line.type, INDEX, INDEX, INDEX])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
            to_read = INDEX(0)
            as_data = INDEX(1)
            builder.call(function, [line, to_read, INDEX(locality), as_data])
            return context.get_dummy_value()

        return types.none(start, types.intp), emit

    return ask


prefetch = _prefetcher(3)  # into the first-level cache
prefetch_far = _prefetcher(2)  # into the second-level cache


@intrinsic
def splat(_: Any, value: Any) -> Any:
    kind = VectorType(types.unliteral(value))
    return kind(kind.element), lambda context, builder, signature, x: broadcast(builder, x[0], kind.lanes)


def _define(operation: Callable[..., Any], signed: str, unsigned: str, floating: str | None, *predicate: str) -> None:
    """An operator, by its instruction for each kind of lane."""

    @extending.type_callable(operation)
    def _type(context: Any) -> Any:
        def typer(a, b):  # type: ignore[no-untyped-def]
            if isinstance(a, VectorType) and (a == b or isinstance(b, types.Number)):
                return VectorType(types.boolean, a.lanes) if predicate else a

        return typer

    @extending.lower_builtin(operation, VectorType.real, VectorType.real)
    @extending.lower_builtin(operation, VectorType.real, types.Number)
    def _emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind, other = signature.args
        a, b = arguments
        if other != kind:
            b = broadcast(builder, context.cast(builder, b, other, kind.element), kind.lanes)
        name = floating if isinstance(kind.element, types.Float) else signed if kind.element.signed else unsigned
        return getattr(builder, str(name))(*predicate, a, b)


@extension
def _operators() -> None:
    _define(operator.add, "add", "add", "fadd")
    _define(operator.sub, "sub", "sub", "fsub")
    _define(operator.mul, "mul", "mul", "fmul")
    _define(operator.and_, "and_", "and_", None)
    _define(operator.lshift, "shl", "shl", None)
    _define(operator.rshift, "ashr", "lshr", None)
    _define(operator.lt, "icmp_signed", "icmp_unsigned", "fcmp_ordered", "<")
    _define(operator.gt, "icmp_signed", "icmp_unsigned", "fcmp_ordered", ">")
