"""Reed–Solomon decoding of 64 words at once, from their syndromes: Chien's search for roots, and Forney's formula.

The error at xᵢ is Ω/(z·C') at z = 1/xᵢ, times 1/uᵢ, and in characteristic 2 z·C' is the odd part of C. The point 0
gives C the factor 1: it is wrong if C's degree is below L, and its error is what the others leave of syndrome 0.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.lane_products import SUMS, combine, zero_lanes
from planecode.algorithms.kernels.binary.lane_transforms import evaluate, transform_size
from planecode.algorithms.kernels.binary.locators import ERASURES, LENGTHS, MOST, ROOTS, solve, work_vectors
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, times
from planecode.algorithms.kernels.counting import trailing_zeros
from planecode.algorithms.kernels.jit import (
    Kernel,
    Tuple,
    boolean,
    helper,
    inlined,
    int16,
    int32,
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
_BLIND = 8  # roots of a position that are listed before their number is looked at, which spares a wrong prediction


def scratch(dtype: np.dtype, checks: int) -> tuple[Array, Array, Array]:
    """For `correct`: the counts, the roots of one transform, and vectors that start on a cache line."""
    values = 2 * (checks + SUMS) * LANES
    vectors = np.empty(6 * values + (2 * checks + 3 + work_vectors(checks, 8 * dtype.itemsize)) * LANES, dtype)
    aligned = vectors[-vectors.ctypes.data % LANES // dtype.itemsize :]
    return np.empty(4 * LANES, np.int16), np.empty(values, np.int32), aligned


@inlined
def _list_erasures(erased: Pointer, points: Array, checks: int, erased_points: Pointer) -> int:
    """Of one word, into its lane. Too many count as checks + 1."""
    count = 0
    for position in range(len(points)):
        erased_points[min(count, checks) * LANES] = pointer(points)[position]
        count += erased[position]
    return min(count, checks + 1)


@helper
def _apply(
    table: Pointer, factors: Pointer, pitch: int, rows: int, C: Pointer, top: int, out: Pointer, gap: int
) -> None:
    """Rows of factors times the even part of C, its odd part, and Ω. The three results are `gap` apart."""
    for row in range(0, rows, SUMS):
        for part in range(3):
            skipped, step = part & 1, 2 - (part >> 1)
            terms, sums = advance(C, (skipped + (part >> 1) * pitch) * LANES), advance(out, part * gap + row * LANES)
            combine(table, advance(factors, row * pitch + skipped), pitch, terms, top + (part == 0), step, sums)


@inlined
def _list_roots(even: Pointer, odd: Pointer, positions: Pointer, size: int, live: int, found: Pointer) -> int:
    """The simple roots, as indices into the values."""
    count = 0
    for i in range(size):
        roots = zero_lanes(plus(load(even, i * LANES), load(odd, i * LANES))) & ~zero_lanes(load(odd, i * LANES))
        roots &= live if positions[i] >= 0 else 0
        while True:
            for _ in range(_BLIND):
                found[count] = i * LANES + trailing_zeros(roots)
                count, roots = count + (roots != 0), roots & (roots - 1)
            if not roots:
                break
    return count


@helper
def _mend(words: Pointer, live: int, code: Any, C: Pointer, top: int, left: Pointer, work: Any) -> None:
    """Corrects at each root of C but 0, and counts those. Each error's share is taken from `left`."""
    (matrices, log, exp, points, scales, factors, positions, twiddles, _), (counts, found, coefficients) = code, work
    table, logs, powers, units = pointer(matrices), pointer(log), pointer(exp), len(log) - 1
    size, pitch = transform_size(top) if len(twiddles) else SUMS, factors.shape[1]
    gap = (size + SUMS) * LANES
    even, odd, above = advance(coefficients, 3 * gap), advance(coefficients, 4 * gap), advance(coefficients, 5 * gap)
    if len(twiddles):
        _apply(table, pointer(factors), pitch, size + SUMS * (top == size), C, top, coefficients, gap)
    lowest = load(coefficients, 0)
    for first in range(0, len(positions), size):
        if not len(twiddles):
            _apply(table, advance(pointer(factors), first * pitch), pitch, size, C, top, even, gap)
        else:
            if top == size:  # that basis polynomial is constant on a coset
                constant = factor(table, twiddles[first | size] ^ (first & size != 0), even)
                store(coefficients, 0, plus(lowest, times(constant, load(coefficients, size * LANES))))
            for at in range(0, 3 * gap, gap):
                evaluate(table, pointer(twiddles), advance(coefficients, at), size, first, advance(even, at))
        at_slot = advance(pointer(positions), first)
        for root in range(_list_roots(even, odd, at_slot, size, live, found)):
            at = found[root]
            lane, position = at & (LANES - 1), at_slot[at >> 6]
            share = powers[np.int64(logs[above[at]]) + units - logs[odd[at]]]
            words[lane * len(points) + position] ^= powers[logs[share] + logs[pointer(scales)[position]]]
            left[lane] ^= share
            counts[ROOTS * LANES + lane] += 1


