"""What the decoders of Reed–Muller codes that reach the radius share, and those of the two degenerate codes."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from planecode.algorithms.decoders.reed_solomon.corrector import Corrector, correction_seconds
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.repeats import labels
from planecode.algorithms.strategies.grid.monomials import TotalDegree


class ReedMullerDecoder(Decoder, CompletionMethod, ABC):
    """For a code with a designed distance. That counts a repeated point once, so only its first symbol is read."""

    def __init__(self, code: LinearCode, monomials: TotalDegree, points: Array | None) -> None:
        self.code = code
        self.monomials = monomials
        self.points = points
        self.variables = len(monomials.sides)

    @abstractmethod
    def _decode(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        """The coefficients, and which words have any. `words` and `erased` have only the symbols that are read."""

    @abstractmethod
    def _is_recoverable(self, erased: Array) -> bool:
        """Whether `_decode` finds the message of each codeword that is erased so."""

    @cached_property
    def _positions(self) -> Array | slice:
        """Those that are read."""
        return slice(None) if self.points is None else self.code.distinct_positions()

    @cached_property
    def _indices(self) -> Array:
        """Where their points stand in GF(q)^m. A degree of 1 or more leaves a distance only if q^(m-1) < n."""
        if self.points is None:
            return np.arange(self.code.length)
        return self.points[self._positions].astype(np.int64) @ self.code.field.order ** np.arange(self.variables)

    def coefficients(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        return self._decode(words[:, self._positions], erased[:, self._positions], has_errors, progress)

    def correct(self, received: Received, progress: Progress) -> Guesses:
        coefficients, ok = self.coefficients(received.words, received.erased, True, progress)
        return Guesses(np.flatnonzero(ok), coefficients[ok])

    def offer(self, erased: Array) -> Offer[Solver] | None:
        assert self.code.distance is not None
        if erased.sum() >= self.code.distance and not self._is_recoverable(erased[self._positions]):
            return None
        build = partial(_Solver, self, erased.copy(), np.flatnonzero(~erased))
        return Offer(0, self.code.encode_seconds, build, self.correction_seconds(0, 0))


@dataclass(eq=False)
class _Solver:
    decoder: ReedMullerDecoder
    erased: Array
    positions: Array
    is_unique: bool = True

    def __call__(self, values: Array) -> Array:
        words = np.zeros((len(values), len(self.erased)), values.dtype)
        words[:, self.positions] = values
        return self.decoder.coefficients(words, self.erased[None], False, ignore_progress)[0]


class Majority(ReedMullerDecoder):
    """Degree 0: a repetition code."""

    def _decode(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        constants = self.code.field.zeros((len(words), 1))
        ok = np.zeros(len(words), bool)
        for row, (word, pattern) in enumerate(zip(words, np.broadcast_to(erased, words.shape), strict=True)):
            if len(symbols := word[~pattern]):
                votes = labels(symbols)
                constants[row] = symbols[np.bincount(votes)[votes].argmax()]
                ok[row] = True
        return constants, ok

    def _is_recoverable(self, erased: Array) -> bool:
        return not erased.all()

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return self.code.field.costs.seconds(call=7, element=30 * self.code.length)


class OneVariable(ReedMullerDecoder):
    """A Reed–Solomon code whose points may repeat."""

    @cached_property
    def _corrector(self) -> Corrector:
        assert self.points is not None
        line = Line(self.code.field, self.points[self._positions, 0])
        return Corrector(LineCode(line, self.monomials.count, limits=self.code.limits))

    def _decode(self, words: Array, erased: Array, has_errors: bool, progress: Progress) -> tuple[Array, Array]:
        corrector = self._corrector
        codewords, ok = corrector.correct(words, erased, progress) if has_errors else corrector.fill(words, erased)
        return corrector.coefficients(codewords), ok

    def _is_recoverable(self, erased: Array) -> bool:
        return int(np.count_nonzero(~erased)) >= self.monomials.count

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return correction_seconds(self.code.field, self.code.length, self.monomials.count)
