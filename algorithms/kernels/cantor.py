"""The additive FFT on whole cosets of GF(16) or GF(256), with 16 vectors of bytes in registers.

In Cantor's basis s₁ = x² + x, s₂ = x⁴ + x, s₃ = x⁸ + x⁴ + x² + x, and s₄ = x¹⁶ + x, and s_(4+i) = s_i(s₄). So once a
polynomial is expanded in powers of s₄, a transform of 256 points is two rounds of the same one of 16, which takes
32 additions to change basis and 32 butterflies. The tables are those of `additive`, and no value's place is negative.
"""

from functools import cache
from typing import Any

from numba import types, uint8
from numba.core import cgutils
from numba.extending import intrinsic

from planecode.algorithms.kernels.additive import LENGTH, TWIDDLES, Array, Transforms, compiled, row_of, sweep
from planecode.algorithms.kernels.byte_paths import BYTES, LANES, apply_matrix, load_matrix
from planecode.algorithms.kernels.symbols import Vectors, fence, is_aligned, load, store, write_vector, zeros
from planecode.algorithms.kernels.vector import advance, pointer

_SIXTEEN = Vectors(16)
# (source, target) of each addition: expand in powers of s₂, then in powers of s₁ along both axes of the 4 × 4 result.
_CHANGE_OF_BASIS = [
    *((t, t - 6) for t in range(15, 7, -1)),
    *((t, t - 3) for t in (15, 14, 13, 12, 7, 6, 5, 4)),
    *((t, t - 4) for t in range(15, 7, -1)),
    *((t, t - 1) for t in range(15, 0, -1) if t & 2),
]
# (level from the top, block, low, high) of each butterfly.
_BUTTERFLIES = [
    (depth, t >> 4 - depth, t, t + (8 >> depth)) for depth in range(4) for t in range(16) if not t & 8 >> depth
]


def _transformer(backward: bool) -> Any:
    def transform(_: Any, sixteen: Any, heap: Any, node: Any, table: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            v, (_, twiddles, root, matrices) = cgutils.unpack_tuple(builder, arguments[0], 16), arguments
            for source, target in [] if backward else _CHANGE_OF_BASIS:
                v[target] = builder.xor(v[target], v[source])
            for depth, block, low, high in _BUTTERFLIES[:: -1 if backward else 1]:
                at = builder.add(builder.shl(root, root.type(depth)), root.type(block))
                twiddle = builder.zext(builder.load(builder.gep(twiddles, [at])), root.type)
                matrix = load_matrix(builder, table.dtype, matrices, twiddle)
                if backward:
                    v[high] = builder.xor(v[high], v[low])
                v[low] = builder.xor(v[low], apply_matrix(builder, matrix, v[high]))
                if not backward:
                    v[high] = builder.xor(v[high], v[low])
            for source, target in _CHANGE_OF_BASIS[::-1] if backward else []:
                v[target] = builder.xor(v[target], v[source])
            return cgutils.pack_array(builder, v)

        return sixteen(sixteen, heap, types.intp, table), emit

    return intrinsic(transform)


def _addresses(builder: Any, memory: Any, where: Any) -> list[Any]:
    """Sixteen vectors, a stride apart or at the places in a list."""
    if cgutils.is_pointer(where.type):
        offsets = [builder.load(builder.gep(where, [cgutils.intp_t(i)])) for i in range(16)]
    else:
        offsets = [builder.mul(where, where.type(i)) for i in range(16)]
    return [builder.bitcast(builder.gep(memory, [offset]), BYTES.as_pointer()) for offset in offsets]


@intrinsic
def _read(_: Any, memory: Any, where: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return cgutils.pack_array(builder, [builder.load(at, align=1) for at in _addresses(builder, *arguments)])

    return _SIXTEEN(memory, where), emit


def _writer(streaming: bool) -> Any:
    def write(_: Any, memory: Any, where: Any, sixteen: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            for i, at in enumerate(_addresses(builder, *arguments[:2])):
                write_vector(builder, builder.extract_value(arguments[2], i), at, streaming)

        return types.none(memory, where, sixteen), emit

    return intrinsic(write)


_forward, _backward, _write, _stream = _transformer(False), _transformer(True), _writer(False), _writer(True)


def _evaluate(sources: Array, targets: Array, scratch: Array, _: Array, tables: Any, streams: bool) -> None:
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work, table, size, blocks = (
        pointer(scratch),
        pointer(matrices),
        coefficient_places.shape[1],
        twiddles.shape[1] // 16,
    )
    for item in range(len(sources)):
        source, target = row_of(sources, item), row_of(targets, item)
        for job in range(len(jobs)):
            places, heap = row_of(coefficient_places, job), row_of(twiddles, jobs[job, TWIDDLES])
            for t in range(size):
                store(work, t * LANES, load(source, places[t]) if places[t] >= 0 else zeros(work))
            for index in range(len(sweeps)):
                sweep(work, jobs[job, LENGTH], row_of(sweeps, index), table)
            for column in range(16 if size > 16 else 0):
                at = advance(work, column * LANES)
                _write(at, 16 * LANES, _forward(_read(at, 16 * LANES), heap, 1, table))
            for block in range(blocks):
                values = _forward(
                    _read(advance(work, (16 * block & size - 1) * LANES), LANES), heap, blocks + block, table
                )
                places = advance(row_of(value_places, job), 16 * block)
                if streams and is_aligned(target):
                    _stream(target, places, values)
                else:
                    _write(target, places, values)
    fence()


def _interpolate(sources: Array, targets: Array, scratch: Array, _: Array, tables: Any, streams: bool) -> None:
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work, table, size, blocks = (
        pointer(scratch),
        pointer(matrices),
        coefficient_places.shape[1],
        twiddles.shape[1] // 16,
    )
    for item in range(len(sources)):
        source, target = row_of(sources, item), row_of(targets, item)
        for job in range(len(jobs)):
            places, heap = row_of(value_places, job), row_of(twiddles, jobs[job, TWIDDLES])
            for block in range(size // 16):
                values = _read(source, advance(places, 16 * block))
                _write(advance(work, 16 * block * LANES), LANES, _backward(values, heap, blocks + block, table))
            for column in range(16 if size > 16 else 0):
                at = advance(work, column * LANES)
                _write(at, 16 * LANES, _backward(_read(at, 16 * LANES), heap, 1, table))
            for index in range(len(sweeps) - 1, -1, -1):
                sweep(work, jobs[job, LENGTH], row_of(sweeps, index), table)
            places = row_of(coefficient_places, job)
            for t in range(jobs[job, LENGTH]):
                if places[t] >= 0:
                    store(target, places[t], load(work, t * LANES))


@cache
def cantor_transforms(path: str) -> Transforms:
    return compiled(_evaluate, _interpolate, path, (uint8,))
