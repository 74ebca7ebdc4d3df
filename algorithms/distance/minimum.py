"""The minimum distance, with a codeword that attains it.

The lightest word so far bounds it from above, and the cheapest `Proof` raises the bound from below until they meet. A
proof's time grows steeply with the weight that it must reach, so a little is first spent on finding a light word.
"""

import time
from collections.abc import Iterator
from itertools import count
from math import inf

import numpy as np

from planecode.algorithms.distance.codewords import AllCodewords
from planecode.algorithms.distance.columns import DependentColumns, Hyperplanes
from planecode.algorithms.distance.information_sets import BrouwerZimmermann, level_seconds, search_level
from planecode.algorithms.distance.search import UNLIMITED, Bounds, Budget, Proof, SearchTooLong
from planecode.algorithms.distance.sums import RowSums
from planecode.algorithms.distance.syndromes import Collisions
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.standard_form import StandardForm, elimination_seconds
from planecode.algorithms.progress import rising

_SCOUTING_SHARE = 1 / 16  # of the proof's estimate
_MOST_SCOUTING_SECONDS = 3.0


def lightest_codeword(
    form: StandardForm, at_least: int = 1, budget: Budget = UNLIMITED, light_word: Array | None = None
) -> Array:
    """A codeword of the least weight but 0, the same one in every run. `at_least` is a known bound on that weight.

    `light_word` is a codeword to start from. Raises `SearchTooLong` if the estimate is past `budget.seconds`.
    """
    if not form.rank:
        raise InputError("the code has only the zero word, so it has no minimum distance")
    bounds = Bounds(form.lightest_row(), max(2, at_least), 1)  # a codeword of weight 1 is a row
    if light_word is not None:
        bounds.offer(light_word)
    if form.rank > 1 and not bounds.is_closed:
        bounds = Bounds(bounds.word, bounds.lower, weight_divisor(form))
        _Search(form, bounds, budget).run()
    assert bounds.upper >= max(1, at_least) and not form.field.nonzero(form.syndromes(bounds.word[None])).any()
    budget.progress(1.0)
    return bounds.word


def weight_divisor(form: StandardForm) -> int:
    """A number that divides every weight: 2 or 4 over GF(2), 3 over GF(3), 2 over GF(4), or else 1."""
    field = form.field
    weights = 1 + field.nonzero(form.parity).sum(axis=1)
    divisor = {2: 4, 3: 3, 4: 2}.get(field.order, 1)
    if divisor > 1 and not (weights % divisor).any() and form.rank <= form.redundancy:
        rows = form.generator()
        conjugates = field.mul(rows, rows) if field.order == 4 else rows
        if not field.nonzero(field.matmul(rows, np.ascontiguousarray(conjugates.T))).any():
            return divisor
    return 2 if field.order == 2 and not (weights % 2).any() else 1


def proofs_for(form: StandardForm) -> list[Proof]:
    return [BrouwerZimmermann(form), AllCodewords(form), Collisions(form), DependentColumns(form), Hyperplanes(form)]


class _Search:
    def __init__(self, form: StandardForm, bounds: Bounds, budget: Budget) -> None:
        self.form = form
        self.bounds = bounds
        self.budget = budget
        self.proofs = proofs_for(form)
        self.progress = rising(budget.progress)
        self.spent = 0.0  # estimated seconds, so that every run takes the same course

    def run(self) -> None:
        bounds = self.bounds
        self._scout()
        if bounds.is_closed:
            return
        seconds, proof = self._cheapest(bounds.upper)
        if seconds / self.budget.threads > self.budget.seconds or seconds == inf:
            raise SearchTooLong("the minimum distance", seconds / self.budget.threads, (bounds.lower, bounds.upper))
        end = self.spent + seconds
        upper = bounds.upper
        for spent in proof.prove(bounds, upper, self.budget.threads):
            self.spent += spent
            if bounds.lower < bounds.upper < upper:
                upper = bounds.upper
                end = self.spent + proof.seconds(bounds, upper)
            self._report(min(0.99, self.spent / end))
        assert bounds.is_closed

    def _cheapest(self, target: int) -> tuple[float, Proof]:
        return min(((proof.seconds(self.bounds, target), proof) for proof in self.proofs), key=lambda pair: pair[0])

    def _scout(self) -> None:
        """Takes turns between random information sets and cheap steps of the lower bound."""
        bounds = self.bounds
        samples = self._samples()
        sample_seconds = next(samples)
        sampled = 0.0
        state = None
        while not bounds.is_closed:
            if state != (bounds.lower, bounds.upper):
                state = (bounds.lower, bounds.upper)
                whole = self._cheapest(bounds.upper)[0]
                allowed = min(_SCOUTING_SHARE * whole, _MOST_SCOUTING_SECONDS, self.budget.seconds / 2)
                if whole < sample_seconds / _SCOUTING_SHARE and whole <= self.budget.seconds:
                    return
                step_seconds, proof = self._cheapest(bounds.lower + bounds.divisor)
            if step_seconds <= min(sampled + sample_seconds, allowed - self.spent):
                for spent in proof.prove(bounds, bounds.lower + bounds.divisor, self.budget.threads):
                    self._report(0.0)
                    self.spent += spent
            elif self.spent + sample_seconds <= allowed:
                sampled += next(samples)
                self.spent += sample_seconds
                self._report(0.0)
            else:
                return

    def _samples(self) -> Iterator[float]:
        """Yields the seconds that a sample takes, and then takes one: the first levels of a random information set."""
        form = self.form
        seconds = moving = elimination_seconds(form.field, form.rank, form.redundancy)
        levels = []
        for level in range(2, form.rank + 1):
            if level_seconds(form, level) > 2 * moving:
                break
            levels.append(level)
            seconds += level_seconds(form, level)
        for seed in count():
            yield seconds
            moved = form.preferring(np.random.default_rng(seed).permutation(form.length))
            self.bounds.offer(moved.lightest_row())
            if levels:
                sums = RowSums(form.field, moved.parity)
                for level in levels:
                    for _ in search_level(moved, sums, level, self.bounds, self.budget.threads):
                        self._report(0.0)

    def _report(self, share: float) -> None:
        self.budget.show_bounds(self.bounds.lower, self.bounds.upper)
        self.progress(share)
        if time.monotonic() > self.budget.deadline:
            raise SearchTooLong("the minimum distance", None, (self.bounds.lower, self.bounds.upper))
