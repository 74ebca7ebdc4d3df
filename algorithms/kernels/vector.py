"""Eight float64 lanes as a Numba type. LLVM lowers it to whatever vectors the CPU has.

The operators, `fma` and `fms` take vectors or scalars, so that one formula serves both.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

LANES = 8
_LLVM_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_INDEX = ir.IntType(32)

# Kernels are typed by Numba, not by mypy; these names say what a value is.
Vector = Any
Pointer = Any


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="float64x8")


vector = VectorType()


@register_model(VectorType)
class VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _lanes(indices: Any) -> Any:
    return ir.Constant(ir.VectorType(_INDEX, LANES), list(indices))


@intrinsic
def pointer(_: Any, array: Any) -> Any:
    """An array's first entry. Pointers spare inner loops the reference counts and index checks of slices."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return context.make_array(array)(context, builder, arguments[0]).data

    return types.CPointer(array.dtype)(array), emit


@intrinsic
def advance(_: Any, start: Any, count: Any) -> Any:
    return start(start, types.intp), lambda context, builder, signature, at: builder.gep(at[0], [at[1]])


def _address(builder: Any, arguments: Any) -> Any:
    return builder.bitcast(builder.gep(arguments[0], [arguments[1]]), _LLVM_VECTOR.as_pointer())


@intrinsic
def load(_: Any, start: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(builder, arguments), align=8, typ=_LLVM_VECTOR)

    return vector(start, types.intp), emit


@intrinsic
def store(_: Any, start: Any, index: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(builder, arguments), align=8)
        return context.get_dummy_value()

    return types.none(start, types.intp, vector), emit


@intrinsic
def prefetch(_: Any, start: Any, index: Any) -> Any:
    """Ask for a cache line. The address may lie outside the array: a prefetch never faults."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(_address(builder, arguments), cgutils.voidptr_t)
        kind = ir.FunctionType(ir.VoidType(), [address.type, _INDEX, _INDEX, _INDEX])
        to_read, keep_close, as_data = _INDEX(0), _INDEX(3), _INDEX(1)
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, to_read, keep_close, as_data])
        return context.get_dummy_value()

    return types.none(start, types.intp), emit


@intrinsic
def splat(_: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_LLVM_VECTOR, ir.Undefined), arguments[0], _INDEX(0))
        return builder.shuffle_vector(first, first, _lanes([0] * LANES))

    return vector(types.float64), emit


def _fused(builder: Any, a: Any, b: Any, c: Any) -> Any:
    """A CPU without the instruction gets the C library's routine, which is exact too."""
    name = "llvm.fma.v8f64" if a.type == _LLVM_VECTOR else "llvm.fma.f64"
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(a.type, [a.type] * 3), name)
    return builder.call(function, [a, b, c])


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once."""
    return a(a, a, a), lambda context, builder, signature, x: _fused(builder, *x)


@intrinsic
def fms(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a·b - c, rounded once."""
    return a(a, a, a), lambda context, builder, signature, x: _fused(builder, x[0], x[1], builder.fneg(x[2]))


@intrinsic
def transpose(_: Any, rows: Any) -> Any:
    """A tuple of eight vectors, as an 8 × 8 matrix, transposed."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        matrix = cgutils.unpack_tuple(builder, arguments[0], LANES)
        for bit in (1, 2, 4):
            low = _lanes(LANES + lane - bit if lane & bit else lane for lane in range(LANES))
            high = _lanes(LANES + lane if lane & bit else lane + bit for lane in range(LANES))
            matrix = [
                builder.shuffle_vector(matrix[i & ~bit], matrix[i | bit], high if i & bit else low)
                for i in range(LANES)
            ]
        return context.make_tuple(builder, rows, matrix)

    return rows(rows), emit


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return vector(a, b), lambda context, builder, signature, arguments: getattr(builder, instruction)(*arguments)

    @overload(operation, jit_options={"forceinline": True})
    def _on_vectors(a: Any, b: Any) -> Any:
        def implementation(a: Any, b: Any) -> Any:
            return apply(a, b)

        return implementation if a == b == vector else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
