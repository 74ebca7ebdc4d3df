"""The decoder of a code on one axis: errors up to half the distance, and any erasures with no dense solve."""

from functools import cached_property, partial

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Guesses, Offer, Received
from planecode.algorithms.decoders.reed_solomon.corrector import Corrector, correction_seconds
from planecode.algorithms.decoders.reed_solomon.transforms import Transforms
from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.arithmetic import inverse_series, pad
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.grid.problem import GridEvaluation


class ReedSolomonDecoder(Decoder):
    """For a whole grid of one axis, whose messages are the coefficients from the constant term up."""

    takes_any_patterns = True

    def __init__(self, code: Code, problem: GridEvaluation) -> None:
        super().__init__(code)
        self.problem = problem

    @cached_property
    def _corrector(self) -> Corrector:
        problem = self.problem
        return Corrector(problem.field, problem.axes[0], problem.dimension, problem.multipliers)

    def offer(self, erased: Array) -> Offer:
        return Offer(0, 10 * self.code.encode_seconds, partial(_ErasureSolver, self._corrector.transforms, erased))

    def correct(self, received: Received, progress: Progress) -> Guesses:
        if received.radii.max() > 0:
            codewords, ok = self._corrector.correct(received.words, received.erased, progress)
        else:
            codewords, ok = self._corrector.fill(received.words, received.erased)
        return Guesses(np.flatnonzero(ok), codewords=codewords if ok.all() else codewords[ok])

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return correction_seconds(self.code.field, self.problem.length, self.problem.dimension)


class _ErasureSolver:
    """With Γ = ∏(x - xᵢ) over the erased points, Γ·f is known at every point, and has degree below n.

    So one interpolation on all points, whose tables every pattern shares, and one division give f.
    """

    def __init__(self, transforms: Transforms, erased: Array) -> None:
        field = transforms.field
        self.transforms = transforms
        self.positions = np.flatnonzero(~erased)
        self.is_unique = len(self.positions) >= transforms.dimension
        self._erasures = int(erased.sum())
        self._count = min(transforms.dimension, len(self.positions))
        if self._count:
            locator = vanishing(field, transforms.points[None, erased])
            self._weights = transforms.values(locator)[0, self.positions]
            series = inverse_series(field, locator[0, ::-1], self._count)
            self._divide = field.multiplier(series[None, None, None], self._count, 0, self._count)

    def __call__(self, values: Array) -> Array:
        field = self.transforms.field
        k = self.transforms.dimension
        if not self._count:
            return field.zeros((len(values), k))
        words = field.zeros((len(values), self.transforms.length))
        words[:, self.positions] = field.mul(values, self._weights)
        top = self.transforms.interpolant(words)[:, self._erasures : self._erasures + self._count]
        return np.ascontiguousarray(pad(self._divide(top[:, None, None, ::-1])[:, 0, 0, ::-1], k))
