"""The additive FFT over GF(2^m) (Lin, Chung and Han, 2014), on 64 polynomials at once.

A *job* takes one vector of 64 symbols for each coefficient and gives one for each point. Tables say where in the
arrays those vectors lie; a negative place is a zero coefficient or an unwanted value. `fields.subspaces` derives the
sweeps, scales and twiddles.
"""

from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import (
    factor,
    load,
    load_planes,
    plus,
    store,
    store_planes,
    times,
    zeros,
)
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    boolean,
    inlined,
    int32,
    kernel,
    reads,
    uint16,
    void,
    writes,
)
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
# A job's row in `jobs`: its number of coefficients, the log of its transform's size (2 or more), its row of twiddles.
LENGTH, LEVELS, TWIDDLES = range(3)


@inlined
def row_of(matrix: Array, index: int) -> Pointer:
    return advance(pointer(matrix), index * matrix.shape[1])


@inlined
def _sweep(work: Pointer, length: int, plan: Pointer, table: Pointer) -> None:
    """One step of a long division: in every block of 4·count coefficients, add a multiple of a run to a lower run."""
    count, start, distance, multiple = plan[0], plan[1], plan[2], plan[3]
    scale, step, source = factor(table, multiple, work), 0, np.int64(start)
    while source < length:
        term, target = load_planes(work, source * LANES), (source - distance) * LANES
        store_planes(work, target, plus(load_planes(work, target), term if multiple == 1 else times(scale, term)))
        step += 1
        source = start + step + 3 * (step & -count)


@inlined
def _rescale(work: Pointer, count: int, scales: Pointer, table: Pointer) -> None:
    for t in range(count):
        store_planes(work, t * LANES, times(factor(table, scales[t], work), load_planes(work, t * LANES)))


@inlined
def _butterfly(low: Any, high: Any, twiddle: Any) -> Any:
    low = plus(low, times(twiddle, high))
    return low, plus(low, high)


@inlined
def _twiddles_of_four(twiddles: Pointer, node: int, table: Pointer, work: Pointer) -> Any:
    left, right = twiddles[2 * node], twiddles[2 * node + 1]
    return factor(table, twiddles[node], work), factor(table, left, work), factor(table, right, work)


@inlined
def _two_levels(work: Pointer, at: int, step: int, twiddles: Any) -> Any:
    a, c = _butterfly(load_planes(work, at), load_planes(work, at + 2 * step), twiddles[0])
    b, d = _butterfly(load_planes(work, at + step), load_planes(work, at + 3 * step), twiddles[0])
    return _butterfly(a, b, twiddles[1]) + _butterfly(c, d, twiddles[2])


@inlined
def _put(target: Pointer, place: int, values: Any) -> None:
    if place >= 0:
        store(target, place, values)


@inlined
def _on_coset(
    work: Pointer, levels: int, root: int, twiddles: Pointer, table: Pointer, places: Pointer, out: Pointer
) -> None:
    """Values on one coset. The coefficients at the start of `work` are left as they are, for the next coset."""
    size = 1 << levels
    source, spare, blocks, span = work, advance(work, size * LANES), 1, size
    if levels & 1:
        blocks, span = 2, span >> 1
        twiddle = factor(table, twiddles[root], work)
        for i in range(span):
            low, high = _butterfly(load_planes(work, i * LANES), load_planes(work, (i + span) * LANES), twiddle)
            store_planes(spare, i * LANES, low)
            store_planes(spare, (i + span) * LANES, high)
        source = spare
    while span > 4:
        step = (span >> 2) * LANES
        for block in range(blocks):
            three = _twiddles_of_four(twiddles, root * blocks + block, table, work)
            for i in range(span >> 2):
                at = (block * span + i) * LANES
                a, b, c, d = _two_levels(source, at, step, three)
                store_planes(spare, at, a)
                store_planes(spare, at + step, b)
                store_planes(spare, at + 2 * step, c)
                store_planes(spare, at + 3 * step, d)
        source, blocks, span = spare, 4 * blocks, span >> 2
    for block in range(blocks):
        three = _twiddles_of_four(twiddles, root * blocks + block, table, work)
        a, b, c, d = _two_levels(source, 4 * block * LANES, LANES, three)
        _put(out, places[4 * block], a)
        _put(out, places[4 * block + 1], b)
        _put(out, places[4 * block + 2], c)
        _put(out, places[4 * block + 3], d)


