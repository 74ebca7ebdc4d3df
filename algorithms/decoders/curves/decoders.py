"""The decoders of a one-point code: the key equation alone, and then with majority voting."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.completions.ideal import ModuloIdeal
from planecode.algorithms.decoders.curves.key_equation import CurveCode, KeyEquation
from planecode.algorithms.decoders.curves.voting import vote
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import OnWords
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.strategies.points.problem import Evaluation

if TYPE_CHECKING:
    from planecode.algorithms.linear.one_word import BoundDecoder, WordForm


class _CurveDecoder(Decoder, ABC):
    def __init__(self, code: LinearCode, problem: Evaluation, ring: CurveRing) -> None:
        self.code = code
        self.problem = problem
        self.ring = ring
        self._unerased: dict[int, KeyEquation] = {}

    @cached_property
    def curve(self) -> CurveCode:
        return CurveCode(self.code, self.problem, self.ring)

    @abstractmethod
    def _messages(self, words: Array, survivors: Array, radius: int, progress: Progress) -> Guesses | None:
        """For words that are erased alike."""

    def correct(self, received: Received, progress: Progress) -> Guesses | None:
        field = self.code.field
        done = 0
        messages = field.zeros((len(received), self.problem.dimension))
        is_guessed = np.zeros(len(received), bool)
        for rows in received.patterns():
            alike = received[rows]
            part = part_of(progress, done / len(received), (done + len(rows)) / len(received))
            survivors = np.flatnonzero(~alike.erased[0])
            radius = int(alike.radii[0])
            done = done + len(rows)
            guesses = self._messages(alike.words, survivors, radius, part) if radius >= 0 else None
            if guesses is None or not len(guesses.rows):
                continue
            assert guesses.coefficients is not None
            rows = rows[guesses.rows]
            messages[rows] = guesses.coefficients
            is_guessed[rows] = True
            if received.beyond:  # any codeword would be accepted, but a failed guess is no nearer than another
                errors = (self.code.encode(guesses.coefficients) != received.words[rows])[:, survivors]
                is_guessed[rows] = errors.sum(axis=1) <= radius
        return Guesses(np.flatnonzero(is_guessed), coefficients=messages[is_guessed])

    def _equation(self, survivors: Array, weight: int, words: int, used: int | None = None) -> KeyEquation:
        """On the first `used` survivors. Those of words with no erasure are kept, and there are two at most."""
        if len(survivors) < self.problem.length:
            return KeyEquation(self.curve, survivors[:used], weight, words >= 16)
        if weight not in self._unerased:
            self._unerased[weight] = KeyEquation(self.curve, survivors[:used], weight, True)
        return self._unerased[weight]

    def _equation_seconds(self, erasures: int, weight: int, used: int | None = None) -> float:
        n = self.problem.length
        a = self.ring.a
        used = used or n - erasures
        whole = np.count_nonzero(self.problem.points.fibre_sizes == a) * used / n * (1 - erasures / n) ** a
        return self.curve.cost(used - a * min(self.curve.spared_fibres(weight), int(whole)))[0]


class FewErrorsDecoder(_CurveDecoder):
    """The key equation with a sixteenth of the redundancy, where that costs a long word little. It has no guarantee."""

    def _messages(self, words: Array, survivors: Array, radius: int, progress: Progress) -> Guesses | None:
        weight = self.curve.weight
        erasures = self.problem.length - len(survivors)
        used = weight + 1 + (len(survivors) - weight) // 16
        if used <= weight + 2 or 8 * self._equation_seconds(erasures, weight, used) > self._equation_seconds(
            erasures, weight
        ):
            return None
        equation = self._equation(survivors, weight, len(words), used)
        return Guesses(np.arange(len(words)), equation.solve(words, ignore_progress)[0])


class KeyEquationDecoder(_CurveDecoder):
    """Right if 2t + e + g < n - w, for the genus g and the largest weight w. Nearly always right without the g."""

    def _messages(self, words: Array, survivors: Array, radius: int, progress: Progress) -> Guesses | None:
        messages, heavy = self._equation(survivors, self.curve.weight, len(words)).solve(words, progress)
        for t, locators in heavy.items():  # their common zeros are taken as erased
            erased = np.ones(self.problem.length, bool)
            for locator in locators:  # the lightest alone may vanish on a whole fibre, which can hide a codeword
                erased[survivors] &= self.curve.zeros(locator)[survivors]
                if offer := self._erasures.offer(erased):
                    messages[t] = OnWords(offer.build())(words[t : t + 1])[0]
                    if np.count_nonzero((self.code.encode(messages[t : t + 1])[0] != words[t])[survivors]) <= radius:
                        break
        return Guesses(np.arange(len(words)), messages)

    @cached_property
    def _erasures(self) -> ModuloIdeal:
        return ModuloIdeal(self.code, self.problem)

    def correction_seconds(self, erasures: int, radius: int) -> float:
        is_heavy = radius + self.ring.genus + self.curve.weight >= self.problem.length - erasures
        return self._equation_seconds(erasures, self.curve.weight) * (2 if is_heavy else 1)


class VotingDecoder(_CurveDecoder):
    """Misses no word within the order bound. It votes until the key equation is sure to give the lighter terms."""

    def bound(self, form: "WordForm") -> "BoundDecoder | None":
        from planecode.algorithms.decoders.curves.one_word import bound_voting

        return bound_voting(self.curve, form) if form.code is self.code else None

    def sure_weight(self, survivors: int, radius: int) -> int:
        """The largest weight of a message at which the key equation cannot fail, or -1.

        Some Λ of weight t + g at most vanishes at the errors. For the lightest solution, Ψ - Λ·f then weighs at most
        t + g + the message's weight, and zero at all right positions. With more zeros than its weight it is zero.
        """
        return min(max(survivors - 2 * radius - self.ring.genus - 1, -1), self.curve.weight)

    def _messages(self, words: Array, survivors: Array, radius: int, progress: Progress) -> Guesses:
        field = self.code.field
        curve = self.curve
        floor = self.sure_weight(len(survivors), radius)
        messages = field.zeros((len(words), len(curve.weights)))
        share = 1.0 if floor < 0 else 0.6
        if floor < curve.weight:
            equation = self._equation(survivors, curve.weight, len(words))
            is_voted = curve.weights > floor
            taken, rests = equation.reencode(words)
            for t, rest in enumerate(rests):
                part = part_of(progress, share * t / len(words), share * (t + 1) / len(words))
                basis, levels = equation.basis(rest, part_of(part, 0, 0.6))
                rows = (*equation.split(basis), levels)
                voted = vote(self.ring, *rows, curve.weights[is_voted], floor, part_of(part, 0.6, 1))
                messages[t, is_voted] = field.add(taken[t, is_voted], voted)
            words = field.sub(words, self.code.encode(messages))
        if floor >= 0:
            lighter, _ = self._equation(survivors, floor, len(words)).solve(words, part_of(progress, share, 1))
            messages = field.add(messages, lighter)
        return Guesses(np.arange(len(words)), messages)

    def correction_seconds(self, erasures: int, radius: int) -> float:
        costs = self.code.field.costs
        weight = self.curve.weight
        floor = self.sure_weight(self.problem.length - erasures, radius)
        votes = weight - floor
        voting = votes * costs.seconds(call=40, element=5 * self.ring.a * votes)
        lighter_terms = self._equation_seconds(erasures, floor) if floor >= 0 else 0
        return self._equation_seconds(erasures, weight) + voting + lighter_terms
