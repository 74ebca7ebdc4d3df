"""The Brouwer–Zimmermann algorithm: a light word is lighter still on one of several disjoint information sets.

Each set has a *level*: every codeword with at most so many nonzero symbols there has been seen. Any other codeword has
more on each set, which bounds its weight. A set that shares some positions with earlier ones counts for that much less,
its *overlap*. See Grassl, "Searching for linear codes with large minimum distance".
"""

from collections.abc import Iterator
from functools import cache, cached_property, partial
from math import inf

import numpy as np

from planecode.algorithms.distance.search import Bounds, in_order
from planecode.algorithms.distance.sums import MOST_TABLE_BYTES, Packing, RowSums, sweep_seconds
from planecode.algorithms.linear.standard_form import StandardForm, elimination_seconds

_MOST_SETS = 256
_SHUFFLES = 12
_MOST_SHUFFLING_SECONDS = 0.1
_KEPT_SUMS = 8  # sets whose tables stay from one level to the next
_ENDLESS_SECONDS = 1e100


def best_overlaps(rank: int, length: int) -> list[int]:
    """Those of a code whose positions are as independent as can be, for as many sets as memory holds."""
    fitting = MOST_TABLE_BYTES // (8 * rank * max(1, length - rank))
    return [max(0, start + rank - length) for start in range(0, length, rank)[: min(_MOST_SETS, max(2, fitting))]]


def disjoint_forms(form: StandardForm, rng: np.random.Generator) -> Iterator[tuple[StandardForm, int]]:
    """The code on `form`'s information set and on further ones, each with its overlap. Those never fall."""
    is_used = np.zeros(form.length, bool)
    while (overlap := int(is_used[form.information].sum())) < form.rank:
        yield form, overlap
        is_used[form.information] = True
        if is_used.all():
            return
        order = rng.permutation(form.length)
        form = form.preferring(order[np.argsort(is_used[order], kind="stable")])


def search_level(form: StandardForm, sums: RowSums, level: int, bounds: Bounds, threads: int) -> Iterator[float]:
    """Offers the lightest codeword with `level` nonzero symbols in the information set."""
    for seconds, found in in_order(sums.sweep(level, bounds.upper - level, bounds.lower - level), threads):
        if len(found.messages):
            bounds.offer(form.encode(found.messages)[0])
        yield seconds
        if bounds.is_closed:
            return


