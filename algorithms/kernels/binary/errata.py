"""Reed–Solomon decoding of 64 words at once, from their syndromes: Chien's search for roots, and Forney's formula.

The error at xᵢ is Ω/(z·C') at z = 1/xᵢ, times 1/uᵢ, and in characteristic 2 z·C' is the odd part of C. The point 0
gives C the factor 1: it is wrong if C's degree is below L, and its error is what the others leave of syndrome 0.
"""

from typing import Any

import numpy as np
from numba import boolean, int32, int64, uint32, void
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.types import Tuple

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.lane_products import SUMS, combine, zero_lanes
from planecode.algorithms.kernels.binary.lane_transforms import evaluate, transform_size
from planecode.algorithms.kernels.binary.locators import ERASURES, LENGTHS, MOST, ROOTS, solve, work_vectors
from planecode.algorithms.kernels.binary.symbols import factor, load, plus, store, times
from planecode.algorithms.kernels.jit import Kernel, helper, inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
_BLIND = 8  # roots of a position that are listed before their number is looked at, which spares a wrong prediction


@helper
def _list_erasures(erased: Array, first: int, words: int, points: Array, counts: Array, erased_points: Array) -> None:
    for lane in range(words if len(erased) > 1 else len(erased)):
        row, count = first + lane if len(erased) > 1 else 0, 0
        for position in range(len(points)):
            erased_points[min(count, len(erased_points) - 1), lane] = points[position]
            count += erased[row, position]
        counts[ERASURES, lane] = min(count, len(erased_points))
    if len(erased) == 1:
        counts[ERASURES].fill(counts[ERASURES, 0])
        for row in range(counts[ERASURES, 0]):
            erased_points[row].fill(erased_points[row, 0])


@inlined
def _apply(table: Pointer, factors: Array, first: int, rows: int, solution: Array, top: int, out: Array) -> None:
    """Those rows of `factors` times the even part of C, its odd part, and Ω."""
    pitch, C, above = factors.shape[1], pointer(solution), pointer(solution[1])
    for row in range(0, rows, SUMS):
        start = advance(pointer(factors), (first + row) * pitch)
        combine(table, start, pitch, C, top + 1, 2, pointer(out[0, row]))
        combine(table, advance(start, 1), pitch, advance(C, LANES), top, 2, pointer(out[1, row]))
        combine(table, start, pitch, above, top, 1, pointer(out[2, row]))


@inlined
def _list_roots(values: Array, positions: Pointer, size: int, live: int, found: Pointer) -> int:
    """The simple roots, as indices into the values."""
    even, odd, count = pointer(values), pointer(values[1]), 0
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
def _mend(words: Array, code: Any, solution: Array, top: int, counts: Array, left: Pointer, work: Any) -> None:
    """Corrects at each root of C but 0, and counts those. Each error's share is taken from `left`."""
    (matrices, log, exp, _, scales, factors, positions, twiddles), (coefficients, values, found) = code, work
    table, units, n = pointer(matrices), len(log) - 1, words.shape[1]
    size, live = transform_size(top) if len(twiddles) else SUMS, -1 if len(words) == LANES else (1 << len(words)) - 1
    if len(twiddles):
        _apply(table, factors, 0, size + SUMS * (top == size), solution, top, coefficients)
    even, odd, above, lowest = (
        pointer(coefficients),
        pointer(values[1]),
        pointer(values[2]),
        load(pointer(coefficients), 0),
    )
    for first in range(0, len(positions), size):
        if not len(twiddles):
            _apply(table, factors, first, size, solution, top, values)
        else:
            if top == size:  # that basis polynomial is constant on a coset
                constant = factor(table, twiddles[first | size] ^ (first & size != 0), even)
                store(even, 0, plus(lowest, times(constant, load(even, size * LANES))))
            for part in range(3):
                evaluate(table, pointer(twiddles), pointer(coefficients[part]), size, first, pointer(values[part]))
        at_slot = advance(pointer(positions), first)
        for root in range(_list_roots(values, at_slot, size, live, pointer(found))):
            at = pointer(found)[root]
            lane, position = at & (LANES - 1), at_slot[at >> 6]
            share = exp[np.uint64(np.int64(log[above[at]]) + units - log[odd[at]])]
            pointer(words)[lane * n + position] ^= exp[log[share] + log[pointer(scales)[position]]]
            left[lane] ^= share
            pointer(counts)[ROOTS * LANES + lane] += 1


def _correct(code: Any, syndromes: Array, checks: int, erased: Array, errors: int, words: Array, ok: Array) -> None:
    """In place, up to so many errors. A word that is not `ok` is left spoilt, and so are the syndromes.

    `erased` has no row, one, or one for each word. Of `code`, `factors` gives a polynomial's values, or if there are
    twiddles its coefficients for an FFT. Value i is at the reciprocal of the point at positions[i], if that is not -1.
    """
    matrices, log, exp, points, scales = code[:5]
    zero_at, rows = -1 if points.all() else points.argmin(), transform_size(checks) + SUMS
    counts, solution = np.zeros((4, LANES), np.int16), np.zeros((2, checks + 1, LANES), words.dtype)
    erased_points, values = np.zeros((checks + 1, LANES), words.dtype), np.zeros((2, 3, rows, LANES), words.dtype)
    work, found = (
        np.empty((work_vectors(checks, 8 * words.itemsize), LANES), words.dtype),
        np.empty(rows * LANES, np.int32),
    )
    for block in range(len(syndromes)):
        first, S = block * LANES, pointer(syndromes[block])
        these, are_zero = words[first : first + LANES], -1
        counts.fill(0)
        _list_erasures(erased, first, len(these), points, counts, erased_points)
        for lane in range(LANES):
            erasures = counts[ERASURES, lane]
            counts[MOST, lane] = erasures + min((checks - erasures) // 2, errors) if erasures <= checks else -1
        for j in range(checks):
            are_zero &= zero_lanes(load(S, j * LANES))
        if are_zero != -1:
            top = solve(pointer(matrices), S, pointer(erased_points), counts, solution, work)
            _mend(these, code, solution, top, counts, S, (values[0], values[1], found))
        for lane in range(len(these)):
            length = counts[LENGTHS, lane]
            may_succeed = length <= counts[MOST, lane]
            if may_succeed and length and zero_at >= 0 and not solution[0, length, lane]:
                these[lane, zero_at] ^= exp[log[S[lane]] + log[scales[zero_at]]]
                counts[ROOTS, lane] += 1
            ok[first + lane] = may_succeed and counts[ROOTS, lane] == length


@for_each_path
def correct(path: str) -> Kernel:
    def signature(s: Any) -> Any:
        vector = reads(s)
        code = Tuple(
            [reads(table_type(path)), reads(uint32), vector, vector, vector, reads(s, 2), reads(int32), vector]
        )
        return void(code, writes(s, 3), int64, reads(boolean, 2), int64, writes(s, 2), writes(boolean))

    return kernel(*map(signature, SYMBOLS))(_correct)
