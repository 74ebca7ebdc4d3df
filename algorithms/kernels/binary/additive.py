"""Evaluation and interpolation of 64 polynomials at once: a change of basis, and the transforms of `butterflies`.

A *job* takes one vector of 64 symbols for each coefficient and gives one for each point. Tables say where in the
arrays those vectors lie; a negative place is a zero coefficient or an unwanted value. `fields.binary.subspaces` derives
the twiddles, and the *sweeps* and scales that change the basis.
"""

from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.kernels.binary.butterflies import (
    forward,
    from_planes,
    inverse,
    load_four,
    split_four,
    three_twiddles,
    to_planes,
)
from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES, factor, load_planes, zeros
from planecode.algorithms.kernels.binary.symbols import plus, store, store_planes, times
from planecode.algorithms.kernels.jit import Kernel, Tuple, boolean, inlined, int32, kernel, reads, uint16, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
# A job's row in `jobs`: its number of coefficients, the log of its transform's size (2 or more), its row of twiddles.
LENGTH, LEVELS, TWIDDLES = range(3)


@inlined
def row_of(matrix: Array, index: int) -> Pointer:
    return advance(pointer(matrix), index * matrix.shape[1])


@inlined
def _take(slot: Pointer, source: Pointer, place: int) -> None:
    if place >= 0:
        to_planes(slot, advance(source, place))
    else:
        for at in range(0, LANES, REGISTER_BYTES):
            store_planes(slot, at, zeros(slot))


@inlined
def _add(target: Pointer, term: Pointer) -> None:
    for at in range(0, LANES, REGISTER_BYTES):
        store_planes(target, at, plus(load_planes(target, at), load_planes(term, at)))


@inlined
def _add_multiple(target: Pointer, scale: Any, term: Pointer) -> None:
    for at in range(0, LANES, REGISTER_BYTES):
        store_planes(target, at, plus(load_planes(target, at), times(scale, load_planes(term, at))))


@inlined
def _sweep(work: Pointer, length: int, plan: Pointer, table: Pointer) -> None:
    """One step of a long division: in every block of 4·count coefficients, add a multiple of a run to a lower run."""
    count = plan[0]
    start = plan[1]
    distance = plan[2]
    multiple = plan[3]
    scale = factor(table, multiple, work)
    step = 0
    source = np.int64(start)
    while source < length:
        term = advance(work, source * LANES)
        target = advance(term, -distance * LANES)
        if multiple == 1:
            _add(target, term)
        else:
            _add_multiple(target, scale, term)
        step += 1
        source = start + step + 3 * (step & -count)


@inlined
def _rescale(work: Pointer, count: int, scales: Pointer, table: Pointer) -> None:
    for t in range(count):
        scale = factor(table, scales[t], work)
        slot = advance(work, t * LANES)
        for at in range(0, LANES, REGISTER_BYTES):
            store_planes(slot, at, times(scale, load_planes(slot, at)))


@inlined
def _put(target: Pointer, place: int, values: Any) -> None:
    if place >= 0:
        store(target, place, values)


@inlined
def _on_coset(work: Pointer, size: int, twiddles: Pointer, table: Pointer, places: Pointer, out: Pointer) -> None:
    """Values on one coset. The coefficients at the start of `work` are left as they are, for the next coset."""
    slots = work
    if size > 4:
        slots = advance(work, size * LANES)
        forward(slots, work, size, np.int64(4), twiddles, table)
    for t in range(0, size, 4):  # the last two levels write straight to the places
        three = three_twiddles(advance(twiddles, t), 1, table, work)
        first = places[t]
        second = places[t + 1]
        third = places[t + 2]
        fourth = places[t + 3]
        for at in range(0, LANES, REGISTER_BYTES):
            a, b, c, d = split_four(load_four(slots, t * LANES + at, LANES), three)
            _put(advance(out, at), first, a)
            _put(advance(out, at), second, b)
            _put(advance(out, at), third, c)
            _put(advance(out, at), fourth, d)


