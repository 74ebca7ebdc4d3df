"""Relations Σ g_j·F_j ≡ 0 modulo the rows of a triangular matrix H, through approximant bases.

H has shape (c, c, ·). Its diagonal is monic, of the degrees `widths`, and strictly dominates each column. F and the
targets have shape (·, c, ·), with column k shorter than widths[k]. A relation of degree D then has a quotient q of
lower degree with g·F = q·H, so it is an approximant of (F; H) at order widths + D + 1, and each of those is exact.
"""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.approximants import pm_basis
from planecode.algorithms.polynomials.arithmetic import matrix_product, pad, trim
from planecode.algorithms.progress import Progress, ignore_progress


@dataclass(frozen=True, eq=False)
class Module:
    """K[x]^c modulo the rows of H."""

    field: Field
    H: Array
    widths: tuple[int, ...]

    def _basis(self, F: Array, targets: Array, degrees: Array, cap: int, progress: Progress) -> Array:
        top = max(self.widths)
        order, done = top + cap + 1, 0
        series = self.field.zeros((len(F) + len(self.H) + len(targets), len(self.widths), order))
        for k, width in enumerate(self.widths):  # a shorter column needs a lower order: move it up
            parts = [pad(part[:, k], width + 1) for part in (F, self.H, targets)]
            series[:, k, top - width : top + 1] = np.concatenate(parts)

        def advance(stretch: int) -> None:
            nonlocal done
            progress((done := done + stretch) / order)

        return pm_basis(self.field, series, degrees, cap, advance)

    def solve(self, F: Array, targets: Array, cap: int, progress: Progress = ignore_progress) -> Array:
        """For each target, the g of least degree with g·F ≡ target: shape (targets, len(F), ·).

        Raises `NoSolution` if one needs a degree above `cap`. Each answer is multiplied out before it is returned.
        """
        field, m = self.field, len(F) + len(self.H)
        solutions = trim(field, self._basis(F, field.neg(targets), np.zeros(m, np.int64), cap, progress)[m:])
        generators = np.concatenate([pad(F, max(self.widths) + 1), pad(self.H, max(self.widths) + 1)])
        for k in range(len(self.widths)):
            total = matrix_product(field, solutions, generators[:, k : k + 1])[:, 0]
            if (total != pad(targets[:, k], total.shape[-1])).any():
                raise ArithmeticError("a computed relation does not hold")
        return trim(field, solutions[:, : len(F)])

    def popov_basis(self, F: Array) -> Array:
        """The Popov basis of the relations among the rows of F: shape (m, m, ·)."""
        m, cap = len(F), sum(self.widths) // len(F) + 1
        while True:
            degrees = np.zeros(m + len(self.H), np.int64)
            self._basis(F, F[:0], degrees, cap, ignore_progress)
            if degrees[:m].max() <= cap:
                break
            cap *= 2
        # Shifted by minus its pivot degrees, a reduced basis is the Popov one times a constant matrix.
        pivots, top = degrees[:m], int(degrees[:m].max())
        shift = np.concatenate([top - pivots, np.zeros(len(self.H), np.int64)])
        basis = pad(self._basis(F, F[:0], shift, top, ignore_progress)[:m, :m], top + 1)
        work = np.concatenate([basis[:, np.arange(m), pivots], basis.reshape(m, -1)], axis=1)
        for i in range(m):
            self.field.eliminate(work, i, i)
        return work[:, m:].reshape(m, m, top + 1)
