"""The shortest linear recurrence of each row of syndromes.

A recurrence of length L is a polynomial C of degree at most L, with C(0) ≠ 0, such that coefficients L, L + 1, … of
C·S vanish as far as S is known. It is unique, up to a factor, if 2L is at most the number of syndromes.
"""

from collections.abc import Callable

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.approximants import lowest_approximant, pm_basis_time
from planecode.algorithms.polynomials.arithmetic import pad, total
from planecode.algorithms.progress import Progress, part_of

Solver = Callable[[Field, Array, Array, Progress], tuple[Array, Array]]


def shortest_recurrences(field: Field, syndromes: Array, counts: Array, progress: Progress) -> tuple[Array, Array]:
    """C and L for the first `counts` of each row. Where 2L is more than the count, C means nothing."""
    rows, most = syndromes.shape
    together, alone = recurrence_seconds(field, rows, most)
    return (berlekamp_massey if together < alone else by_approximants)(field, syndromes, counts, progress)


def recurrence_seconds(field: Field, rows: int, count: int) -> tuple[float, float]:
    """For all rows together by `berlekamp_massey`, and for one after the other by `by_approximants`."""
    seconds = field.costs.seconds
    together = count * seconds(call=8 + count.bit_length(), element=3 * rows * count)
    return together, rows * (pm_basis_time(field, 2, 2, 1, max(count, 1)) / 1e9 + seconds(call=5))


def berlekamp_massey(field: Field, syndromes: Array, counts: Array, progress: Progress) -> tuple[Array, Array]:
    """All rows in step, and with no division (Burton, 1971)."""
    rows, most = syndromes.shape
    zero = field.zeros(())
    size = most // 2 + 1
    columns = np.ascontiguousarray(syndromes.T)
    current = field.zeros((size, rows))
    earlier = field.zeros((most + size, rows))
    current[0] = earlier[most] = scale = field.ones(rows)
    lengths = np.zeros(rows, np.int64)
    for step in range(most):
        used = min(int(lengths.max()) + 1, size)
        discrepancy = total(field, field.mul(current[:used], columns[step::-1][:used]))
        discrepancy = np.where(step < counts, discrepancy, zero)
        is_off = field.nonzero(discrepancy)
        if is_off.any():
            grows = is_off & (2 * lengths <= step)
            lengths = np.where(grows, step + 1 - lengths, lengths)
            used = min(int(lengths.max()) + 1, size)
            shifted = earlier[most - step - 1 :][:used]  # a window that slides down multiplies by z
            mended = field.sub(field.mul(current[:used], scale), field.mul(shifted, discrepancy))
            np.copyto(shifted, current[:used], where=grows)
            current[:used], scale = mended, np.where(grows, discrepancy, scale)
        progress((step + 1) / most)
    return np.ascontiguousarray(current.T), lengths


def by_approximants(field: Field, syndromes: Array, counts: Array, progress: Progress) -> tuple[Array, Array]:
    """One row at a time, in quasi-linear time."""
    rows, most = syndromes.shape
    recurrences = field.zeros((rows, most // 2 + 1))
    lengths = np.zeros(rows, np.int64)
    recurrences[:, 0] = field.ones(())
    for row, count in enumerate(counts):
        if count > 0:
            part = part_of(progress, row / rows, (row + 1) / rows)
            recurrence, lengths[row] = _least_approximant(field, syndromes[row, :count], part)
            recurrences[row] = pad(recurrence, most // 2 + 1)
    return recurrences, lengths


def _least_approximant(field: Field, syndromes: Array, progress: Progress) -> tuple[Array, int]:
    """(C, Ω) with C·S + Ω ≡ 0 and the least L = max(deg C, 1 + deg Ω)."""
    count = len(syndromes)
    done = 0

    def advance(stretch: int) -> None:
        nonlocal done
        done += stretch
        progress(done / count)

    series = field.zeros((2, 1, count))
    degrees = np.array([0, 1])
    series[0, 0], series[1, 0, :1] = syndromes, field.ones(1)
    return lowest_approximant(field, series, degrees, count + 1, advance)[0], int(degrees.min())
