"""Four vectors of integers below 2^47 in size, kept in six bytes each: all their high 32 bits, then their low 16.

Reading a fixed factor from main memory is the largest part of a long product's time.
"""

from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.jit import (
    inlined,
    intrinsic,
    types,
)
from planecode.algorithms.kernels.lanewise import fma
from planecode.algorithms.kernels.prime.quads import QUAD, Vectors
from planecode.algorithms.kernels.vector import LANES, Pointer, Vector, VectorType, splat

PACKED_QUAD = QUAD * 6 // 8  # its size, in float64
_HIGHS, _LOWS, _WHOLES = (ir.VectorType(ir.IntType(bits), LANES) for bits in (32, 16, 64))
_FLOATS = ir.VectorType(ir.DoubleType(), LANES)


def _addresses(builder: Any, start: Any, k: Any) -> tuple[Any, Any]:
    lows = builder.gep(start, [k.type(QUAD // 2)])
    high, low = builder.bitcast(start, _HIGHS.as_pointer()), builder.bitcast(lows, _LOWS.as_pointer())
    return builder.gep(high, [k]), builder.gep(low, [k])


@intrinsic
def _load_parts(_: Any, start: Any, k: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        high, low = (builder.load(address, align=8) for address in _addresses(builder, *arguments))
        parts = builder.sitofp(high, _FLOATS), builder.sitofp(builder.zext(low, _HIGHS), _FLOATS)
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(VectorType(types.float64), 2)(start, types.intp), emit


@intrinsic
def store_packed(_: Any, start: Any, k: Any, value: Any) -> Any:
    """Vector k of the four."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        high, low = _addresses(builder, *arguments[:2])
        whole = builder.fptosi(arguments[2], _WHOLES)
        builder.store(builder.trunc(builder.ashr(whole, _WHOLES([16] * LANES)), _HIGHS), high, align=8)
        builder.store(builder.trunc(whole, _LOWS), low, align=8)
        return context.get_dummy_value()

    return types.none(start, types.intp, value), emit


@inlined
def _load(start: Pointer, k: int) -> Vector:
    high, low = _load_parts(start, k)
    return fma(high, splat(2.0**16), low)


@inlined
def load_packed(start: Pointer) -> Vectors:
    return _load(start, 0), _load(start, 1), _load(start, 2), _load(start, 3)
