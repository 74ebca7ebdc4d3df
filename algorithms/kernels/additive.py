"""The additive FFT over GF(2^m) (Lin, Chung and Han, 2014), on 64 polynomials at once.

A *job* takes one vector of 64 symbols for each coefficient and gives one for each point. Tables say where in the
arrays those vectors lie; a negative place is a zero coefficient or an unwanted value. `fields.subspaces` derives the
sweeps, scales and twiddles.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import int32, uint16, void
from numba.types import Tuple

from planecode.algorithms.kernels.byte_paths import LANES, table_type
from planecode.algorithms.kernels.jit import Kernel, inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.symbols import factor, load, load_planes, plus, store, store_planes, times, zeros

Array = np.ndarray
# A job's row in `jobs`: its number of coefficients, the log of its transform's size (2 or more), its row of twiddles.
LENGTH, LEVELS, TWIDDLES = range(3)


@inlined
def _sweep(work: Array, length: int, sweeps: Array, index: int, table: Array) -> None:
    """One step of a long division: in every block of 4·count coefficients, add a multiple of a run to a lower run."""
    count, start, distance, multiple = sweeps[index, 0], sweeps[index, 1], sweeps[index, 2], sweeps[index, 3]
    scale, step, source = factor(table, multiple, work), 0, np.int64(start)
    while source < length:
        term, target = load_planes(work, source * LANES), (source - distance) * LANES
        store_planes(work, target, plus(load_planes(work, target), term if multiple == 1 else times(scale, term)))
        step += 1
        source = start + step + 3 * (step & -count)


@inlined
def _rescale(work: Array, length: int, scales: Array, table: Array) -> None:
    for t in range(min(length, len(scales))):
        store_planes(work, t * LANES, times(factor(table, scales[t], work), load_planes(work, t * LANES)))


@inlined
def _butterfly(low: Any, high: Any, twiddle: Any) -> Any:
    low = plus(low, times(twiddle, high))
    return low, plus(low, high)


@inlined
def _twiddles_of_four(twiddles: Array, node: int, table: Array, work: Array) -> Any:
    at = np.uint64(node)
    left, right = twiddles[at + at], twiddles[at + at + np.uint64(1)]
    return factor(table, twiddles[at], work), factor(table, left, work), factor(table, right, work)


@inlined
def _two_levels(work: Array, at: int, step: int, twiddles: Any) -> Any:
    a, c = _butterfly(load_planes(work, at), load_planes(work, at + 2 * step), twiddles[0])
    b, d = _butterfly(load_planes(work, at + step), load_planes(work, at + 3 * step), twiddles[0])
    return _butterfly(a, b, twiddles[1]) + _butterfly(c, d, twiddles[2])


@inlined
def _put(target: Array, base: int, place: int, values: Any) -> None:
    if place >= 0:
        store(target, base + place, values)


@inlined
def _on_coset(work: Array, levels: int, root: int, twiddles: Array, table: Array, places: Array, target: Array, base: int) -> None:
    """Values on one coset. The coefficients in the first half of `work` are left as they are, for the next coset."""
    size = 1 << levels
    source, spare, span = 0, size * LANES, size
    if levels & 1:
        span //= 2
        twiddle = factor(table, twiddles[root], work)
        for at in range(0, span * LANES, LANES):
            low, high = _butterfly(load_planes(work, at), load_planes(work, at + span * LANES), twiddle)
            store_planes(work, spare + at, low)
            store_planes(work, spare + at + span * LANES, high)
        source, root = spare, 2 * root
    while span > 4:
        step = span // 4 * LANES
        for block in range(size // span):
            three = _twiddles_of_four(twiddles, root + block, table, work)
            for i in range(span // 4):
                at = (block * span + i) * LANES
                a, b, c, d = _two_levels(work, source + at, step, three)
                store_planes(work, spare + at, a)
                store_planes(work, spare + at + step, b)
                store_planes(work, spare + at + 2 * step, c)
                store_planes(work, spare + at + 3 * step, d)
        source, root, span = spare, 4 * root, span // 4
    for block in range(size // 4):
        three = _twiddles_of_four(twiddles, root + block, table, work)
        a, b, c, d = _two_levels(work, source + 4 * block * LANES, LANES, three)
        _put(target, base, places[4 * block], a)
        _put(target, base, places[4 * block + 1], b)
        _put(target, base, places[4 * block + 2], c)
        _put(target, base, places[4 * block + 3], d)


def _evaluate(source: Array, target: Array, work: Array, scales: Array, tables: Any) -> None:
    """Run every job on every row of `source`, into the same row of `target`."""
    jobs, coefficient_places, value_places, sweeps, twiddles, table = tables
    points = value_places.shape[1]
    for item in range(len(source)):
        for job in range(len(jobs)):
            length, levels = np.int64(jobs[job, LENGTH]), np.int64(jobs[job, LEVELS])
            for t in range(1 << levels):
                place = coefficient_places[job, t]
                store_planes(work, t * LANES, load(source, item * source.shape[1] + place) if place >= 0 else zeros(work))
            for index in range(len(sweeps)):
                _sweep(work, length, sweeps, index, table)
            _rescale(work, length, scales, table)
            for coset in range(points >> levels):
                root, places = (points >> levels) + coset, value_places[job, coset << levels :]
                _on_coset(work, levels, root, twiddles[jobs[job, TWIDDLES]], table, places, target, item * target.shape[1])


def _interpolate(source: Array, target: Array, work: Array, inverse_scales: Array, tables: Any) -> None:
    """The inverse of `_evaluate`, from each job's first coset, none of whose places is negative."""
    jobs, coefficient_places, value_places, sweeps, twiddles, table = tables
    for item in range(len(source)):
        for job in range(len(jobs)):
            length, levels = np.int64(jobs[job, LENGTH]), np.int64(jobs[job, LEVELS])
            for t in range(1 << levels):
                store_planes(work, t * LANES, load(source, item * source.shape[1] + value_places[job, t]))
            for level in range(levels):
                step, first = LANES << level, value_places.shape[1] >> level + 1
                for block in range(1 << levels - level - 1):
                    twiddle = factor(table, twiddles[jobs[job, TWIDDLES], first + block], work)
                    for i in range(1 << level):
                        at = 2 * block * step + i * LANES
                        low = load_planes(work, at)
                        high = plus(low, load_planes(work, at + step))
                        store_planes(work, at, plus(low, times(twiddle, high)))
                        store_planes(work, at + step, high)
            _rescale(work, length, inverse_scales, table)
            for index in range(len(sweeps) - 1, -1, -1):
                _sweep(work, length, sweeps, index, table)
            for t in range(length):
                _put(target, item * target.shape[1], coefficient_places[job, t], load_planes(work, t * LANES))


class Transforms(NamedTuple):
    evaluate: Kernel
    interpolate: Kernel


@cache
def transforms(path: str) -> Transforms:
    tables = Tuple((*[writes(int32, 2)] * 4, writes(uint16, 2), writes(table_type(path))))
    signatures = [void(reads(s, 2), writes(s, 2), writes(s), reads(uint16), tables) for s in SYMBOLS]
    return Transforms(kernel(*signatures)(_evaluate), kernel(*signatures)(_interpolate))
