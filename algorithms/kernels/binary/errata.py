"""Reed–Solomon decoding of 64 words at once, one in each lane, with no branch on any one word's symbols.

Berlekamp–Massey finds C = ∏(1 - xᵢ·z) over the wrong and the erased positions, and their number L. Its first steps
multiply the erasures in (Blahut, 1983). With Ω = C·S mod z^L, the error at xᵢ is Ω/(z·C') at z = 1/xᵢ, times 1/uᵢ.
The point 0 gives the factor 1: it is among them if C's degree is below L, and its error is what syndrome 0 has left.
"""

from typing import Any

import numpy as np
from numba import boolean, int64, uint32, void
from numba.cpython.unsafe.numbers import trailing_zeros
from numba.types import Tuple

from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.lane_products import SUMS, chosen, combine, spread, times_spread, zero_lanes
from planecode.algorithms.kernels.binary.symbols import load, plus, store, zeros
from planecode.algorithms.kernels.jit import Kernel, helper, inlined, kernel, reads, writes
from planecode.algorithms.kernels.logarithms import SYMBOLS
from planecode.algorithms.kernels.vector import Pointer, advance, pointer

Array = np.ndarray
_ERASURES, _LENGTHS, _MOST, _ROOTS = range(4)  # the rows of `counts`, with an entry for each lane


@inlined
def _coefficient(locator: Pointer, top: int, multiples: Pointer, degree: int, bits: int) -> Any:
    """Of z^degree in C·S, from the spread syndromes."""
    total = zeros(locator)
    for i in range(min(top, degree) + 1):
        term = times_spread(advance(multiples, (degree - i) * bits * LANES), load(locator, i * LANES))
        total = plus(total, term)
    return total


@inlined
def _steer(step: Any, counts: Pointer, grows: Pointer, is_erasure: Pointer, discrepancies: Pointer) -> int:
    """Updates L, and sets two masks. Returns the greatest L of the words that may yet succeed.

    All is cut back to 16 bits, so that the loop becomes a few vector instructions.
    """
    top = np.int16(0)
    for lane in range(LANES):
        erasures, length = counts[_ERASURES * LANES + lane], counts[_LENGTHS * LANES + lane]
        longer, erases = np.int16(step + 1 + erasures - length), step < erasures
        is_longer = (discrepancies[lane] != 0) & (longer > length) & (step >= erasures)
        length = np.int16((longer if is_longer else length) + erases)
        counts[_LENGTHS * LANES + lane], grows[lane], is_erasure[lane] = length, -np.int16(is_longer), -np.int16(erases)
        top = max(top, length if length <= counts[_MOST * LANES + lane] else np.int16(0))
    return top


@helper
def _list_erasures(erased: Array, first: int, words: int, points: Array, counts: Array, erased_points: Array) -> None:
    for lane in range(words):
        if len(erased) == 1 and lane:
            counts[_ERASURES, lane] = counts[_ERASURES, 0]
            for i in range(min(counts[_ERASURES, 0], len(erased_points))):
                erased_points[i, lane] = erased_points[i, 0]
            continue
        row, count = first + lane if len(erased) > 1 else 0, 0
        for position in range(len(points)):
            erased_points[min(count, len(erased_points) - 1), lane] = points[position]
            count += erased[row, position]
        counts[_ERASURES, lane] = min(count, len(erased_points))


@helper
def _mend(words: Pointer, code: Any, locator: Array, evaluator: Array, top: int, counts: Array, work: Array) -> None:
    """Corrects at each root of C but 0, and counts those. work[0] has syndrome 0, and loses each error's share."""
    matrices, log, exp, points, scales, reciprocal_powers = code
    n, pitch, units, table = len(points), reciprocal_powers.shape[1], len(log) - 1, pointer(matrices)
    even, C = advance(pointer(work), LANES), pointer(locator)
    odd, above = advance(even, SUMS * LANES), advance(even, 2 * SUMS * LANES)
    for first in range(0, n, SUMS):
        powers = advance(pointer(reciprocal_powers), first * pitch)
        combine(table, powers, pitch, C, top + 1, 2, even)
        combine(table, advance(powers, 1), pitch, advance(C, LANES), top, 2, odd)
        combine(table, powers, pitch, pointer(evaluator), top, 1, above)
        for position in range(first, min(first + SUMS, n)):
            at, scale = (position - first) * LANES, log[scales[position]]
            roots = zero_lanes(plus(load(even, at), load(odd, at))) & ~zero_lanes(load(odd, at))
            while roots:
                lane = trailing_zeros(roots)
                roots &= roots - 1
                share = exp[np.uint64(np.int64(log[above[at + lane]]) + units - log[odd[at + lane]])]
                words[lane * n + position] ^= exp[log[share] + scale]
                pointer(work)[lane] ^= share
                pointer(counts)[_ROOTS * LANES + lane] += 1


