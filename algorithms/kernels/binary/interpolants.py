"""Kötter's interpolation a fibre at a time, and long division on a curve, over GF(2^m) for m ≤ 16."""

from typing import NamedTuple

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, times, zeros
from planecode.algorithms.kernels.jit import Kernel, helper, inlined, int64, kernel, reads, uint32, void, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
SLACK = 4 * LANES  # zeros that must follow a row, since vectors run past its end
_TILE = 2 * LANES


@inlined
def _whole(count: int) -> int:
    return (count + LANES - 1) // LANES * LANES


@inlined
def _add_multiple(target: Pointer, source: Pointer, count: int, scalar: int, table: Pointer) -> None:
    scale = factor(table, scalar, target)
    for at in range(0, count, LANES):
        store(target, at, plus(load(target, at), times(scale, load(source, at))))


@helper
def _evaluate(row: Pointer, length: int, m: int, x: int, out: Pointer, table: Pointer, log: Array, exp: Array) -> None:
    """The m interleaved polynomials of a row at x. Horner's rule takes enough coefficients at once to fill a vector."""
    block = m
    power = np.int64(x)
    while block < LANES:
        block = 2 * block
        power = np.int64(exp[2 * log[power]])
    scale = factor(table, power, out)
    for lane in range(0, block, LANES):
        total = zeros(out)
        for at in range((length - 1) // block * block + lane, -1, -block):
            total = plus(times(scale, total), load(row, at))
        store(out, lane, total)
    scale = factor(table, x, out)
    for at in range(block - 2 * m, -1, -m):  # the lanes past m overwrite only entries that were already used
        store(out, at, plus(load(out, at), times(scale, load(out, at + m))))


@helper
def _eliminate(work: Array, size: int, weights: Array, pivots: Array, table: Pointer, log: Array, exp: Array) -> int:
    """Clear the first `size` columns, each by its lightest row. A row's second half records the pivots' multiples."""
    m, width = work.shape
    count = 0
    is_free = np.ones(len(work), np.bool_)
    for column in range(size):
        pivot = -1
        for i in range(m):
            if is_free[i] and work[i, column] and (pivot < 0 or weights[i] < weights[pivot]):
                pivot = i
        if pivot < 0:
            continue
        is_free[pivot] = False
        pivots[count] = pivot
        work[pivot, width // 2 + count] = 1
        count += 1
        inverse = len(log) - 1 - np.int64(log[work[pivot, column]])
        source = advance(pointer(work), pivot * width)
        for i in range(m):
            if is_free[i] and work[i, column]:
                scalar = exp[np.int64(log[work[i, column]]) + inverse]
                _add_multiple(advance(pointer(work), i * width), source, width, scalar, table)
    for pivot in pivots[:count]:
        work[pivot] = 0
    return count


@helper
def _combine(first: Pointer, stride: int, lengths: Array, pivots: Array, multiples: Array, table: Pointer) -> None:
    """Adds its multiples of the pivots to each row. One tile of all pivots stays in the first-level cache."""
    longest = 0
    rows = np.empty(len(lengths), np.int64)
    count = 0
    for i in pivots:
        longest = max(longest, lengths[i])
    for i in range(len(lengths)):
        for k in range(len(pivots)):
            if multiples[i, k]:
                rows[count] = i
                lengths[i] = max(lengths[i], longest)
                count += 1
                break
    for at in range(0, longest, _TILE):
        for i in rows[:count]:
            target = i * stride + at
            low = load(first, target)
            high = load(first, target + LANES)
            for k in range(len(pivots)):
                scale = factor(table, multiples[i, k], first)
                source = pivots[k] * stride + at
                low = plus(low, times(scale, load(first, source)))
                high = plus(high, times(scale, load(first, source + LANES)))
            store(first, target, low)
            store(first, target + LANES, high)


def _interpolate(
    xs: Array, values: Array, weights: Array, step: int, basis: Array, log: Array, exp: Array, matrices: Array
) -> int:
    """Write the basis into `basis`, which starts as zeros, and return how many coefficients it has.

    Row i of `basis` holds m zeros, then the m constant terms, those of x, and so on, and has room for `SLACK` more.
    """
    _, m, size = values.shape
    stride = basis.shape[1]
    table = pointer(matrices)
    first = advance(pointer(basis), m)
    half = _whole(size)
    lengths = np.full(m, m)
    pivots = np.zeros(m, np.int64)
    at_x = np.zeros(m + 3 * LANES, basis.dtype)
    given = np.zeros((m, half), basis.dtype)
    work = np.zeros((m, 2 * half), basis.dtype)
    for i in range(m):
        basis[i, m + i] = 1
    for fibre, x in enumerate(xs):
        for i in range(m):
            for column in range(size):
                given[i, column] = values[fibre, i, column]
        for i in range(m):
            _evaluate(advance(first, i * stride), lengths[i], m, x, pointer(at_x), table, log, exp)
            for lane in range(0, half, LANES):
                total = zeros(first)
                store(pointer(work), (2 * i + 1) * half + lane, total)
                for j in range(m):
                    total = plus(total, times(factor(table, at_x[j], first), load(pointer(given), j * half + lane)))
                store(pointer(work), 2 * i * half + lane, total)
        count = _eliminate(work, size, weights, pivots, table, log, exp)
        if count:
            _combine(first, stride, lengths, pivots[:count], work[:, half:], table)
        scale = factor(table, x, first)
        for i in pivots[:count]:
            weights[i] += step
            lengths[i] += m
            row = advance(first, i * stride)
            for at in range(_whole(lengths[i]) - LANES, -1, -LANES):
                store(row, at, plus(load(row, at - m), times(scale, load(row, at))))
    return lengths.max() // m


def _divide(
    rest: Array, multiples: Array, chosen: Array, quotient: Array, log: Array, exp: Array, matrices: Array
) -> None:
    """Long division by falling weight: entry t of `rest` is cleared by row chosen[t] of `multiples`, if that is one."""
    count = len(quotient)
    width = multiples.shape[1]
    for t in range(count):
        if chosen[t] >= 0 and rest[t]:
            quotient[t] = exp[np.int64(log[rest[t]]) + len(log) - 1 - np.int64(log[multiples[chosen[t], 0]])]
            source = advance(pointer(multiples), chosen[t] * width)
            _add_multiple(advance(pointer(rest), t), source, min(width, count - t), quotient[t], pointer(matrices))


class Interpolants(NamedTuple):
    interpolate: Kernel
    divide: Kernel


@for_each_path
def interpolants(path: str) -> Interpolants:
    tables = [(s, (reads(uint32), reads(s), reads(table_type(path)))) for s in SYMBOLS]
    return Interpolants(
        kernel(*(int64(reads(s), reads(s, 3), writes(int64), int64, writes(s, 2), *t) for s, t in tables))(
            _interpolate
        ),
        kernel(*(void(writes(s), reads(s, 2), reads(int64), writes(s), *t) for s, t in tables))(_divide),
    )