class BrouwerZimmermann:
    """A `Proof` for small fields. Until its sets are made, its estimates suppose the best overlaps."""

    def __init__(self, form: StandardForm) -> None:
        self.form = form
        self.forms = [form]
        self.overlaps = best_overlaps(form.rank, form.length)
        self.levels = [0] * len(self.overlaps)
        self._has_all_forms = len(self.overlaps) == 1
        self._sums: dict[int, RowSums] = {}
        self._elimination_seconds = elimination_seconds(form.field, form.rank, form.redundancy)
        self._level_seconds = cache(partial(level_seconds, form))

    def seconds(self, bounds: Bounds, target: int) -> float:
        return self._plan(target - bounds.divisor + 1)[0]

    def prove(self, bounds: Bounds, target: int, threads: int) -> Iterator[float]:
        count = self._plan(target - bounds.divisor + 1)[1]
        if count > 1 and not self._has_all_forms:
            yield from self._make_forms(bounds, self.seconds(bounds, bounds.upper))
            count = self._plan(target - bounds.divisor + 1)[1]
        bounds.raise_lower(self._bound(self.levels))
        for index, level, bound in self._steps(count):
            if bounds.lower >= min(target, bounds.upper):
                return
            form = self.forms[index]
            if level == 1:
                bounds.offer(form.lightest_row())
            else:
                yield from search_level(form, self._sums_of(index), level, bounds, threads)
            self.levels[index] = level
            bounds.raise_lower(bound)

    @cached_property
    def _is_cyclic(self) -> bool:
        """Then the shifts of one set serve as all the others. A code is cyclic if its dual is."""
        side = self.form.smaller_side()
        shifted = np.roll(side.generator(), 1, axis=1)
        return not any(side.field.nonzero(side.syndromes(rows)).any() for rows in (shifted[:1], shifted))

    def _bound(self, levels: list[int]) -> int:
        """On the weight of the codewords that have not been seen."""
        if max(levels) == self.form.rank:
            return self.form.length
        if self._is_cyclic:
            return -(-(levels[0] + 1) * self.form.length // self.form.rank)
        return sum(max(0, level + 1 - overlap) for level, overlap in zip(levels, self._made(), strict=False))

    def _made(self) -> list[int]:
        return self.overlaps[: len(self.forms)]

    def _steps(self, count: int) -> Iterator[tuple[int, int, int]]:
        """What is left to do on the first `count` sets: a set, its next level, and the bound after that."""
        levels = list(self.levels)
        counted = max(count, len(self.forms))
        bound = sum(
            max(0, level + 1 - overlap) for level, overlap in zip(levels, self.overlaps[:counted], strict=False)
        )
        for common in range(1, self.form.rank + 1):
            for index, overlap in enumerate(self.overlaps[:count]):
                while overlap <= common > levels[index]:
                    levels[index] += 1
                    bound += levels[index] >= overlap
                    is_special = self._is_cyclic or levels[index] == self.form.rank
                    yield index, levels[index], self._bound(levels) if is_special else bound

    def _plan(self, bound: int) -> tuple[float, int]:
        """The seconds to reach a bound, and on how many sets."""
        counts = {1} if self._is_cyclic else {1, len(self.overlaps)}
        return min((self._seconds_on(count, bound), count) for count in counts)

    def _seconds_on(self, count: int, bound: int) -> float:
        seconds = max(0, count - len(self.forms)) * self._elimination_seconds
        for _, level, reached in self._steps(count):
            seconds += self._level_seconds(level)
            if seconds > _ENDLESS_SECONDS:
                return inf
            if reached >= bound:
                break
        return seconds

    def _make_forms(self, bounds: Bounds, search_seconds: float) -> Iterator[float]:
        """Each position of overlap costs a level, so a long search first tries a few ways to choose the sets."""
        best = self.overlaps
        rng = np.random.default_rng(0)
        first = self.form
        spare_seconds = min(search_seconds / 4, _MOST_SHUFFLING_SECONDS)
        tries = int(min(_SHUFFLES, 1 + spare_seconds / (len(best) * self._elimination_seconds)))
        choices = []
        for _ in range(tries):
            made = []
            for (form, overlap), _ in zip(disjoint_forms(first, rng), best, strict=False):
                made.append((form, overlap))
                bounds.offer(form.lightest_row())
                yield self._elimination_seconds
            choices.append(made)
            if [overlap for _, overlap in made] == best:
                break
            first = made[-1][0]
        made = max(choices, key=lambda made: [-overlap for _, overlap in made] + [-inf])
        if made[0][0] is not self.form:
            self.levels[0] = 0
            self._sums.clear()
        self.forms = [form for form, _ in made]
        self.overlaps = [overlap for _, overlap in made]
        self.levels = self.levels[: len(made)]
        self._has_all_forms = True

    def _sums_of(self, index: int) -> RowSums:
        sums = self._sums.get(index) or RowSums(self.form.field, self.forms[index].parity)
        if index < _KEPT_SUMS:
            self._sums[index] = sums
        return sums


def level_seconds(form: StandardForm, level: int) -> float:
    """Roughly, for one level of one set."""
    if level == 1:
        return form.field.reference_costs.seconds(call=4, element=form.parity.size)
    packing = Packing(form.field, form.redundancy)
    multiples = packing.multiples_seconds(form.rank)
    return multiples if multiples == inf else multiples + sum(sweep_seconds(packing, form.rank, level, monic=True))
