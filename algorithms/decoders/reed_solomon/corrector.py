"""Batches of Reed–Solomon words, each with erasures of its own, corrected from their syndromes.

The locator Λ = ∏(x - xᵢ) runs over the wrong and the erased positions, and Σ Sⱼ/x^(j+1) = Ω/Λ. Then the error at a
root is Ω(xᵢ)/(uᵢ·Λ'(xᵢ)) (Forney, 1965). Products are taken of the reversed polynomials, where the point 0 gives the
factor 1: so each goes with its degree.
"""

from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from planecode.algorithms.decoders.reed_solomon.in_lanes import LaneCorrector, can_do_without_lanes, lanes_seconds
from planecode.algorithms.decoders.reed_solomon.key_equation import (
    Solver,
    berlekamp_massey,
    recurrence_seconds,
    shortest_recurrences,
)
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.polynomials.arithmetic import derivative, multiply, pad
from planecode.algorithms.polynomials.cost import pass_cost
from planecode.algorithms.polynomials.multipoint import evaluation_cost
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.progress import Progress, ignore_progress, part_of

if TYPE_CHECKING:
    from planecode.algorithms.linear.one_word import BoundDecoder, WordForm


class Corrected(NamedTuple):
    codewords: Array  # (r, n); where `ok` is false, the word as it came
    ok: Array  # (r,)


def correction_seconds(field: Field, n: int, dimension: int, rows: int = 1) -> float:
    """Roughly, for so many words with as many errors as can be corrected."""
    return min(lanes_seconds(field, n, n - dimension, rows), _general_seconds(field, n, n - dimension, rows))


@lru_cache(maxsize=256)
def _general_seconds(field: Field, n: int, redundancy: int, rows: int) -> float:
    half = redundancy // 2 + 1
    transforms = 6 * evaluation_cost(field, 1, n, half).time(rows) + pass_cost(field, 10 * n).time(rows)
    return transforms / 1e9 + field.costs.seconds(call=150) + min(recurrence_seconds(field, rows, redundancy))


