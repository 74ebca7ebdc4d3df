"""Moving one- and two-byte symbols: transposition in blocks of 64 × 64, and by lists of places."""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.registers import WIDTH, at_address
from planecode.algorithms.kernels.binary.symbols import fence, is_aligned, load_planes, prefetch, store_planes
from planecode.algorithms.kernels.binary.weaving import join_bands, stream_bands, weave_band
from planecode.algorithms.kernels.jit import (
    UniTuple,
    boolean,
    inlined,
    int64,
    kernel,
    reads,
    uint32,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
_BLOCK = LANES * LANES
_TILE = 4 * LANES  # symbols of a long row that are taken in one go, since the caches fetch runs of lines best
TRANSPOSE_WORK = LANES * _TILE + _BLOCK  # a half-done tile, and a whole block that stands in at a matrix's edge
# A result this large is not worth keeping in the cache. On AVX2, writing past it halved the speed of 4 MiB.
_STREAMING_SYMBOLS = 2**18 if WIDTH == LANES else 2**25


@inlined
def _weave(source: Pointer, pitch: int, height: int, width: int, step: int, work: Pointer) -> None:
    """`step` symbols fill a register."""
    for top in range(0, height, 8):
        rows, woven, column = advance(source, top * pitch), advance(work, top * step), 0
        ahead = advance(rows, 8 * pitch) if top + 8 < height else advance(source, width)
        while column < width:
            if not column % LANES:
                for i in range(8):
                    prefetch(ahead, i * pitch + column)
            weave_band(advance(rows, column), pitch, advance(woven, column * height), step)
            column += step


@inlined
def _join(work: Pointer, height: int, width: int, step: int, target: Pointer, pitch: int, streams: bool) -> None:
    for index in range(8 * width // step):
        column, i, top = (index >> 3) * step, index & 7, 0
        rows, woven = (
            advance(target, (column + i * 2 * step // WIDTH) * pitch),
            advance(work, column * height + i * step),
        )
        while top < height:
            if streams:
                stream_bands(advance(woven, top * step), 8 * step, advance(rows, top), pitch)
            else:
                join_bands(advance(woven, top * step), 8 * step, advance(rows, top), pitch)
            top += LANES


@inlined
def _copy(source: Pointer, source_pitch: int, target: Pointer, target_pitch: int, height: int, width: int) -> None:
    for row in range(min(height, LANES)):
        if width >= LANES:
            store_planes(target, row * target_pitch, load_planes(source, row * source_pitch))
        else:
            for i in range(width):
                target[row * target_pitch + i] = source[row * source_pitch + i]


@kernel(*(void(reads(s), writes(s), writes(s), int64, UniTuple(int64, 4), boolean) for s in SYMBOLS))
def transpose(sources: Array, targets: Array, scratch: Array, count: int, layout: Any, is_result: bool) -> None:
    """Transpose `count` matrices that share each array equally. The padding of the target's rows is overwritten."""
    rows, columns, source_pitch, target_pitch = layout
    work, edge, step = pointer(scratch), advance(pointer(scratch), LANES * _TILE), WIDTH // sources.itemsize
    streams = is_result and len(targets) >= _STREAMING_SYMBOLS and not target_pitch % LANES
    # Whole blocks can be read and written as far as these.
    most_rows, most_columns = rows & -LANES, columns & -LANES
    for item in range(count):
        source = advance(pointer(sources), item * (len(sources) // count))
        target, top = advance(pointer(targets), item * (len(targets) // count)), 0
        while top < rows:
            height = max(min(most_rows - top, _TILE), LANES) if columns == most_columns < rows else LANES
            left = 0
            while left < columns:
                width = max(min(most_columns - left, _TILE), LANES) if height == LANES and top < most_rows else LANES
                block, pitch = advance(source, top * source_pitch + left), source_pitch
                if rows - top < LANES or source_pitch - left < LANES:
                    _copy(block, pitch, edge, LANES, rows - top, source_pitch - left)
                    block, pitch = edge, LANES
                _weave(block, pitch, height, width, step, work)
                block = advance(target, left * target_pitch + top)
                is_cut = columns - left < LANES or target_pitch - top < LANES
                to, pitch = (edge, LANES) if is_cut else (block, target_pitch)
                _join(work, height, width, step, to, pitch, streams and not is_cut and is_aligned(block))
                if is_cut:
                    _copy(edge, LANES, block, target_pitch, columns - left, target_pitch - top)
                left += width
            top += height
    fence()


@kernel(*(void(reads(int64), int64, int64, writes(s, 2), boolean) for s in SYMBOLS))
def move_strip(addresses: Array, first: int, width: int, vectors: Array, to_shards: bool) -> None:
    """Between `width` columns of the shards at these addresses, and rows that each have one vector of every shard."""
    own, pitch = pointer(vectors), vectors.shape[1]
    for index in range(len(addresses)):
        shard, ahead = at_address(addresses[index], own), at_address(addresses[min(index + 8, len(addresses) - 1)], own)
        for at in range(0, width, LANES):
            prefetch(ahead, first + at)
            outer, inner = advance(shard, first + at), advance(own, at // LANES * pitch + index * LANES)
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
