"""Reed–Solomon decoding of 64 words at once, one in each lane.

1. The syndromes S come from a matrix, or from additive FFTs over the whole field.
2. Berlekamp–Massey, with no division and no branch on one word's symbols, finds a multiple C of ∏(1 - xᵢ·z) over the
   wrong and the erased positions, and their number L. Its first steps multiply the erasures in (Blahut, 1983).
3. Chien's search finds the roots of C, and Forney's formula the errors. With Ω = C·S mod z^L, the error at xᵢ is
   Ω/(z·C') at z = 1/xᵢ, times the position's scale. In characteristic 2, z·C' is the odd part of C.

The point 0 gives C the factor 1. It is wrong if C's degree is below L, and its error is what the others leave of
syndrome 0.
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary import registers
from planecode.algorithms.kernels.binary.butterflies import forward, from_planes, inverse, to_planes
from planecode.algorithms.kernels.binary.byte_paths import LANES, for_each_path, table_type
from planecode.algorithms.kernels.binary.lane_products import SUMS, chosen, combine, spread, times_spread, zero_lanes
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
_ERASURES, _LENGTHS, _MOST, _ROOTS = range(4)  # the rows of `counts`, by lane. _MOST is the greatest L allowed.
_ROOTS_AT_ONCE = 8  # so many lanes are listed without a test, since the CPU would often mispredict it


@inlined
def _transform_size(count: int) -> int:
    size = SUMS
    while size < count:
        size *= 2
    return size


@helper
def _evaluate(table: Pointer, twiddles: Pointer, coefficients: Pointer, size: int, values: Pointer) -> None:
    """From `size` coefficients in the FFT's basis to the values on the coset of these twiddles."""
    for at in range(0, size * LANES, LANES):
        to_planes(advance(values, at), advance(coefficients, at))
    forward(values, values, size, np.int64(1), twiddles, table)
    for at in range(0, size * LANES, LANES):
        from_planes(advance(values, at), advance(values, at))


def _power_sums(
    matrices: Array, twiddles: Array, sources: Array, weights: Array, powers: Array, blocks: Array, out: Array
) -> None:
    """The syndromes out[block, j] = Σ weights[x]·blocks[block, sources[x]]·x^j. powers[j] is x^j in the FFT's basis.

    That is the transpose of evaluation, and a transposed butterfly is an inverse one with its halves exchanged. So
    `twiddles`, `sources` and `weights` list the field backwards, and inverse transforms give the sums backwards.
    """
    rows, pitch = powers.shape
    table = pointer(matrices)
    size = _transform_size(rows)
    work = np.empty(2 * size * LANES, out.dtype)
    for block in range(len(blocks)):
        values = pointer(work)  # in the loop, since Numba frees an array after its last use
        sums = advance(values, size * LANES)
        terms = advance(pointer(blocks), block * blocks.shape[1] * LANES)
        for i in range(size):
            store(sums, i * LANES, zeros(sums))
        for first in range(0, len(twiddles), size):
            for i in range(size):
                weight = registers.factor(table, pointer(weights)[first + i], values)
                term = advance(terms, pointer(sources)[first + i] * LANES)
                for at in range(0, LANES, registers.REGISTER_BYTES):
                    store_planes(values, i * LANES + at, times(weight, registers.load(term, at)))
            inverse(values, size, advance(pointer(twiddles), first), table)
            for i in range(size):
                at = (size - 1 - i) * LANES
                store_planes(sums, at, plus(load_planes(sums, at), load_planes(values, i * LANES)))
        for at in range(0, size * LANES, LANES):
            from_planes(advance(sums, at), advance(sums, at))
        for row in range(0, rows, SUMS):
            target = advance(pointer(out), (block * rows + row) * LANES)
            combine(table, advance(pointer(powers), row * pitch), pitch, sums, row + SUMS, 1, target)


@for_each_path
def power_sums(path: str) -> Kernel:
    table = reads(table_type(path))
    return kernel(
        *(void(table, reads(s), reads(int32), reads(s), reads(s, 2), reads(s, 3), writes(s, 3)) for s in SYMBOLS)
    )(_power_sums)


def _work_vectors(checks: int, bits: int) -> int:
    return 4 + (checks + 2) * (bits + 3)


@helper
def _coefficient(locator: Pointer, top: int, multiples: Pointer, degree: int, bits: int, out: Pointer) -> None:
    """The coefficient of z^degree in C·S. `multiples` has each syndrome as `spread` leaves it."""
    total = zeros(locator)
    for i in range(min(top, degree) + 1):
        term = times_spread(advance(multiples, (degree - i) * bits * LANES), load(locator, i * LANES))
        total = plus(total, term)
    store(out, 0, total)