class Corrector:
    """For the code on one line. Threads may share it.

    `erased` has booleans of shape (r, n), or (1, n) for a pattern that all share. What stands there is any element.
    """

    def __init__(self, code: LineCode) -> None:
        self.field = code.field
        self.code = code

    def correct(self, words: Array, erased: Array | None = None, progress: Progress = ignore_progress) -> Corrected:
        """`ok` exactly where a codeword differs in t positions besides the e erased ones, with 2t + e ≤ n - k."""
        return self._decode(words, erased, True, progress)

    def fill(self, words: Array, erased: Array) -> Corrected:
        """`ok` exactly where e ≤ n - k, and a codeword agrees at all other positions."""
        return self._decode(words, erased, False, ignore_progress)

    def coefficients(self, codewords: Array) -> Array:
        """(r, n) gives the (r, k) coefficients of f."""
        return self.code.interpolant(codewords)[:, : self.code.dimension]

    def _decode(self, words: Array, erased: Array | None, has_errors: bool, progress: Progress) -> Corrected:
        erased = np.zeros((1, words.shape[1]), bool) if erased is None else erased
        field = self.field
        rows, n = words.shape
        redundancy = self.code.redundancy
        general = _general_seconds(field, n, redundancy, rows) if redundancy else 0
        if not redundancy or general <= lanes_seconds(field, n, redundancy, rows):
            return self._in_any_field(words, erased, has_errors, progress)
        if can_do_without_lanes(field, general + recurrence_seconds(field, rows, redundancy)[0]):
            return self._in_any_field(words, erased, has_errors, progress, berlekamp_massey)  # it needs no large kernel
        return Corrected(*self._in_lanes(words, erased, has_errors, progress))

    @cached_property
    def _in_lanes(self) -> LaneCorrector:
        assert isinstance(self.field, BinaryField)
        return LaneCorrector(self.field, self.code)

    def _in_any_field(
        self, words: Array, erased: Array, has_errors: bool, progress: Progress, solve: Solver = shortest_recurrences
    ) -> Corrected:
        ok = np.broadcast_to(erased.sum(axis=1) <= self.code.redundancy, len(words)).copy()
        codewords = words.copy()
        if not self.code.redundancy or not ok.any():
            return Corrected(codewords, ok)
        syndromes = self.code.syndromes(words)
        if len(rows := np.flatnonzero(ok & self.field.nonzero(syndromes).any(axis=1))):
            patterns = erased if len(erased) == 1 else erased[rows]
            errors, ok[rows] = self._errors(syndromes[rows], patterns, has_errors, progress, solve)
            codewords[rows] = self.field.sub(words[rows], errors)
        return Corrected(codewords, ok)

    def _errors(
        self, syndromes: Array, erased: Array, has_errors: bool, progress: Progress, solve: Solver
    ) -> tuple[Array, Array]:
        field = self.field
        rows, redundancy = syndromes.shape
        degrees = erased.sum(axis=1)
        locators = self._erasure_locators(erased, degrees)
        evaluators = multiply(field, syndromes, locators, 0, redundancy) if degrees.any() else syndromes
        counts = np.broadcast_to(redundancy - degrees, rows)
        unexplained = _windows(evaluators, degrees, int(counts.max()))
        ok: Array = np.asarray(~field.nonzero(unexplained).any(axis=1))
        is_root = erased
        if has_errors and not ok.all():
            recurrences, lengths = solve(field, unexplained, counts, part_of(progress, 0.1, 0.9))
            ok = 2 * lengths <= counts
            lengths = np.where(ok, lengths, 0)
            recurrences = recurrences[:, : lengths.max() + 1]
            degrees = degrees + lengths
            is_root = erased | ~field.nonzero(self.code.values(_reversed(recurrences, lengths)))
            ok &= is_root.sum(axis=1) == degrees
            locators = multiply(field, recurrences, locators) if erased.any() else recurrences
            evaluators = multiply(field, evaluators, recurrences, 0, int(degrees.max()))
        errors = field.zeros((rows, erased.shape[1]))
        if (is_root & ok[:, None]).any():
            slopes = self.code.values(derivative(field, _reversed(locators, degrees)))
            is_used = is_root & (ok[:, None] if len(slopes) == rows else True)
            factors = field.zeros(slopes.shape)
            factors[is_used] = field.inv(slopes[is_used])
            factors = field.mul(factors, self.code.error_scales)
            errors = field.mul(self.code.values(_reversed(evaluators, degrees - 1)), factors)
            errors[~ok] = field.zeros(())
        return errors, ok

    def _erasure_locators(self, erased: Array, counts: Array) -> Array:
        """∏(1 - xᵢ·z) over each row's erased positions."""
        roots = self.field.zeros((len(erased), int(counts.max())))
        roots[np.arange(roots.shape[1]) < counts[:, None]] = self.code.points[np.nonzero(erased)[1]]
        return vanishing(self.field, roots)[:, ::-1]


class ReedSolomonDecoder(Decoder):
    """Errors up to half the distance, and erasures in any patterns."""

    takes_any_patterns = True

    def __init__(self, code: LineCode) -> None:
        self.code = code
        self._corrector = Corrector(code)

    def correct(self, received: Received, progress: Progress) -> Guesses:
        if received.radii.max() > 0:
            codewords, ok = self._corrector.correct(received.words, received.erased, progress)
        else:
            codewords, ok = self._corrector.fill(received.words, received.erased)
        return Guesses(np.flatnonzero(ok), codewords=codewords if ok.all() else codewords[ok])

    def bound(self, form: "WordForm") -> "BoundDecoder | None":
        from planecode.algorithms.decoders.reed_solomon.one_word import bound_corrector

        return bound_corrector(self.code, form)

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return correction_seconds(self.code.field, self.code.length, self.code.dimension)


def _windows(rows: Array, starts: Array, width: int) -> Array:
    """`width` entries of each row from its start on, and zeros past its end."""
    if (starts == starts[0]).all():
        return pad(rows[:, starts[0] :], width)
    padded = pad(rows, max(int(starts.max()) + width, rows.shape[1]))
    return np.lib.stride_tricks.sliding_window_view(padded, width, axis=1)[np.arange(len(rows)), starts]


def _reversed(polynomials: Array, degrees: Array) -> Array:
    """x^degree·p(1/x) for each row p, cut after its degree."""
    size = int(degrees.max()) + 1
    return _windows(pad(polynomials, size)[:, ::-1], size - 1 - degrees, size)
