"""The additive FFT on whole cosets of GF(16) or GF(256), as straight runs of code on byte vectors in registers.

In Cantor's basis s₁ = x² + x, s₂ = x⁴ + x, s₄ = x¹⁶ + x, and s_(4+i) = s_i(s₄). So once a polynomial is expanded in
powers of s₄, a transform of 256 points is two rounds of the same one of 16, which takes 32 additions to change basis
and 32 butterflies. The tables are those of `additive`, and no value's place is negative.
"""

from typing import Any

from llvmlite import ir

from planecode.algorithms.kernels.binary.additive import (
    LENGTH,
    TWIDDLES,
    Array,
    TransformKernels,
    compiled,
    row_of,
    tables_type,
)
from planecode.algorithms.kernels.binary.byte_paths import BYTE, BYTES, LANES, apply_matrix, for_each_path, load_matrix
from planecode.algorithms.kernels.binary.rearrange import transpose
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES
from planecode.algorithms.kernels.binary.symbols import fence, is_aligned, store, write_vector, zeros
from planecode.algorithms.kernels.jit import (
    Kernel,
    boolean,
    cgutils,
    inlined,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    uint8,
    void,
    writes,
)
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, prefetch


def _expansion(length: int, degree: int, step: int = 1) -> list[tuple[int, int]]:
    """(source, target) of the additions that expand in powers of x^degree + x, with coefficients `step` apart."""
    halves = [degree * step << k for k in reversed(range((length // (degree * step)).bit_length() - 1))]
    return [(t, t - h + h // degree) for h in halves for t in reversed(range(length)) if t & h]


# Powers of s₂, then powers of s₁ along both axes of the 4 × 4 result.
_CHANGE_OF_BASIS = [*_expansion(16, 4), *_expansion(16, 2, 4), *((t, t - 1) for t in reversed(range(16)) if t & 2)]
# (level from the top, low, high) of each butterfly. One half is finished before the other, which spares registers.
_BUTTERFLIES = sorted(
    ((depth, t, t + (8 >> depth)) for depth in range(4) for t in range(16) if not t & 8 >> depth),
    key=lambda butterfly: (butterfly[1] & -(16 >> butterfly[0]), butterfly),
)
_REGISTER = ir.VectorType(BYTE, REGISTER_BYTES).as_pointer()


def _add(builder: Any, v: Any, additions: list[tuple[int, int]]) -> None:
    for source, target in additions:
        v[target] = builder.xor(v[target], v[source])


def _address(builder: Any, memory: Any, where: Any, index: int, kind: Any = _REGISTER) -> Any:
    """`where` is a stride or a list of places."""
    if cgutils.is_pointer(where.type):
        offset = builder.load(builder.gep(where, [cgutils.intp_t(index)]))
    else:
        offset = builder.mul(where, where.type(index))
    return builder.bitcast(builder.gep(memory, [offset]), kind)


def _mover(length: int, backward: bool = False) -> Any:
    """Makes a map from coefficients at their places to their expansion in powers of s₄, in `work`, or `backward`.

    A negative place stands for `spare`, which is read as zeros or written and ignored.
    """

    def move(_: Any, memory: Any, places: Any, work: Any, spare: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            def ends(t: int) -> list[Any]:
                place = builder.load(builder.gep(arguments[1], [cgutils.intp_t(t)]))
                outside = builder.select(
                    cgutils.is_neg_int(builder, place), arguments[3], builder.gep(arguments[0], [place])
                )
                both = [
                    builder.bitcast(outside, BYTES.as_pointer()),
                    _address(builder, arguments[2], cgutils.intp_t(LANES), t, BYTES.as_pointer()),
                ]
                return both[::-1] if backward else both

            additions = _expansion(1 << (length - 1).bit_length(), 16)[:: -1 if backward else 1]
            for residue in range(15):  # additions stay within a class modulo 15, and one class fits the registers
                addresses = {t: ends(t) for t in range(residue, length, 15)}
                v = {t: builder.load(source, align=1) for t, (source, _) in addresses.items()}
                _add(builder, v, [pair for pair in additions if pair[0] in v])
                for t, (_, target) in addresses.items():
                    builder.store(v[t], target, align=1)

        return types.none(memory, places, work, spare), emit

    return intrinsic(move)


def _transformer(length: int, backward: bool = False, streaming: bool = False, on_columns: bool = False) -> Any:
    """Makes a transform between `length` coefficients, 8 to 16, and 16 values. It takes a vector of each.

    The round `on_columns` is the top four levels of a transform on all of GF(256). Its twiddles are 16 apart, and the
    first of each level is 0.
    """

    def transform(_: Any, target: Any, to: Any, source: Any, where: Any, twiddles: Any, table: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            def read(t: int) -> Any:
                return builder.load(_address(builder, arguments[2], arguments[3], t), align=1)

            def write(t: int) -> None:
                write_vector(builder, v[t], _address(builder, arguments[0], arguments[1], t), streaming)

            v = [None if backward else read(t) for t in range(length)]
            _add(builder, v, [] if backward else [pair for pair in _CHANGE_OF_BASIS if pair[0] < length])
            v += v[length - 8 : 8]  # a top butterfly whose upper input is zero only copies
            for depth, low, high in _BUTTERFLIES[::-1] if backward else _BUTTERFLIES[: length - 8] + _BUTTERFLIES[8:]:
                if backward and depth == 3:
                    v[low] = read(low)
                    v[high] = read(high)
                upper_half = (high & -(8 >> depth)) * (16 if on_columns else 1)
                twiddle = builder.load(builder.gep(arguments[4], [cgutils.intp_t(upper_half)]))
                _add(builder, v, [(low, high)] if backward else [])
                if not on_columns or low >> 4 - depth:
                    matrix = load_matrix(
                        builder, table.dtype, arguments[5], builder.zext(twiddle, cgutils.intp_t), REGISTER_BYTES
                    )
                    v[low] = builder.xor(v[low], apply_matrix(builder, matrix, v[high]))
                _add(builder, v, [] if backward else [(low, high)])
                for t in (low, high) if depth == 3 and not backward else ():
                    write(t)
            _add(builder, v, _CHANGE_OF_BASIS[::-1] if backward else [])
            for t in range(16 * backward):
                write(t)

        return types.none(target, to, source, where, twiddles, table), emit

    on_register = intrinsic(transform)

    @inlined
    def on_vector(target: Pointer, to: Any, source: Pointer, where: Any, twiddles: Pointer, table: Pointer) -> None:
        for part in range(0, LANES, REGISTER_BYTES):
            on_register(advance(target, part), to, advance(source, part), where, twiddles, table)

    return on_vector


@intrinsic
def _stream(_: Any, target: Any, place: Any, source: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        to, at = (
            builder.bitcast(p, BYTES.as_pointer()) for p in (builder.gep(arguments[0], [arguments[1]]), arguments[2])
        )
        write_vector(builder, builder.load(at, align=1), to, streaming=True)

    return types.none(target, types.intp, source), emit


_expand_16, _expand_128, _expand_160, _expand_256 = map(_mover, (16, 128, 160, 256))
_collect_16 = _mover(16, backward=True)
_collect_256 = _mover(256, backward=True)
_start_8, _start_10, _start_16 = (_transformer(length, on_columns=True) for length in (8, 10, 16))
_values = _transformer(16)
_coefficients = _transformer(16, backward=True)
_finish = _transformer(16, backward=True, on_columns=True)
_stream_values = _transformer(16, streaming=True)
_ROW = 16 * LANES


@inlined
def _on_columns(transform: Any, work: Pointer, columns: int, twiddles: Pointer, table: Pointer) -> None:
    """There are always 16 columns. If LLVM knew, it would unroll this loop until it outgrew the instruction cache."""
    for column in range(0, columns * LANES, LANES):
        transform(advance(work, column), _ROW, advance(work, column), _ROW, twiddles, table)


def _evaluate(sources: Array, targets: Array, scratch: Array, scales: Array, tables: Any, streams: bool) -> None:
    jobs, coefficient_places, value_places, _, twiddles, matrices = tables
    size = coefficient_places.shape[1]
    blocks = twiddles.shape[1] // 16
    work = pointer(scratch)
    table = pointer(matrices)
    zero = advance(pointer(scratch), size * LANES)
    store(zero, 0, zeros(work))
    for item in range(len(sources)):
        source = row_of(sources, item)
        target = row_of(targets, item)
        for job in range(len(jobs)):
            places = row_of(coefficient_places, job)
            own_twiddles = row_of(twiddles, jobs[job, TWIDDLES])
            if size == 16:
                _expand_16(source, places, work, zero)
            elif jobs[job, LENGTH] <= 128:
                _expand_128(source, places, work, zero)
                _on_columns(_start_8, work, blocks, own_twiddles, table)
            elif jobs[job, LENGTH] <= 160:
                _expand_160(source, places, work, zero)
                _on_columns(_start_10, work, blocks, own_twiddles, table)
            else:
                _expand_256(source, places, work, zero)
                _on_columns(_start_16, work, blocks, own_twiddles, table)
            for block in range(blocks):
                row = advance(work, block * _ROW * (size > 16))
                places = advance(row_of(value_places, job), 16 * block)
                if not (streams and is_aligned(target)):
                    _values(target, places, row, LANES, advance(own_twiddles, 16 * block), table)
                elif REGISTER_BYTES == LANES:
                    _stream_values(target, places, row, LANES, advance(own_twiddles, 16 * block), table)
                else:  # streaming is slow unless a whole cache line is written at once
                    _values(advance(zero, LANES), LANES, row, LANES, advance(own_twiddles, 16 * block), table)
                    for t in range(16):
                        _stream(target, places[t], advance(zero, (t + 1) * LANES))
    fence()


def _interpolate(sources: Array, targets: Array, scratch: Array, scales: Array, tables: Any, streams: bool) -> None:
    jobs, coefficient_places, value_places, _, twiddles, matrices = tables
    size = coefficient_places.shape[1]
    blocks = twiddles.shape[1] // 16
    work = pointer(scratch)
    table = pointer(matrices)
    unwanted = advance(pointer(scratch), size * LANES)
    for item in range(len(sources)):
        source = row_of(sources, item)
        target = row_of(targets, item)
        for job in range(len(jobs)):
            own_twiddles = row_of(twiddles, jobs[job, TWIDDLES])
            for block in range(size // 16):
                # The CPU cannot foresee the order of the reads, so prefetch the next row of the caller's.
                for line in range(0, _ROW if item + 1 < len(sources) else 0, LANES):
                    prefetch(source, sources.shape[1] + job * size * LANES + block * _ROW + line)
                places = advance(row_of(value_places, job), 16 * block)
                _coefficients(
                    advance(work, block * _ROW), LANES, source, places, advance(own_twiddles, 16 * block), table
                )
            if size == 16:
                _collect_16(target, row_of(coefficient_places, job), work, unwanted)
            else:
                _on_columns(_finish, work, blocks, own_twiddles, table)
                _collect_256(target, row_of(coefficient_places, job), work, unwanted)


@for_each_path
def cantor_transforms(path: str) -> TransformKernels:
    return compiled(_evaluate, _interpolate, path, (uint8,))


@for_each_path
def cantor_encoder(path: str) -> Kernel:
    evaluate = cantor_transforms(path).evaluate

    def encode_in_lanes(
        messages: Array,
        words: Array,
        work: Array,
        outer: Array,
        inner: Array,
        pieces: int,
        across: Any,
        along: Any,
        streams: bool,
    ) -> None:
        """Both rounds of transforms, `across` the x's and `along` the fibres, on 64 messages at a time.

        The second runs in equal pieces, so that each one's values are transposed while they are in the cache. Its
        places count from the start of the piece.
        """
        k = messages.shape[1]
        n = words.shape[1]
        sources = messages.reshape(-1)
        targets = words.reshape(-1)
        jobs, coefficient_places, value_places, sweeps, twiddles, matrices = along
        size = len(jobs) // pieces
        length = n // pieces
        unscaled = twiddles[0, :0]
        for first in range(0, len(messages), LANES):
            count = min(LANES, len(messages) - first)
            transpose(sources[first * k :], outer[0], 1, (count, k, k, LANES), False)
            evaluate(outer, inner, work, unscaled, across, False)
            for piece in range(pieces):
                start = piece * size
                stop = (piece + 1) * size
                some = jobs[start:stop], coefficient_places[start:stop], value_places[start:stop]
                evaluate(inner, outer, work, unscaled, (some[0], some[1], some[2], sweeps, twiddles, matrices), False)
                transpose(outer[0], targets[first * n + piece * length :], 1, (length, count, LANES, n), streams)

    rows = writes(uint8, 2)
    tables = tables_type(path)
    return kernel(void(reads(uint8, 2), rows, writes(uint8), rows, rows, int64, tables, tables, boolean))(
        encode_in_lanes
    )