@inlined
def _undo(block: Pointer, half: int, first: int, twiddle: Any, on_high: bool, on_low: bool) -> None:
    """Either or both steps of a block's inverse butterflies, from the `first` on. Each step is its own inverse."""
    for i in range(first, half):
        low, high = load_planes(block, i * LANES), load_planes(block, (i + half) * LANES)
        if on_high:
            high = plus(low, high)
            store_planes(block, (i + half) * LANES, high)
        if on_low:
            store_planes(block, i * LANES, plus(low, times(twiddle, high)))


@inlined
def _from_first_values(work: Pointer, length: int, levels: int, twiddles: Pointer, points: int, table: Pointer) -> None:
    """Van der Hoeven's truncated inverse: `work` has `length` values, and then the coefficients known to be zero.

    Whole blocks of values are inverted as usual. Along the blocks that hold both kinds, the known coefficients go
    down, and then all of them come up.
    """
    for level in range(levels):
        for block in range(length >> level + 1):
            twiddle = factor(table, twiddles[(points >> level + 1) + block], work)
            _undo(advance(work, block * LANES << level + 1), 1 << level, 0, twiddle, True, True)
    for step in range(-levels, levels):
        level = step if step >= 0 else ~step
        half, block, values = 1 << level, length >> level + 1, length & (2 << level) - 1
        if values:
            twiddle, in_high = factor(table, twiddles[(points >> level + 1) + block], work), values >= half
            first = 0 if step >= 0 else values & half - 1
            _undo(advance(work, block * LANES << level + 1), half, first, twiddle, in_high, step >= 0 or not in_high)


def _evaluate(sources: Array, targets: Array, scratch: Array, scales: Array, tables: Any, streams: bool) -> None:
    """Run every job on every row of `sources`, into the same row of `targets`."""
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work, table = pointer(scratch), pointer(matrices)
    for item in range(len(sources)):
        source, target = row_of(sources, item), row_of(targets, item)
        for job in range(len(jobs)):
            length, levels, places = jobs[job, LENGTH], jobs[job, LEVELS], row_of(coefficient_places, job)
            for t in range(1 << levels):
                store_planes(work, t * LANES, load(source, places[t]) if places[t] >= 0 else zeros(work))
            for index in range(len(sweeps)):
                _sweep(work, length, row_of(sweeps, index), table)
            _rescale(work, min(length, len(scales)), pointer(scales), table)
            cosets, heap = value_places.shape[1] >> levels, row_of(twiddles, jobs[job, TWIDDLES])
            for coset in range(cosets):
                places = advance(row_of(value_places, job), coset << levels)
                _on_coset(work, levels, cosets + coset, heap, table, places, target)


def _interpolate(
    sources: Array, targets: Array, scratch: Array, inverse_scales: Array, tables: Any, streams: bool
) -> None:
    """The inverse of `_evaluate`, from as many of a job's first values as it has coefficients. They are all there."""
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work, table = pointer(scratch), pointer(matrices)
    for item in range(len(sources)):
        source, target = row_of(sources, item), row_of(targets, item)
        for job in range(len(jobs)):
            length, levels, places = jobs[job, LENGTH], jobs[job, LEVELS], row_of(value_places, job)
            for t in range(1 << levels):
                store_planes(work, t * LANES, load(source, places[t]) if t < length else zeros(work))
            _from_first_values(work, length, levels, row_of(twiddles, jobs[job, TWIDDLES]), twiddles.shape[1], table)
            _rescale(work, min(length, len(inverse_scales)), pointer(inverse_scales), table)
            for index in range(len(sweeps) - 1, -1, -1):
                _sweep(work, length, row_of(sweeps, index), table)
            places = row_of(coefficient_places, job)
            for t in range(length):
                _put(target, places[t], load_planes(work, t * LANES))


class Transforms(NamedTuple):
    evaluate: Kernel
    interpolate: Kernel


def tables_type(path: str) -> Any:
    return Tuple((*[writes(int32, 2)] * 4, writes(uint16, 2), writes(table_type(path))))


def compiled(evaluate: Kernel, interpolate: Kernel, path: str, symbols: tuple[Any, ...]) -> Transforms:
    tables = tables_type(path)
    signatures = [void(reads(s, 2), writes(s, 2), writes(s), reads(uint16), tables, boolean) for s in symbols]
    return Transforms(kernel(*signatures)(evaluate), kernel(*signatures)(interpolate))


@for_each_path
def transforms(path: str) -> Transforms:
    return compiled(_evaluate, _interpolate, path, SYMBOLS)