@inlined
def _steer(step: Any, counts: Pointer, discrepancies: Pointer, grows: Pointer, is_erasure: Pointer) -> Any:
    """One step's choice in each lane. Returns the greatest L of the words that may yet succeed.

    It updates L, and masks the lanes where that `grows` by an error, and those where the step takes in an erasure.
    Every value is cut to 16 bits, so that the loop becomes a few vector instructions.
    """
    top = np.int16(0)
    for lane in range(LANES):
        erasures = counts[_ERASURES * LANES + lane]
        length = counts[_LENGTHS * LANES + lane]
        longer = np.int16(step + 1 + erasures - length)
        erases = step < erasures
        is_longer = (discrepancies[lane] != 0) & (longer > length) & (step >= erasures)
        length = np.int16((longer if is_longer else length) + erases)
        counts[_LENGTHS * LANES + lane] = length
        grows[lane] = -np.int16(is_longer)
        is_erasure[lane] = -np.int16(erases)
        top = max(top, length if length <= counts[_MOST * LANES + lane] else np.int16(0))
    return top


@helper
def _berlekamp_massey(
    table: Pointer, S: Pointer, checks: int, counts: Pointer, C: Pointer, work: Pointer, bits: int
) -> int:
    """Fills C, and Ω = C·S mod z^L after it, which each have checks + 1 vectors. Returns the greatest L within _MOST.

    `work` starts with the erased points, in as many vectors.
    """
    size = (checks + 1) * LANES
    fewest = checks
    top = 0
    erased_points = work
    earlier = advance(work, size)
    discrepancies = advance(work, 3 * size)
    grows = advance(discrepancies, LANES)
    is_erasure = advance(discrepancies, 2 * LANES)
    scale = advance(discrepancies, 3 * LANES)
    by_scale = advance(discrepancies, 4 * LANES)
    by_discrepancy = advance(by_scale, bits * LANES)
    multiples = advance(by_scale, 2 * bits * LANES)
    for j in range(checks):
        spread(table, load(S, j * LANES), advance(multiples, j * bits * LANES), bits)
    for i in range(size):
        C[i] = earlier[i] = earlier[size + i] = 0
    for lane in range(LANES):
        C[lane] = earlier[checks * LANES + lane] = scale[lane] = 1
        fewest = min(fewest, counts[_ERASURES * LANES + lane])
    for step in range(checks):
        _coefficient(C, top if step >= fewest else -1, multiples, step, bits, discrepancies)
        top = _steer(np.int16(step), counts, discrepancies, grows, is_erasure)
        discrepancy = chosen(load(is_erasure, 0), load(erased_points, step * LANES), load(discrepancies, 0))
        spread(table, discrepancy, by_discrepancy, bits)
        spread(table, load(scale, 0), by_scale, bits)
        store(scale, 0, chosen(load(grows, 0), discrepancy, load(scale, 0)))
        B = advance(earlier, (checks - step - 1) * LANES)  # starting one vector lower multiplies B by z
        for i in range(top + 1):
            old = load(C, i * LANES)
            shifted = load(B, i * LANES)
            new = plus(times_spread(by_scale, old), times_spread(by_discrepancy, shifted))
            store(C, i * LANES, new)
            store(B, i * LANES, chosen(load(is_erasure, 0), new, chosen(load(grows, 0), old, shifted)))
    for j in range(top):
        _coefficient(C, top, multiples, j, bits, advance(C, size + j * LANES))
    return top


