"""Relations Σ g_j·F_j ≡ 0 modulo the rows of a triangular matrix H, through approximant bases.

H has shape (c, c, ·). Its diagonal is monic, of the degrees `widths`, and strictly dominates each column. F and the
targets have shape (·, c, ·), with column k shorter than widths[k]. A relation of degree D then has a quotient q of
lower degree with g·F = q·H, so it is an approximant of (F; H) at order widths + D + 1, and each of those is exact.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.approximants import Advance, pm_basis, target_solutions
from planecode.algorithms.polynomials.arithmetic import add, pad, trim
from planecode.algorithms.polynomials.matrices import multiply_matrices
from planecode.algorithms.progress import Progress, ignore_progress


@dataclass(frozen=True, eq=False)
class Module:
    """K[x]^c modulo the rows of H."""

    field: Field
    H: Array
    widths: tuple[int, ...]

    def series(self, F: Array, m: int, cap: int) -> Array:
        """The approximant problem for relations of degree at most `cap`. H goes in after the first m rows of F."""
        top = max(self.widths)
        c = len(self.widths)
        series = self.field.zeros((len(F) + c, c, top + cap + 1))
        for k, width in enumerate(self.widths):  # a shorter column needs a lower order: move it up
            for first, rows in ((0, F[:m]), (m, self.H), (m + c, F[m:])):
                column = rows[:, k, : width + cap + 1]
                series[first : first + len(rows), k, top - width : top - width + column.shape[1]] = column
        return series

    def _basis(self, F: Array, degrees: Array, cap: int) -> Array:
        return pm_basis(self.field, self.series(F, len(F), cap), degrees, cap, ignore_progress)

    def solve(self, F: Array, targets: Array, cap: int, progress: Progress = ignore_progress) -> Array:
        """`solve_together`, for this module alone."""
        return solve_together([(self, lambda: np.concatenate([F, targets]))], len(F), cap, progress)

    def popov_basis(self, F: Array) -> Array:
        """The Popov basis of the relations among the rows of F: shape (m, m, ·)."""
        m = len(F)
        cap = sum(self.widths) // len(F) + 1
        while True:
            degrees = np.zeros(m + len(self.H), np.int64)
            self._basis(F, degrees, cap)
            if degrees[:m].max() <= cap:
                break
            cap *= 2
        # Shifted by minus its pivot degrees, a reduced basis is the Popov one times a constant matrix.
        pivots = degrees[:m]
        top = int(degrees[:m].max())
        shift = np.concatenate([top - pivots, np.zeros(len(self.H), np.int64)])
        basis = pad(self._basis(F, shift, top)[:m, :m], top + 1)
        work = np.concatenate([basis[:, np.arange(m), pivots], basis.reshape(m, -1)], axis=1)
        for i in range(m):
            self.field.eliminate(work, i, i)
        return work[:, m:].reshape(m, m, top + 1)


def solve_together(parts: Sequence[tuple[Module, Callable[[], Array]]], m: int, cap: int, progress: Progress) -> Array:
    """For each target, the g of least degree with g·F ≡ target in every module: shape (targets, m, ·).

    A part's function gives the m rows of F and then the targets. Each part is solved within the relations of those
    before it, so short parts should come first: they then cost little, where one matrix would pad them to the longest.
    Raises `NoSolution` if a target needs a degree above `cap`. Each part's answers are multiplied out.
    """
    field = parts[0][0].field
    total = sum(max(module.widths) for module, _ in parts)
    done = 0
    found = None  # the basis so far, with the solutions below it
    shift = np.zeros(m, np.int64)  # the degrees of that basis
    for i, (module, rows) in enumerate(parts):
        top = max(module.widths)
        c = len(module.widths)
        is_last = i == len(parts) - 1
        # Where H is diagonal and each entry divides the one before, a part raises no degree by more than `top`.
        reach = cap if is_last else min(cap, int(shift.max()) + top)
        series = module.series(_substituted(field, rows(), m, found), m, reach)
        degrees = np.concatenate([shift, np.zeros(c, np.int64)])
        advance = _reporter(progress, done / total, top / total / series.shape[2])
        step = (target_solutions if is_last else pm_basis)(field, series, degrees, reach, advance)
        solutions = step if is_last else step[m + c :]
        _check(field, solutions, series)
        step = solutions[:, :m] if is_last else np.concatenate([step[:m, :m], solutions[:, :m]])
        if found is not None:
            step = multiply_matrices(field, trim(field, step), found[:m])
            step[-len(solutions) :] = add(field, step[-len(solutions) :], found[m:])
        found = trim(field, step)
        shift = degrees[:m]
        done += top
    assert found is not None
    return found


def _substituted(field: Field, rows: Array, m: int, found: Array | None) -> Array:
    """What the basis makes of F, and by how much each solution misses its target. Neither needs to be reduced."""
    if found is None:
        rows[m:] = field.neg(rows[m:])
        return rows
    images = multiply_matrices(field, found, rows[:m])
    images[m:, :, : rows.shape[2]] = field.sub(images[m:, :, : rows.shape[2]], rows[m:])
    return images


def _check(field: Field, solutions: Array, series: Array) -> None:
    m = solutions.shape[1]
    total = multiply_matrices(field, solutions, series[:m])
    if any(field.nonzero(add(field, *pair)).any() for pair in zip(total, series[m:], strict=True)):
        raise ArithmeticError("a computed relation does not hold")


def _reporter(progress: Progress, done: float, share: float) -> Advance:
    """Each step of the order is this share of the work."""

    def advance(stretch: int) -> None:
        nonlocal done
        done += stretch * share
        progress(min(done, 1.0))

    return advance
