"""Berlekamp–Massey on 64 words at once, one in each lane, with no division and no branch on any one word's symbols.

It finds a multiple C of ∏(1 - xᵢ·z) over the wrong and the erased positions, and their number L. Its first steps
multiply the erasures in (Blahut, 1983).
"""

from typing import Any

import numpy as np

from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.lane_products import chosen, spread, times_spread
from planecode.algorithms.kernels.binary.symbols import load, plus, store, zeros
from planecode.algorithms.kernels.jit import helper, inlined
from planecode.algorithms.kernels.vector import Pointer, advance

ERASURES, LENGTHS, MOST, ROOTS = range(4)  # the rows of `counts`, with an entry for each lane. MOST bounds L.


def work_vectors(checks: int, bits: int) -> int:
    return 4 + (checks + 2) * (bits + 3)


@helper
def _coefficient(locator: Pointer, top: int, multiples: Pointer, degree: int, bits: int, out: Pointer) -> None:
    """Of z^degree in C·S, from the spread syndromes."""
    total = zeros(locator)
    for i in range(min(top, degree) + 1):
        term = times_spread(advance(multiples, (degree - i) * bits * LANES), load(locator, i * LANES))
        total = plus(total, term)
    store(out, 0, total)


@inlined
def _steer(step: Any, counts: Pointer, discrepancies: Pointer, grows: Pointer, is_erasure: Pointer) -> Any:
    """Updates L, and sets two masks. Returns the greatest L of the words that may yet succeed.

    All is cut back to 16 bits, so that the loop becomes a few vector instructions.
    """
    top = np.int16(0)
    for lane in range(LANES):
        erasures, length = counts[ERASURES * LANES + lane], counts[LENGTHS * LANES + lane]
        longer, erases = np.int16(step + 1 + erasures - length), step < erasures
        is_longer = (discrepancies[lane] != 0) & (longer > length) & (step >= erasures)
        length = np.int16((longer if is_longer else length) + erases)
        counts[LENGTHS * LANES + lane], grows[lane], is_erasure[lane] = length, -np.int16(is_longer), -np.int16(erases)
        top = max(top, length if length <= counts[MOST * LANES + lane] else np.int16(0))
    return top


@helper
def solve(table: Pointer, S: Pointer, checks: int, counts: Pointer, C: Pointer, work: Pointer, bits: int) -> int:
    """Fills C, and Ω = C·S mod z^L after it, which each have checks + 1 vectors. Returns the greatest L within MOST.

    `work` starts with the erased points, in as many vectors.
    """
    size, fewest, top = (checks + 1) * LANES, checks, 0
    erased_points, earlier, off = work, advance(work, size), advance(work, 3 * size)
    grows, is_erasure, scale = advance(off, LANES), advance(off, 2 * LANES), advance(off, 3 * LANES)
    by_scale = advance(off, 4 * LANES)
    by_discrepancy, multiples = advance(by_scale, bits * LANES), advance(by_scale, 2 * bits * LANES)
    for j in range(checks):
        spread(table, load(S, j * LANES), advance(multiples, j * bits * LANES), bits)
    for i in range(size):
        C[i] = earlier[i] = earlier[size + i] = 0
    for lane in range(LANES):
        C[lane] = earlier[checks * LANES + lane] = scale[lane] = 1
        fewest = min(fewest, counts[ERASURES * LANES + lane])
    for step in range(checks):
        _coefficient(C, top if step >= fewest else -1, multiples, step, bits, off)
        top = _steer(np.int16(step), counts, off, grows, is_erasure)
        discrepancy = chosen(load(is_erasure, 0), load(erased_points, step * LANES), load(off, 0))
        spread(table, discrepancy, by_discrepancy, bits)
        spread(table, load(scale, 0), by_scale, bits)
        store(scale, 0, chosen(load(grows, 0), discrepancy, load(scale, 0)))
        B = advance(earlier, (checks - step - 1) * LANES)  # a window that slides down multiplies by z
        for i in range(top + 1):
            old, shifted = load(C, i * LANES), load(B, i * LANES)
            new = plus(times_spread(by_scale, old), times_spread(by_discrepancy, shifted))
            store(C, i * LANES, new)
            store(B, i * LANES, chosen(load(is_erasure, 0), new, chosen(load(grows, 0), old, shifted)))
    for j in range(top):
        _coefficient(C, top, multiples, j, bits, advance(C, size + j * LANES))
    return top