def work_space(dtype: np.dtype, checks: int) -> tuple[Array, Array, Array]:
    """For `correct`: the counts, the roots of one transform, and vectors that start on a cache line."""
    values = 2 * (checks + SUMS) * LANES
    vectors = np.empty(6 * values + (2 * checks + 3 + _work_vectors(checks, 8 * dtype.itemsize)) * LANES, dtype)
    aligned = vectors[-vectors.ctypes.data % LANES // dtype.itemsize :]
    return np.empty(4 * LANES, np.int16), np.empty(values, np.int32), aligned


@inlined
def _list_erasures(erased: Pointer, points: Array, checks: int, erased_points: Pointer) -> int:
    """List one word's erased points in its lane, and return their number, or checks + 1 if they are too many."""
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
            skipped = part & 1
            step = 2 - (part >> 1)
            terms = advance(C, (skipped + (part >> 1) * pitch) * LANES)
            sums = advance(out, part * gap + row * LANES)
            combine(table, advance(factors, row * pitch + skipped), pitch, terms, top + (part == 0), step, sums)


@inlined
def _list_roots(even: Pointer, odd: Pointer, positions: Pointer, size: int, live: int, found: Pointer) -> int:
    """List the simple roots of C in the `live` lanes, as indices into the values, and return their number."""
    count = 0
    for i in range(size):
        roots = zero_lanes(plus(load(even, i * LANES), load(odd, i * LANES))) & ~zero_lanes(load(odd, i * LANES))
        roots &= live if positions[i] >= 0 else 0
        while True:
            for _ in range(_ROOTS_AT_ONCE):
                found[count] = i * LANES + trailing_zeros(roots)
                count += roots != 0
                roots &= roots - 1
            if not roots:
                break
    return count


@helper
def _mend(words: Pointer, live: int, code: Any, C: Pointer, top: int, left: Pointer, work: Any) -> None:
    """Correct the symbol at each root of C, and count those. `left` is syndrome 0, less each error's share of it."""
    matrices, log, exp, points, scales, factors, positions, twiddles, _ = code
    counts, found, coefficients = work
    table = pointer(matrices)
    logs = pointer(log)
    powers = pointer(exp)
    units = len(log) - 1
    size = _transform_size(top) if len(twiddles) else SUMS
    pitch = factors.shape[1]
    gap = (size + SUMS) * LANES
    even = advance(coefficients, 3 * gap)
    odd = advance(coefficients, 4 * gap)
    above = advance(coefficients, 5 * gap)
    if len(twiddles):
        _apply(table, pointer(factors), pitch, size + SUMS * (top == size), C, top, coefficients, gap)
    lowest = load(coefficients, 0)
    for first in range(0, len(positions), size):
        if not len(twiddles):
            _apply(table, advance(pointer(factors), first * pitch), pitch, size, C, top, even, gap)
        else:
            if top == size:  # the basis polynomial of degree `size` is constant on a coset
                constant = factor(table, twiddles[first | size] ^ (first & size != 0), even)
                store(coefficients, 0, plus(lowest, times(constant, load(coefficients, size * LANES))))
            for at in range(0, 3 * gap, gap):
                _evaluate(table, advance(pointer(twiddles), first), advance(coefficients, at), size, advance(even, at))
        at_slot = advance(pointer(positions), first)
        for root in range(_list_roots(even, odd, at_slot, size, live, found)):
            at = found[root]
            lane = at & (LANES - 1)
            position = at_slot[at >> 6]
            share = powers[np.int64(logs[above[at]]) + units - logs[odd[at]]]
            words[lane * len(points) + position] ^= powers[logs[share] + logs[pointer(scales)[position]]]
            left[lane] ^= share
            counts[_ROOTS * LANES + lane] += 1


def _correct(code: Any, syndromes: Array, erased: Array, errors: int, words: Array, ok: Array, memory: Any) -> None:
    """In place, up to so many errors. A word that is not `ok` is left spoilt, and so are the syndromes.

    `erased` has no row, one, or one for each word. Of `code`, `factors` gives a polynomial's values, or if there are
    twiddles its coefficients for an FFT. Value i is at the reciprocal of the point at positions[i], if that is not -1.
    """
    matrices, log, exp, points, scales, factors, _, _, zero_at = code
    n = len(points)
    checks = factors.shape[1] - 1
    bits = 8 * words.itemsize
    counts = pointer(memory[0])
    found = pointer(memory[1])
    values = pointer(memory[2])
    C = advance(values, 6 * len(memory[1]))
    work = advance(C, 2 * (checks + 1) * LANES)
    for first in range(0, len(words), LANES):
        S = advance(pointer(syndromes), first * syndromes.shape[1])
        these = advance(pointer(words), first * n)
        live = min(len(words) - first, LANES)
        are_zero = -1
        erasures = 0
        for lane in range(LANES):
            if lane < live and (len(erased) > 1 or lane < len(erased)):
                row = advance(pointer(erased), (first + lane) * n * (len(erased) > 1))
                erasures = _list_erasures(row, points, checks, advance(work, lane))
            else:  # the lane before has the same erasures
                for i in range(erasures):
                    work[i * LANES + lane] = work[i * LANES + lane - 1]
            most = erasures + min((checks - erasures) // 2, errors) if erasures <= checks else -1
            counts[_ERASURES * LANES + lane] = erasures
            counts[_MOST * LANES + lane] = most
            counts[_LENGTHS * LANES + lane] = counts[_ROOTS * LANES + lane] = 0
        for j in range(checks):
            are_zero &= zero_lanes(load(S, j * LANES))
        if are_zero != -1:
            top = _berlekamp_massey(pointer(matrices), S, checks, counts, C, work, bits)
            _mend(these, (2 << (live - 1)) - 1, code, C, top, S, (counts, found, values))
        for lane in range(live):
            length = counts[_LENGTHS * LANES + lane]
            roots = np.int64(counts[_ROOTS * LANES + lane])
            may_succeed = length <= counts[_MOST * LANES + lane]
            if may_succeed and length and zero_at >= 0 and not C[length * LANES + lane]:
                these[lane * n + zero_at] ^= exp[log[S[lane]] + log[scales[zero_at]]]
                roots += 1
            ok[first + lane] = may_succeed and roots == length


@for_each_path
def correct(path: str) -> Kernel:
    def signature(s: Any) -> Any:
        row = reads(s)
        matrices = reads(table_type(path))
        code = Tuple([matrices, reads(uint32), row, row, row, reads(s, 2), reads(int32), row, int64])
        memory = Tuple([writes(int16), writes(int32), writes(s)])
        return void(code, writes(s, 3), reads(boolean, 2), int64, writes(s, 2), writes(boolean), memory)

    return kernel(*map(signature, SYMBOLS))(_correct)
