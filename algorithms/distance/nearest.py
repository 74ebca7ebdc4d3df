"""Decoding to half the distance, for a code of which nothing else is known.

Each method is certain to find the codeword within the radius t, where there is one. The cheapest for the words that
have come so far is taken. Erased positions are dropped, which leaves a shorter code of a smaller distance.
"""

from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import combinations
from math import comb, inf
from typing import Protocol

import numpy as np

from planecode.algorithms.distance.codewords import Codewords, codewords_seconds
from planecode.algorithms.distance.information_sets import best_overlaps, disjoint_forms
from planecode.algorithms.distance.search import as_float
from planecode.algorithms.distance.sums import MOST_TABLE_BYTES, Packing, RowSums, sweep_seconds
from planecode.algorithms.distance.syndromes import SyndromeTable, look_up_seconds, syndrome_sums, table_seconds
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.linear.standard_form import StandardForm, elimination_seconds
from planecode.algorithms.progress import Progress, ignore_progress, part_of

_KEPT_PATTERNS = 16
_MOST_GUESSES = 64
_ENDLESS_SECONDS = 1e100


class _Batch:
    """Words, and the codewords that have been found for some."""

    def __init__(self, words: Array) -> None:
        self.words = words
        self.codewords = words.copy()
        self.open = np.arange(len(words))

    def settle(self, among_open: Array, codewords: Array) -> None:
        self.codewords[self.open[among_open]] = codewords
        self.open = np.delete(self.open, among_open)

    def try_information(self, form: StandardForm, radius: int) -> Array:
        """Settles the words that have no error in the information set, and gives the syndromes of the others."""
        words = self.words[self.open]
        syndromes = form.syndromes(words)
        is_near = form.field.nonzero(syndromes).sum(axis=1) <= radius
        near = words[is_near]
        near[:, form.checks] = form.field.sub(near.take(form.checks, axis=1), syndromes[is_near])
        self.settle(np.flatnonzero(is_near), near)
        return syndromes[~is_near]


class _Method(Protocol):
    """Threads share it. It derives its tables on first use."""

    @staticmethod
    def seconds(field: Field, rank: int, length: int, distance: int) -> tuple[float, float]:
        """Roughly: to derive its tables, and at worst for each word."""

    def __init__(self, form: StandardForm, distance: int) -> None: ...

    def correct(self, batch: _Batch, progress: Progress) -> None: ...


def _syndrome_seconds(field: Field, rank: int, length: int) -> float:
    return field.reference_costs.seconds(matrix=rank * (length - rank), element=8 * length)


class BySyndromes:
    """A table of the syndromes of all patterns of up to t errors: the fastest, where it fits."""

    @staticmethod
    def seconds(field: Field, rank: int, length: int, distance: int) -> tuple[float, float]:
        radius = (distance - 1) // 2
        if not radius or table_seconds(field, length, length - rank, radius) == inf:
            return inf, inf
        once = sum(table_seconds(field, length, length - rank, weight) for weight in range(1, radius + 1))
        each = radius * look_up_seconds(Packing(field, length - rank), MOST_TABLE_BYTES)
        return once, each + _syndrome_seconds(field, rank, length)

    def __init__(self, form: StandardForm, distance: int) -> None:
        self.form = form
        self.radius = (distance - 1) // 2

    @cached_property
    def _tables(self) -> list[SyndromeTable]:
        sums = syndrome_sums(self.form)
        tables = [SyndromeTable(sums, weight) for weight in range(self.radius, 0, -1)]
        repeats = [word for table in tables for word in table.fill() if word is not None]
        assert not repeats
        return tables

    def correct(self, batch: _Batch, progress: Progress) -> None:
        syndromes = batch.try_information(self.form, self.radius)
        if not len(syndromes):
            return
        packed = self._tables[0].sums.packing.pack(syndromes)
        for table in self._tables:
            numbers = table.find(packed)
            found = np.flatnonzero(numbers >= 0)
            batch.settle(found, self.form.field.sub(batch.words[batch.open[found]], table.errors(numbers[found])))
            packed = packed[numbers < 0]


