"""Products of polynomials over GF(2) that have 64 coefficients, one in each bit."""

from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.jit import (
    cgutils,
    inlined,
    intrinsic,
    types,
)
from planecode.algorithms.kernels.loading.cpu import cpu_features
from planecode.algorithms.kernels.vector import INDEX, WORD_LANES, Pointer, broadcast, load, shuffle

# Widest first: the CPU features that it needs, the limbs in its register, and LLVM's name for the instruction.
_INSTRUCTIONS = [
    ({"vpclmulqdq", "avx512f"}, 8, "llvm.x86.pclmulqdq.512"),
    ({"vpclmulqdq", "avx2"}, 4, "llvm.x86.pclmulqdq.256"),
    ({"pclmul"}, 2, "llvm.x86.pclmulqdq"),
]


def _by_shifts(builder: Any, a: Any, b: Any) -> Any:
    """For a CPU without the instruction."""
    lanes = a.type.count
    low = cgutils.alloca_once_value(builder, a.type(None))
    high = cgutils.alloca_once_value(builder, a.type(None))
    ones = a.type([1] * lanes)
    top = a.type([63] * lanes)
    with cgutils.for_range(builder, a.type.element(64)) as loop:
        up = broadcast(builder, loop.index, lanes)
        down = builder.sub(top, up)
        term = builder.and_(a, builder.ashr(builder.shl(b, down), top))
        builder.store(builder.xor(builder.load(low), builder.shl(term, up)), low)
        builder.store(builder.xor(builder.load(high), builder.lshr(builder.lshr(term, ones), down)), high)
    halves = builder.load(low), builder.load(high)
    even, odd = ([lane // 2 * 2 + lane % 2 * lanes + which for lane in range(lanes)] for which in (0, 1))
    return builder.xor(shuffle(builder, *halves, even), shuffle(builder, *halves, odd))


def _pair_sums(builder: Any, a: Any, b: Any, features: set[str], pairs: tuple[int, ...]) -> Any:
    """Products lane by lane, added up in part: low halves stand in the even lanes, and high halves in the odd ones."""
    usable = [(lanes, name) for needs, lanes, name in _INSTRUCTIONS if needs <= features and lanes <= a.type.count]
    if not usable:
        return _by_shifts(builder, a, b)
    lanes, name = usable[0]
    register = ir.VectorType(a.type.element, lanes)
    byte = ir.IntType(8)
    function = cgutils.get_or_insert_function(builder.module, ir.FunctionType(register, [register] * 2 + [byte]), name)
    total = register(None)
    for first in range(0, a.type.count, lanes):
        parts = [shuffle(builder, x, x, range(first, first + lanes)) for x in (a, b)]
        for which in pairs:
            total = builder.xor(total, builder.call(function, [*parts, byte(0x11 * which)]))
    return shuffle(builder, total, register(None), [min(lane, lanes) for lane in range(a.type.count)])


def _halves(context: Any, builder: Any, signature: Any, sums: Any) -> Any:
    while (lanes := sums.type.count // 2) > 1:
        sums = builder.xor(*(shuffle(builder, sums, sums, range(first, first + lanes)) for first in (0, lanes)))
    return context.make_tuple(builder, signature.return_type, [builder.extract_element(sums, INDEX(i)) for i in (1, 0)])


def products_with(features: Any) -> tuple[Any, Any]:
    """`product` and `dot`, for a CPU whose features a function gives."""

    @intrinsic
    def product(_: Any, a: Any, b: Any) -> Any:
        """The high and the low limb of a·b."""

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            zeros = ir.VectorType(ir.IntType(64), 2)(None)
            left, right = (builder.insert_element(zeros, x, INDEX(0)) for x in arguments)
            return _halves(context, builder, signature, _pair_sums(builder, left, right, features(), (0,)))

        return types.UniTuple(types.uint64, 2)(types.uint64, types.uint64), emit

    @intrinsic
    def pair_sums(_: Any, a: Any, b: Any) -> Any:
        return a(a, a), lambda context, builder, signature, x: _pair_sums(builder, x[0], x[1], features(), (0, 1))

    @inlined
    def dot(a: Pointer, b: Pointer, count: int) -> Any:
        """The high and the low limb of Σ aᵢ·bᵢ, for a positive `count` of terms that is a multiple of eight."""
        sums = pair_sums(load(a, 0), load(b, 0))
        for i in range(WORD_LANES, count, WORD_LANES):
            sums = xor(sums, pair_sums(load(a, i), load(b, i)))
        return _total(sums)

    return product, dot


@intrinsic
def xor(_: Any, a: Any, b: Any) -> Any:
    """Of two vectors."""
    return a(a, a), lambda context, builder, signature, x: builder.xor(*x)


@intrinsic
def _total(_: Any, sums: Any) -> Any:
    return types.UniTuple(types.uint64, 2)(sums), lambda context, builder, signature, x: _halves(
        context, builder, signature, x[0]
    )


product, dot = products_with(cpu_features)