@inlined
def _from_first_values(work: Pointer, length: int, levels: int, twiddles: Pointer, table: Pointer) -> None:
    """Van der Hoeven's truncated inverse: `work` has `length` values, and then the coefficients known to be zero.

    Whole blocks of values are inverted as usual. Each level has at most one block that holds both kinds. Through those
    the known coefficients are first carried down, and then everything is carried up. A butterfly is two additions,
    each its own inverse, so both directions do one or both of them.
    """
    inverse(work, length, twiddles, table)
    for step in range(-levels, levels):
        goes_up = step >= 0
        half = 1 << (step if goes_up else ~step)
        values = length & 2 * half - 1
        if not values:
            continue
        start = length - values
        twiddle = factor(table, twiddles[start + half], work)
        low_is_values = values >= half
        for t in range(start if goes_up else start + (values & half - 1), start + half):
            low = advance(work, t * LANES)
            high = advance(low, half * LANES)
            if low_is_values:
                _add(high, low)
            if goes_up or not low_is_values:
                _add_multiple(low, twiddle, high)


def _evaluate(sources: Array, targets: Array, scratch: Array, scales: Array, tables: Any, streams: bool) -> None:
    """Run every job on every row of `sources`, into the same row of `targets`."""
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work = pointer(scratch)
    table = pointer(matrices)
    for item in range(len(sources)):
        source = row_of(sources, item)
        target = row_of(targets, item)
        for job in range(len(jobs)):
            length = jobs[job, LENGTH]
            size = 1 << jobs[job, LEVELS]
            places = row_of(coefficient_places, job)
            for t in range(size):
                _take(advance(work, t * LANES), source, places[t])
            for index in range(len(sweeps)):
                _sweep(work, length, row_of(sweeps, index), table)
            _rescale(work, min(length, len(scales)), pointer(scales), table)
            places = row_of(value_places, job)
            own_twiddles = row_of(twiddles, jobs[job, TWIDDLES])
            for first in range(0, value_places.shape[1], size):
                _on_coset(work, size, advance(own_twiddles, first), table, advance(places, first), target)


def _interpolate(
    sources: Array, targets: Array, scratch: Array, inverse_scales: Array, tables: Any, streams: bool
) -> None:
    """The inverse of `_evaluate`. A job reads as many values as it has coefficients: its first, which must exist."""
    jobs, coefficient_places, value_places, sweeps, twiddles, matrices = tables
    work = pointer(scratch)
    table = pointer(matrices)
    for item in range(len(sources)):
        source = row_of(sources, item)
        target = row_of(targets, item)
        for job in range(len(jobs)):
            length = np.int64(jobs[job, LENGTH])
            levels = jobs[job, LEVELS]
            places = row_of(value_places, job)
            for t in range(1 << levels):
                _take(advance(work, t * LANES), source, places[t] if t < length else -1)
            _from_first_values(work, length, levels, row_of(twiddles, jobs[job, TWIDDLES]), table)
            _rescale(work, min(length, len(inverse_scales)), pointer(inverse_scales), table)
            for index in range(len(sweeps) - 1, -1, -1):
                _sweep(work, length, row_of(sweeps, index), table)
            places = row_of(coefficient_places, job)
            for t in range(length):
                if places[t] >= 0:
                    from_planes(advance(target, places[t]), advance(work, t * LANES))


class TransformKernels(NamedTuple):
    evaluate: Kernel
    interpolate: Kernel


def tables_type(path: str) -> Any:
    return Tuple((*[writes(int32, 2)] * 4, writes(uint16, 2), writes(table_type(path))))


def compiled(evaluate: Kernel, interpolate: Kernel, path: str, symbols: tuple[Any, ...]) -> TransformKernels:
    tables = tables_type(path)
    signatures = [void(reads(s, 2), writes(s, 2), writes(s), reads(uint16), tables, boolean) for s in symbols]
    return TransformKernels(kernel(*signatures)(evaluate), kernel(*signatures)(interpolate))


@for_each_path
def transforms(path: str) -> TransformKernels:
    return compiled(_evaluate, _interpolate, path, SYMBOLS)