def _levels(overlaps: list[int], rank: int, radius: int) -> list[int]:
    """For each of these sets, how many errors to try there so that no pattern of `radius` escapes. -1 leaves it out."""
    levels = [-1] * len(overlaps)
    covered = 0
    for level in range(rank):
        for index, overlap in enumerate(overlaps):
            if overlap <= level:
                levels[index] = level
                covered += 1
            if covered > radius:
                return levels
    return [rank]


class ByDisjointSets:
    """Of m disjoint information sets, one has at most t/m errors, and those are tried in turn."""

    @staticmethod
    def seconds(field: Field, rank: int, length: int, distance: int) -> tuple[float, float]:
        radius = (distance - 1) // 2
        return ByDisjointSets._plan(field, rank, length, best_overlaps(rank, length), radius)[:2]

    @staticmethod
    def _plan(field: Field, rank: int, length: int, overlaps: list[int], radius: int) -> tuple[float, float, list[int]]:
        packing = Packing(field, length - rank)
        multiples = packing.multiples_seconds(rank)
        if multiples == inf:
            return inf, inf, []
        each_set = multiples + elimination_seconds(field, rank, length - rank)
        plans = []
        for levels in (_levels(overlaps[:1], rank, radius), _levels(overlaps, rank, radius)):
            once = each = 0.0
            for level in range(max(levels) + 1):
                sets = sum(reached >= level for reached in levels)
                if level:
                    tables, sweep = sweep_seconds(packing, rank, level, monic=False)
                else:
                    tables, sweep = each_set, _syndrome_seconds(field, rank, length)
                once += sets * tables
                each += sets * sweep
                if each > _ENDLESS_SECONDS:
                    break
            plans.append((once, each, levels))
        return min(plans, key=lambda plan: plan[0] / 100 + plan[1])

    def __init__(self, form: StandardForm, distance: int) -> None:
        self.form = form
        self.radius = (distance - 1) // 2

    @cached_property
    def _sets(self) -> list[tuple[StandardForm, RowSums, int]]:
        """Each with its level."""
        form = self.form
        code = (form.field, form.rank, form.length)
        hoped = self._plan(*code, best_overlaps(form.rank, form.length), self.radius)[2]
        made = [pair for _, pair in zip(hoped, disjoint_forms(form, np.random.default_rng(0)), strict=False)]
        levels = self._plan(*code, [overlap for _, overlap in made], self.radius)[2]
        used = [(form, level) for (form, _), level in zip(made, levels, strict=False) if level >= 0]
        return [(form, RowSums(form.field, form.parity), level) for form, level in used]

    def correct(self, batch: _Batch, progress: Progress) -> None:
        steps = sorted((level, i) for i, (_, _, last) in enumerate(self._sets) for level in range(last + 1))
        for level, index in steps:
            if not len(batch.open):
                return
            form, sums, _ = self._sets[index]
            syndromes = batch.try_information(form, self.radius)
            if level and len(syndromes):
                self._try_level(batch, form, sums, level, sums.packing.pack(syndromes), progress)

    def _try_level(
        self, batch: _Batch, form: StandardForm, sums: RowSums, level: int, syndromes: Array, progress: Progress
    ) -> None:
        """With the errors e in the information set, the errors at the checks are the syndrome plus e·parity."""
        messages = batch.words[batch.open].take(form.information, axis=1)
        is_found = np.zeros(len(messages), bool)
        others = self.radius - level
        for piece in sums.sweep(level, others + 1, others, syndromes):
            rows, errors = piece.run()
            messages[rows] = form.field.sub(messages[rows], errors)  # only one pattern fits a word
            is_found[rows] = True
            progress(1 - (len(batch.open) - is_found.sum()) / len(batch.words))
            if is_found.all():
                break
        batch.settle(np.flatnonzero(is_found), form.encode(messages[is_found]))