def _correct(code: Any, syndromes: Array, erased: Array, errors: int, words: Array, ok: Array, memory: Any) -> None:
    """In place, up to so many errors. A word that is not `ok` is left spoilt, and so are the syndromes.

    `erased` has no row, one, or one for each word. Of `code`, `factors` gives a polynomial's values, or if there are
    twiddles its coefficients for an FFT. Value i is at the reciprocal of the point at positions[i], if that is not -1.
    """
    matrices, log, exp, points, scales, factors, _, _, zero_at = code
    n, checks, bits = len(points), factors.shape[1] - 1, 8 * words.itemsize
    counts, found, values = pointer(memory[0]), pointer(memory[1]), pointer(memory[2])
    C = advance(values, 6 * len(memory[1]))
    work = advance(C, 2 * (checks + 1) * LANES)
    for first in range(0, len(words), LANES):
        S, these = advance(pointer(syndromes), first * syndromes.shape[1]), advance(pointer(words), first * n)
        live, are_zero, erasures = min(len(words) - first, LANES), -1, 0
        for lane in range(LANES):
            if lane < live and (len(erased) > 1 or lane < len(erased)):
                row = advance(pointer(erased), (first + lane) * n * (len(erased) > 1))
                erasures = _list_erasures(row, points, checks, advance(work, lane))
            else:  # as the lane before
                for i in range(erasures):
                    work[i * LANES + lane] = work[i * LANES + lane - 1]
            most = erasures + min((checks - erasures) // 2, errors) if erasures <= checks else -1
            counts[ERASURES * LANES + lane], counts[MOST * LANES + lane] = erasures, most
            counts[LENGTHS * LANES + lane] = counts[ROOTS * LANES + lane] = 0
        for j in range(checks):
            are_zero &= zero_lanes(load(S, j * LANES))
        if are_zero != -1:
            top = solve(pointer(matrices), S, checks, counts, C, work, bits)
            _mend(these, (2 << (live - 1)) - 1, code, C, top, S, (counts, found, values))
        for lane in range(live):
            length, roots = counts[LENGTHS * LANES + lane], np.int64(counts[ROOTS * LANES + lane])
            may_succeed = length <= counts[MOST * LANES + lane]
            if may_succeed and length and zero_at >= 0 and not C[length * LANES + lane]:
                these[lane * n + zero_at] ^= exp[log[S[lane]] + log[scales[zero_at]]]
                roots += 1
            ok[first + lane] = may_succeed and roots == length


@for_each_path
def correct(path: str) -> Kernel:
    def signature(s: Any) -> Any:
        row, matrices = reads(s), reads(table_type(path))
        code = Tuple([matrices, reads(uint32), row, row, row, reads(s, 2), reads(int32), row, int64])
        memory = Tuple([writes(int16), writes(int32), writes(s)])
        return void(code, writes(s, 3), reads(boolean, 2), int64, writes(s, 2), writes(boolean), memory)

    return kernel(*map(signature, SYMBOLS))(_correct)
