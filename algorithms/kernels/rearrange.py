"""Moving one- and two-byte symbols: transposition in blocks of 64 × 64, and by lists of places."""

from typing import Any

import numpy as np
from numba import int64, uint32, void
from numba.types import UniTuple

from planecode.algorithms.kernels.byte_paths import LANES
from planecode.algorithms.kernels.jit import inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.symbols import load, load_planes, store, store_planes, zeros, zip_bytes, zip_groups

Array = np.ndarray
_BLOCK = LANES * LANES
_EDGE = 2 * _BLOCK  # where a row that ends in mid-vector is staged
TRANSPOSE_WORK = _EDGE + LANES


@inlined
def _weave(zipped: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    (first, third), (second, fourth) = zipped(a, c), zipped(b, d)
    return zipped(first, second) + zipped(third, fourth)


@inlined
def _weave_rows(work: Array, at: int) -> Any:
    a, b = load_planes(work, at), load_planes(work, at + 4 * LANES)
    return _weave(zip_bytes, a, b, load_planes(work, at + 8 * LANES), load_planes(work, at + 12 * LANES))


@inlined
def _read(source: Array, at: int, present: bool, width: int, work: Array) -> Any:
    if not present:
        return zeros(work)
    if width >= LANES:
        return load(source, at)
    for i in range(width):
        work[_EDGE + i] = source[np.uint64(at + i)]
    return load(work, _EDGE)


@inlined
def _write(target: Array, at: int, present: bool, width: int, work: Array, symbols: Any) -> None:
    if present and width >= LANES:
        store(target, at, symbols)
    elif present:
        store(work, _EDGE, symbols)
        for i in range(width):
            target[np.uint64(at + i)] = work[_EDGE + i]


@kernel(*(void(reads(s), writes(s), writes(s), int64, UniTuple(int64, 4)) for s in SYMBOLS))
def transpose(source: Array, target: Array, work: Array, count: int, layout: Any) -> None:
    """Transpose `count` matrices that share each array equally. The padding of the target's rows may be overwritten."""
    rows, columns, source_pitch, target_pitch = layout
    for item in range(count):
        for top in range(0, rows, LANES):
            for left in range(0, columns, LANES):
                at = item * (len(source) // count) + top * source_pitch + left
                height, width, step = rows - top, source_pitch - left, 16 * source_pitch
                # Rows i, i + 16, i + 32 and i + 48 trade groups of 16, which leaves four by four transpositions of 16².
                for i in range(16):
                    a = _read(source, at, i < height, width, work)
                    b = _read(source, at + step, i + 16 < height, width, work)
                    c = _read(source, at + 2 * step, i + 32 < height, width, work)
                    d = _read(source, at + 3 * step, i + 48 < height, width, work)
                    a, b, c, d = _weave(zip_groups, a, b, c, d)
                    store_planes(work, i * LANES, a)
                    store_planes(work, (i + 16) * LANES, b)
                    store_planes(work, (i + 32) * LANES, c)
                    store_planes(work, (i + 48) * LANES, d)
                    at += source_pitch
                for i in range(16):
                    a, b, c, d = _weave_rows(work, ((i & 12) * 4 + (i & 3)) * LANES)
                    store_planes(work, _BLOCK + 4 * i * LANES, a)
                    store_planes(work, _BLOCK + (4 * i + 1) * LANES, b)
                    store_planes(work, _BLOCK + (4 * i + 2) * LANES, c)
                    store_planes(work, _BLOCK + (4 * i + 3) * LANES, d)
                at = item * (len(target) // count) + left * target_pitch + top
                height, width = columns - left, target_pitch - top
                for i in range(16):
                    a, b, c, d = _weave_rows(work, _BLOCK + ((i & 12) * 4 + (i & 3)) * LANES)
                    _write(target, at, 4 * i < height, width, work, a)
                    _write(target, at + target_pitch, 4 * i + 1 < height, width, work, b)
                    _write(target, at + 2 * target_pitch, 4 * i + 2 < height, width, work, c)
                    _write(target, at + 3 * target_pitch, 4 * i + 3 < height, width, work, d)
                    at += 4 * target_pitch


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
