"""Moving one- and two-byte symbols: by transposition, between shards and vectors, and by lists of places.

A *block* has 64 × 64 symbols, a *tile* is up to four blocks in a line, and a *band* is eight rows. A tile is transposed
in two passes, through the first-level cache, so that each holds only eight registers at a time.
"""

from typing import Any

import numpy as np
from llvmlite import ir

from planecode.algorithms.kernels.binary.byte_paths import BYTE, LANES
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES, at_address
from planecode.algorithms.kernels.binary.symbols import (
    fence,
    is_aligned,
    load_planes,
    store_planes,
    write_vector,
    zip_pieces,
)
from planecode.algorithms.kernels.jit import (
    UniTuple,
    boolean,
    inlined,
    int64,
    intrinsic,
    kernel,
    reads,
    types,
    uint32,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer, prefetch, stack_space

_REGISTER = ir.VectorType(BYTE, REGISTER_BYTES)
_GROUP = 16  # bytes of a register within which every CPU can shuffle single bytes quickly
Array = np.ndarray
_BLOCK = LANES * LANES
_TILE = 4 * LANES  # so many symbols of a long row are taken at once, since the caches fetch runs of lines best
_work_space = stack_space(LANES * _TILE + _BLOCK)


def _register(builder: Any, start: Any, index: int, stride: Any, part: int = 0) -> Any:
    first = builder.bitcast(builder.gep(start, [builder.mul(stride, stride.type(index))]), _REGISTER.as_pointer())
    return builder.gep(first, [stride.type(part)])


def _shuffled(builder: Any, registers: list[Any], unit: int, span: int) -> list[Any]:
    """Within each `span` bytes: the first pieces of `unit` bytes of all registers, then the second ones, and so on."""
    half = len(registers) // 2
    for _ in range(half.bit_length()):
        pairs = zip(registers[:half], registers[half:], strict=True)
        registers = [zipped for a, b in pairs for zipped in zip_pieces(builder, a, b, unit, span)]
    return registers


@intrinsic
def _weave_band(_: Any, source: Any, pitch: Any, work: Any, stride: Any) -> Any:
    """The first half of a transposition: interleave one register from each row of a band, into eight of `work`.

    Register i gets the i-th eighth of the columns of each group, with the eight symbols of a column side by side.
    """

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        rows = [builder.load(_register(builder, arguments[0], i, arguments[1]), align=1) for i in range(8)]
        for i, woven in enumerate(_shuffled(builder, rows, source.dtype.bitwidth // 8, _GROUP)):
            builder.store(woven, _register(builder, arguments[2], i, arguments[3]), align=1)

    return types.none(source, types.intp, work, types.intp), emit


def _joiner(streaming: bool) -> Any:
    def _join_bands(_: Any, work: Any, stride: Any, target: Any, pitch: Any) -> Any:
        """The second half: from one woven register of each of eight bands, to 64 symbols of some rows of `target`."""
        in_group = _GROUP * 8 // work.dtype.bitwidth
        groups = REGISTER_BYTES // _GROUP

        def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
            bands = [builder.load(_register(builder, arguments[0], i, arguments[1]), align=1) for i in range(8)]
            columns = [bands]
            if in_group == _GROUP:  # then a group holds two columns of eight bytes
                pairs = [zip_pieces(builder, bands[i], bands[i + 1], 8, _GROUP) for i in range(0, 8, 2)]
                columns = [[pair[half] for pair in pairs] for half in (0, 1)]
            for column, pieces in enumerate(columns):
                parts = [
                    _shuffled(builder, pieces[i : i + groups], _GROUP, REGISTER_BYTES)
                    for i in range(0, len(pieces), groups)
                ]
                for group in range(groups):
                    for index, part in enumerate(parts):
                        address = _register(builder, arguments[2], group * in_group + column, arguments[3], index)
                        write_vector(builder, part[group], address, streaming)

        return types.none(work, types.intp, target, types.intp), emit

    return intrinsic(_join_bands)


_join_bands = _joiner(streaming=False)
_stream_bands = _joiner(streaming=True)


@inlined
def _weave(source: Pointer, pitch: int, height: int, width: int, step: int, work: Pointer) -> None:
    """Weave every band of a tile into `work`. `step` symbols fill a register."""
    for top in range(0, height, 8):
        rows = advance(source, top * pitch)
        woven = advance(work, top * step)
        column = 0
        ahead = advance(rows, 8 * pitch) if top + 8 < height else advance(source, width)
        while column < width:
            if not column % LANES:
                for i in range(8):
                    prefetch(ahead, i * pitch + column)
            _weave_band(advance(rows, column), pitch, advance(woven, column * height), step)
            column += step


@inlined
def _join(work: Pointer, height: int, width: int, step: int, target: Pointer, pitch: int, streams: bool) -> None:
    """From a woven tile to the rows of its transpose."""
    for index in range(8 * width // step):
        column = (index >> 3) * step
        i = index & 7
        top = 0
        rows = advance(target, (column + i * 2 * step // REGISTER_BYTES) * pitch)
        woven = advance(work, column * height + i * step)
        while top < height:
            if streams:
                _stream_bands(advance(woven, top * step), 8 * step, advance(rows, top), pitch)
            else:
                _join_bands(advance(woven, top * step), 8 * step, advance(rows, top), pitch)
            top += LANES


@inlined
def _copy(source: Pointer, source_pitch: int, target: Pointer, target_pitch: int, height: int, width: int) -> None:
    """One block, or the part of it that lies within this height and width."""
    for row in range(min(height, LANES)):
        if width >= LANES:
            store_planes(target, row * target_pitch, load_planes(source, row * source_pitch))
        else:
            for i in range(width):
                target[row * target_pitch + i] = source[row * source_pitch + i]


@kernel(*(void(reads(s), writes(s), int64, UniTuple(int64, 4), boolean) for s in SYMBOLS))
def transpose(sources: Array, targets: Array, count: int, layout: Any, streams: bool) -> None:
    """Transpose `count` matrices that share each array equally. The padding of the target's rows is overwritten.

    The layout is the source's rows and columns, and the *pitch* of each side: the distance from one row to the next.
    If it `streams`, aligned blocks are written past the caches.
    """
    rows, columns, source_pitch, target_pitch = layout
    work = _work_space(pointer(targets))
    edge = advance(work, LANES * _TILE)  # a whole block that stands in for one that a matrix's edge cuts
    step = REGISTER_BYTES // sources.itemsize
    streams = streams and not target_pitch % LANES
    whole_rows = rows & -LANES
    whole_columns = columns & -LANES
    for item in range(count):
        source = advance(pointer(sources), item * (len(sources) // count))
        target = advance(pointer(targets), item * (len(targets) // count))
        top = 0
        while top < rows:
            height = max(min(whole_rows - top, _TILE), LANES) if columns == whole_columns < rows else LANES
            left = 0
            while left < columns:
                width = max(min(whole_columns - left, _TILE), LANES) if height == LANES and top < whole_rows else LANES
                block = advance(source, top * source_pitch + left)
                pitch = source_pitch
                if rows - top < LANES or source_pitch - left < LANES:
                    _copy(block, pitch, edge, LANES, rows - top, source_pitch - left)
                    block = edge
                    pitch = LANES
                _weave(block, pitch, height, width, step, work)
                block = advance(target, left * target_pitch + top)
                is_cut = columns - left < LANES or target_pitch - top < LANES
                to, pitch = (edge, LANES) if is_cut else (block, target_pitch)
                _join(work, height, width, step, to, pitch, streams and not is_cut and is_aligned(block))
                if is_cut:
                    _copy(edge, LANES, block, target_pitch, columns - left, target_pitch - top)
                left += width
            top += height
    if streams:
        fence()


@kernel(*(void(reads(int64), int64, int64, writes(s, 2), boolean) for s in SYMBOLS))
def move_strip(addresses: Array, first: int, width: int, vectors: Array, to_shards: bool) -> None:
    """Copy `width` columns of the shards at these addresses to `vectors`, or back. Its rows have a vector of each."""
    own = pointer(vectors)
    pitch = vectors.shape[1]
    for index in range(len(addresses)):
        shard = at_address(addresses[index], own)
        ahead = at_address(addresses[min(index + 8, len(addresses) - 1)], own)
        for at in range(0, width, LANES):
            prefetch(ahead, first + at)
            outer = advance(shard, first + at)
            inner = advance(own, at // LANES * pitch + index * LANES)
            _copy(inner if to_shards else outer, 0, outer if to_shards else inner, 0, 1, width - at)


_MOVES = [void(reads(s, 2), writes(s, 2), reads(uint32)) for s in SYMBOLS]


@kernel(*_MOVES)
def gather(source: Array, target: Array, places: Array) -> None:
    for item in range(len(source)):
        for i in range(len(places)):
            target[item, i] = source[item, places[i]]


@kernel(*_MOVES)
def scatter(source: Array, target: Array, places: Array) -> None:
    """The rest of the target becomes zero."""
    for item in range(len(source)):
        for i in range(target.shape[1]):
            target[item, i] = 0
        for i in range(len(places)):
            target[item, places[i]] = source[item, i]
