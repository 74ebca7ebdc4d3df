"""Product codes: errors up to half the distance, and erasures that leave few rows short."""

from functools import partial

import numpy as np

from planecode.algorithms.completions.elimination import patch_offer
from planecode.algorithms.completions.staircase_solvers import StaircaseSolver
from planecode.algorithms.completions.staircases import Staircase
from planecode.algorithms.decoders.grid.by_lines import CodedGrid, along
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.points.problem import Evaluation


class WeightedRows(Decoder):
    """Generalised minimum distance decoding (Forney, 1966; Reddy and Robinson, 1972).

    A row of distance δ that is corrected with t errors and e erasures gets the weight δ - 2t - e, and any other 0. Its
    true damage is δ - weight if it is right, and δ + weight at least if it is wrong. So with total damage below the
    distance, the true columns meet Forney's criterion, and erasing the rows up to some weight brings them within reach.
    """

    def __init__(self, code: LinearCode, grid: CodedGrid) -> None:
        self.code = code
        self.grid = grid

    def correct(self, received: Received, progress: Progress) -> Guesses:
        nx, ny = self.grid.sides
        kx, ky = self.grid.dimensions
        in_x, in_y = self.grid.correctors
        rows = received.words.reshape(-1, nx)
        erased = np.broadcast_to(received.erased, received.words.shape).reshape(-1, nx)
        codewords, ok = in_x.correct(rows, erased)
        damage = 2 * np.count_nonzero((codewords != rows) & ~erased, axis=1) + np.count_nonzero(erased, axis=1)
        weights = np.where(ok, nx - kx + 1 - damage, 0).reshape(-1, ny)
        # Each coefficient of the rows' polynomials gives a column.
        columns = in_x.coefficients(codewords).reshape(-1, ny, kx).transpose(0, 2, 1).copy()
        decoded = np.flatnonzero(self._correct_columns(columns, weights, progress))
        if not len(decoded):
            return Guesses(decoded)
        coefficients = in_y.coefficients(columns[decoded].reshape(-1, ny)).reshape(-1, kx, ky)
        return Guesses(decoded, coefficients.transpose(0, 2, 1).reshape(-1, kx * ky))

    def _correct_columns(self, columns: Array, weights: Array, progress: Progress) -> Array:
        """In place. Gives the words whose columns all meet the criterion."""
        ky = self.grid.dimensions[1]
        is_open = np.ones(columns.shape[:2], bool)
        heaviest = weights.max(axis=1)
        bounds = (ky - 1) * heaviest
        erased_up_to = np.zeros(len(weights), np.int64)
        is_hopeful = weights.sum(axis=1) > bounds
        while True:
            erased = weights <= erased_up_to[:, None]
            is_hopeful &= np.count_nonzero(~erased, axis=1) >= ky
            words, indices = np.nonzero(is_open & is_hopeful[:, None])
            if not len(words):
                return np.count_nonzero(is_open, axis=1) == 0
            given = columns[words, indices]
            codewords, ok = self.grid.correctors[1].correct(given, erased if len(erased) == 1 else erased[words])
            ok = ok & (np.where(codewords == given, weights[words], -weights[words]).sum(axis=1) > bounds[words])
            columns[words[ok], indices[ok]] = codewords[ok]
            is_open[words[ok], indices[ok]] = False
            erased_up_to = np.where(erased, heaviest[:, None], weights).min(axis=1)
            progress(float(np.mean(erased_up_to / np.maximum(heaviest, 1))))

    def correction_seconds(self, erasures: int, radius: int) -> float:
        """If every weight has to be tried."""
        return self.grid.round_seconds() * (1 + min(self.grid.redundancies) / 4)


class FullestRows(CompletionMethod):
    """Any k_y rows with k_x symbols each are an information set. The fullest lack least, which is solved for."""

    def __init__(self, code: LinearCode, grid: CodedGrid, problem: Evaluation) -> None:
        self.code = code
        self.grid = grid
        self.problem = problem

    def offer(self, erased: Array) -> Offer[Solver] | None:
        base = min(
            (self._information(erased, axis) for axis in (0, 1)), key=lambda found: erased[found.positions].sum()
        )
        if not erased[base.positions].any():  # the staircase itself serves
            return None
        return patch_offer(self.code, base.positions, partial(StaircaseSolver, base), self.code.encode, erased)

    def _information(self, erased: Array, axis: int) -> Staircase:
        height = self.grid.dimensions[axis]
        count = self.grid.dimensions[1 - axis]
        patterns, positions = (along(self.grid.shaped(a[None]), axis)[0] for a in (erased, np.arange(len(erased))))
        fullest = np.argsort(patterns.sum(axis=1), kind="stable")[:count]
        chosen = positions[fullest[:, None], np.argsort(patterns[fullest], axis=1, kind="stable")[:, :height]]
        return Staircase(self.problem, axis == 0, np.full(count, height), chosen.ravel())