def _correct(
    code: Any, syndromes: Array, checks: int, erased: Array, most_errors: int, words: Array, ok: Array
) -> None:
    """In place; a word that is not `ok` is left spoilt. `erased` has no row, one, or one for each word.

    The lanes past the last word must have zero syndromes.
    """
    matrices, log, exp, points, scales, _ = code
    bits, table, zero_at = 8 * words.itemsize, pointer(matrices), -1
    for position in range(len(points)):
        zero_at = zero_at if points[position] else position
    counts, vectors = np.zeros((4, LANES), np.int16), np.zeros(((checks + 2) * (bits + 5) + 17, LANES), words.dtype)
    controls, work, rest = vectors[:4], vectors[4:17], vectors[17:]
    locator, earlier = rest[: checks + 1], rest[checks + 1 : 3 * (checks + 1)]
    evaluator, erased_points = rest[3 * (checks + 1) : 4 * (checks + 1)], rest[4 * (checks + 1) : 5 * (checks + 1)]
    by_scale, C, control = pointer(rest[5 * (checks + 1) :]), pointer(locator), pointer(controls)
    by_discrepancy, multiples = advance(by_scale, bits * LANES), advance(by_scale, 2 * bits * LANES)
    grows, is_erasure, scale = advance(control, LANES), advance(control, 2 * LANES), advance(control, 3 * LANES)
    for block in range(len(syndromes)):
        first, S = block * LANES, advance(pointer(syndromes), block * syndromes.shape[1] * LANES)
        live, top, are_zero = min(len(words) - first, LANES), 0, -1
        counts.fill(0)
        if len(erased):
            _list_erasures(erased, first, live, points, counts, erased_points)
        fewest = checks
        for lane in range(LANES):
            erasures = counts[_ERASURES, lane]
            counts[_MOST, lane] = erasures + min((checks - erasures) // 2, most_errors) if erasures <= checks else -1
            fewest = min(fewest, erasures) if lane < live else fewest
        for j in range(checks):
            are_zero &= zero_lanes(load(S, j * LANES))
        if are_zero != -1:
            for j in range(checks):
                spread(table, load(S, j * LANES), advance(multiples, j * bits * LANES), bits)
            rest[: 3 * (checks + 1)].fill(0)
            locator[0].fill(1)
            earlier[checks].fill(1)
            controls[3].fill(1)
            for step in range(checks):
                store(control, 0, _coefficient(C, top if step >= fewest else -1, multiples, step, bits))
                top = _steer(np.int16(step), pointer(counts), grows, is_erasure, control)
                off = chosen(load(is_erasure, 0), load(pointer(erased_points), step * LANES), load(control, 0))
                spread(table, off, by_discrepancy, bits)
                spread(table, load(scale, 0), by_scale, bits)
                store(scale, 0, chosen(load(grows, 0), off, load(scale, 0)))
                B = advance(pointer(earlier), (checks - step - 1) * LANES)  # a window that slides down multiplies by z
                for at in range(0, (top + 1) * LANES, LANES):
                    old, shifted = load(C, at), load(B, at)
                    new = plus(times_spread(by_scale, old), times_spread(by_discrepancy, shifted))
                    store(C, at, new)
                    store(B, at, chosen(load(is_erasure, 0), new, chosen(load(grows, 0), old, shifted)))
            for j in range(top):
                store(pointer(evaluator), j * LANES, _coefficient(C, top, multiples, j, bits))
            for lane in range(live, LANES):  # so that no root leads past the last word
                locator[1:, lane] = 0
            store(pointer(work), 0, load(S, 0))
            _mend(advance(pointer(words), first * len(points)), code, locator, evaluator, top, counts, work)
        for lane in range(live):
            length = counts[_LENGTHS, lane]
            may_succeed = length <= counts[_MOST, lane]
            if may_succeed and length and zero_at >= 0 and not locator[length, lane]:
                words[first + lane, zero_at] ^= exp[log[work[0, lane]] + log[scales[zero_at]]]
                counts[_ROOTS, lane] += 1
            ok[first + lane] = may_succeed and counts[_ROOTS, lane] == length


@for_each_path
def correct(path: str) -> Kernel:
    def signature(s: Any) -> Any:
        code = Tuple([reads(table_type(path)), reads(uint32), reads(s), reads(s), reads(s), reads(s, 2)])
        return void(code, reads(s, 3), int64, reads(boolean, 2), int64, writes(s, 2), writes(boolean))

    return kernel(*map(signature, SYMBOLS))(_correct)