class ByAllCodewords:
    @staticmethod
    def seconds(field: Field, rank: int, length: int, distance: int) -> tuple[float, float]:
        packing = Packing(field, length)
        if codewords_seconds(field, rank, length) == inf:
            return inf, inf
        each = as_float(field.order**rank) * packing.distance_seconds + _syndrome_seconds(field, 0, length)
        return 2 * packing.multiples_seconds(rank), each

    def __init__(self, form: StandardForm, distance: int) -> None:
        self.form = form
        self.radius = (distance - 1) // 2

    @cached_property
    def _codewords(self) -> Codewords:
        return Codewords(self.form)

    def correct(self, batch: _Batch, progress: Progress) -> None:
        packed = self._codewords.packing.pack(batch.words[batch.open])
        for search in self._codewords.searches(len(packed)):
            found, added = search(packed, self.radius)
            batch.settle(found, self.form.field.neg(added))
            packed = np.delete(packed, found, axis=0)
            progress(1 - len(batch.open) / len(batch.words))
            if not len(packed):
                return


def _groups(length: int, distance: int) -> tuple[int, int]:
    """The size and number of groups of positions, so that any t of them have fewer positions than the distance."""
    radius = (distance - 1) // 2
    size = (distance - 1) // radius if radius else length
    return size, -(-length // size)


class ByCovering:
    """Enough information sets that one has no error: one outside each choice of t groups of positions.

    Its time does not depend on the size of the field.
    """

    @staticmethod
    def seconds(field: Field, rank: int, length: int, distance: int) -> tuple[float, float]:
        radius = (distance - 1) // 2
        sets = as_float(comb(_groups(length, distance)[1], min(radius, 1000)))
        moving = elimination_seconds(field, rank, length - rank) if radius else 0.0
        are_kept = sets <= ByCovering._most_kept(field, rank, length)
        return sets * moving, sets * (_syndrome_seconds(field, rank, length) + (0.0 if are_kept else moving))

    @staticmethod
    def _most_kept(field: Field, rank: int, length: int) -> float:
        return MOST_TABLE_BYTES / (4096 + 2 * rank * (length - rank) * (8 + field.reference_costs.matrix_bytes))

    def __init__(self, form: StandardForm, distance: int) -> None:
        self.form = form
        self.distance = distance
        self.radius = (distance - 1) // 2
        self._kept: dict[tuple[int, ...], StandardForm] = {(): form}

    def _forms(self) -> Iterator[StandardForm]:
        form = self.form
        size, count = _groups(form.length, self.distance)
        group = np.arange(form.length) // size
        most_kept = self._most_kept(form.field, form.rank, form.length)
        for chosen in combinations(range(count), self.radius):
            moved = self._kept.get(chosen) or form.avoiding(np.flatnonzero(np.isin(group, chosen)))
            if len(self._kept) <= most_kept:
                self._kept[chosen] = moved
            yield moved

    def correct(self, batch: _Batch, progress: Progress) -> None:
        for form in self._forms():
            batch.try_information(form, self.radius)
            progress(1 - len(batch.open) / len(batch.words))
            if not len(batch.open):
                return


METHODS: tuple[type[_Method], ...] = (BySyndromes, ByDisjointSets, ByAllCodewords, ByCovering)


@lru_cache(maxsize=256)
def _prices(
    field: Field, rank: int, length: int, distance: int, methods: tuple[type[_Method], ...]
) -> list[tuple[float, float]]:
    return [method.seconds(field, rank, length, distance) for method in methods]


def decoding_seconds(field: Field, rank: int, length: int, distance: int, words: int = 1) -> float:
    """Roughly, for so many words without erasures that no codeword is near, with the tables that they take."""
    return min(once + words * each for once, each in _prices(field, rank, length, distance, METHODS))


class NearestCodewords:
    """For a code whose minimum distance is at least `distance`. Threads share it."""

    def __init__(self, form: StandardForm, distance: int) -> None:
        self.form = form
        self.distance = distance
        self._methods = [method(form, distance) for method in METHODS]
        self._prices = _prices(form.field, form.rank, form.length, distance, METHODS)
        self._words_seen = 0
        self._punctured: dict[bytes, tuple[StandardForm, NearestCodewords]] = {}

    def correct(
        self, words: Array, erased: Array | None = None, progress: Progress = ignore_progress
    ) -> tuple[Array, Array]:
        """The rows that have a codeword at t errors, with 2t + e below the distance, and those codewords.

        `erased` has booleans, of shape (r, n) or (1, n). A codeword that is further off may be given too.
        """
        if erased is None or not erased.any():
            return self._without_erasures(words, progress)
        codewords = words.copy()
        is_found = np.zeros(len(words), bool)
        if self.form.field.order == 2 and self._cheapest(len(words)) is self._methods[0]:
            self._fill_with_bits(words, np.broadcast_to(erased, words.shape), codewords, is_found)
        else:
            patterns, owners = np.unique(erased, axis=0, return_inverse=True)
            by_pattern = np.argsort(np.broadcast_to(owners.ravel(), len(words)), kind="stable")
            groups = np.split(by_pattern, np.cumsum(np.bincount(owners.ravel()))[:-1])
            for i, (pattern, rows) in enumerate(zip(patterns, groups, strict=True)):
                part = part_of(progress, i / len(groups), (i + 1) / len(groups))
                found, mended = self._with_pattern(words[rows], pattern, part)
                codewords[rows[found]] = mended
                is_found[rows[found]] = True
        return np.flatnonzero(is_found), codewords[is_found]

    def _cheapest(self, words: int) -> _Method:
        totals = [once + (self._words_seen + words) * each for once, each in self._prices]
        return self._methods[totals.index(min(totals))]

    def _without_erasures(self, words: Array, progress: Progress) -> tuple[Array, Array]:
        batch = _Batch(words)
        method = self._cheapest(len(words))
        self._guess(batch, self._prices[self._methods.index(method)][1])
        if len(batch.open):
            method.correct(batch, progress)
        self._words_seen += len(words)
        rows = np.delete(np.arange(len(words)), batch.open)
        return rows, batch.codewords[rows] if len(batch.open) else batch.codewords

    def _guess(self, batch: _Batch, seconds_each: float) -> None:
        """Before a slow search, a few random information sets. One often has no error, if the rank is low."""
        form = self.form
        moving = elimination_seconds(form.field, form.rank, form.redundancy)
        checking = _syndrome_seconds(form.field, form.rank, form.length)
        for seed in range(_MOST_GUESSES):
            words = len(batch.open)
            if not words or _MOST_GUESSES * (moving + words * checking) > words * seconds_each:
                return
            order = np.random.default_rng(seed).permutation(form.length)
            batch.try_information(form.preferring(order), (self.distance - 1) // 2)

    def _fill_with_bits(self, words: Array, erased: Array, codewords: Array, is_found: Array) -> None:
        """Either all zeros or all ones are right at half the erased positions, so one table serves every pattern."""
        for bit in (0, 1):
            rows = np.flatnonzero(~is_found)
            filled = np.where(erased[rows], self.form.field.array(bit), words[rows])
            found, mended = self._without_erasures(filled, ignore_progress)
            rows = rows[found]
            errors = ((mended != words[rows]) & ~erased[rows]).sum(axis=1)
            is_near = 2 * errors + erased[rows].sum(axis=1) < self.distance
            codewords[rows[is_near]] = mended[is_near]
            is_found[rows[is_near]] = True

    def _with_pattern(self, words: Array, erased: Array, progress: Progress) -> tuple[Array, Array]:
        if not erased.any():
            return self._without_erasures(words, progress)
        if erased.sum() >= self.distance:
            return np.zeros(0, np.int64), words[:0]
        key = erased.tobytes()
        moved, shorter = self._punctured.get(key) or self._puncture(erased)
        if len(self._punctured) >= _KEPT_PATTERNS:
            self._punctured = {}
        self._punctured[key] = (moved, shorter)
        rows, codewords = shorter.correct(words[:, ~erased], None, progress)
        return rows, moved.encode(codewords.take(shorter.form.information, axis=1))

    def _puncture(self, erased: Array) -> tuple[StandardForm, "NearestCodewords"]:
        """The code on an information set that is not erased, and the decoder of what is left of it."""
        moved = self.form.avoiding(np.flatnonzero(erased)) if erased[self.form.information].any() else self.form
        renumbered = np.cumsum(~erased) - 1
        is_kept = ~erased[moved.checks]
        parity = np.ascontiguousarray(moved.parity[:, is_kept])
        shorter = StandardForm(moved.field, renumbered[moved.information], renumbered[moved.checks[is_kept]], parity)
        return moved, NearestCodewords(shorter, self.distance - int(erased.sum()))
