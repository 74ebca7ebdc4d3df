"""Moving one- and two-byte symbols: transposition in blocks of 64 × 64, and by lists of places."""

from typing import Any

import numpy as np
from numba import boolean, int64, uint32, void
from numba.types import UniTuple

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.symbols import (
    fence,
    is_aligned,
    load,
    load_planes,
    prefetch,
    store,
    store_planes,
    stream,
    zip_bytes,
    zip_groups,
)
from planecode.algorithms.kernels.jit import inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
_BLOCK = LANES * LANES
TRANSPOSE_WORK = 2 * _BLOCK  # a half-done block, and a whole one that stands in at a matrix's edge
STREAMING_SYMBOLS = 2**18  # a result this large is not worth keeping in the cache


@inlined
def _weave(zipped: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    (first, third), (second, fourth) = zipped(a, c), zipped(b, d)
    return zipped(first, second) + zipped(third, fourth)


@inlined
def _weave_rows(source: Pointer, at: int, step: int) -> Any:
    a, b = load(source, at), load(source, at + step)
    return _weave(zip_bytes, a, b, load(source, at + 2 * step), load(source, at + 3 * step))


@inlined
def _keep(work: Pointer, at: int, four: Any) -> None:
    store_planes(work, at, four[0])
    store_planes(work, at + 4 * LANES, four[1])
    store_planes(work, at + 8 * LANES, four[2])
    store_planes(work, at + 12 * LANES, four[3])


@inlined
def _transpose_squares(source: Pointer, pitch: int, ahead: int, work: Pointer) -> None:
    """Transpose the sixteen 16 × 16 squares of a block. Row i of the g-th band of 16 rows becomes vector 4i + g."""
    for band in range(4):
        at, step, to = 16 * band * pitch, 4 * pitch, band * LANES
        for i in range(16):
            prefetch(source, at + i * pitch + ahead)
        a, b = _weave_rows(source, at, step), _weave_rows(source, at + pitch, step)
        c, d = _weave_rows(source, at + 2 * pitch, step), _weave_rows(source, at + 3 * pitch, step)
        _keep(work, to, _weave(zip_bytes, a[0], b[0], c[0], d[0]))
        _keep(work, to + 16 * LANES, _weave(zip_bytes, a[1], b[1], c[1], d[1]))
        _keep(work, to + 32 * LANES, _weave(zip_bytes, a[2], b[2], c[2], d[2]))
        _keep(work, to + 48 * LANES, _weave(zip_bytes, a[3], b[3], c[3], d[3]))


@inlined
def _trade_squares(work: Pointer, write: Any, target: Pointer, pitch: int) -> None:
    for i in range(16):
        a, b = load_planes(work, 4 * i * LANES), load_planes(work, (4 * i + 1) * LANES)
        c, d = load_planes(work, (4 * i + 2) * LANES), load_planes(work, (4 * i + 3) * LANES)
        a, b, c, d = _weave(zip_groups, a, b, c, d)
        write(target, i * pitch, a)
        write(target, (i + 16) * pitch, b)
        write(target, (i + 32) * pitch, c)
        write(target, (i + 48) * pitch, d)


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
    work, edge = pointer(scratch), advance(pointer(scratch), _BLOCK)
    streams = is_result and len(targets) >= STREAMING_SYMBOLS and not target_pitch % LANES
    for item in range(count):
        source = advance(pointer(sources), item * (len(sources) // count))
        target = advance(pointer(targets), item * (len(targets) // count))
        for top in range(0, rows, LANES):
            for left in range(0, columns, LANES):
                block, pitch = advance(source, top * source_pitch + left), source_pitch
                if rows - top < LANES or source_pitch - left < LANES:
                    _copy(block, pitch, edge, LANES, rows - top, source_pitch - left)
                    block, pitch = edge, LANES
                _transpose_squares(block, pitch, LANES if columns > LANES else LANES * pitch, work)
                block = advance(target, left * target_pitch + top)
                if columns - left < LANES or target_pitch - top < LANES:
                    _trade_squares(work, store, edge, LANES)
                    _copy(edge, LANES, block, target_pitch, columns - left, target_pitch - top)
                elif streams and is_aligned(block):
                    _trade_squares(work, stream, block, target_pitch)
                else:
                    _trade_squares(work, store, block, target_pitch)
    fence()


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
