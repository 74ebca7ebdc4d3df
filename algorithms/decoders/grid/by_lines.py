"""Grids whose lines along each axis are Reed–Solomon words, corrected or filled one axis after the other.

That goes on until nothing changes. On random errors it goes far past half the distance, but it proves nothing: a small
block of errors stops it.

"""

from collections.abc import Sequence
from functools import cached_property
from itertools import cycle
from math import prod
from typing import NamedTuple

import numpy as np

from planecode.algorithms.completions.elimination import by_elimination
from planecode.algorithms.decoders.reed_solomon.corrector import Corrector, correction_seconds
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received
from planecode.algorithms.linear.elimination import dimension_limit
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.progress import Progress, part_of

_SYMBOLS = 2**20  # of the words that are corrected together
_CALLS = 200  # operations on arrays that one step takes, however few its lines


class CodedGrid:
    """Words are shaped (r, …, sides[1], sides[0]). Along axis i a line is a word of codes[i]."""

    def __init__(self, codes: Sequence[LineCode]) -> None:
        self.field = codes[0].field
        self.codes = codes
        self.sides = tuple(code.length for code in codes)
        self.dimensions = tuple(code.dimension for code in codes)
        self.redundancies = tuple(code.redundancy for code in codes)

    @cached_property
    def correctors(self) -> list[Corrector]:
        made = {code: Corrector(code) for code in self.codes}
        return [made[code] for code in self.codes]

    def shaped(self, words: Array) -> Array:
        return words.reshape(len(words), *self.sides[::-1])

    def line_seconds(self, axis: int) -> float:
        """To correct one line among all of a word's."""
        count = prod(self.sides) // self.sides[axis]
        return correction_seconds(self.field, self.sides[axis], self.dimensions[axis], count) / count

    def round_seconds(self) -> float:
        """To correct every line of one word once."""
        return sum(prod(self.sides) // side * self.line_seconds(axis) for axis, side in enumerate(self.sides))


def along(grids: Array, axis: int) -> Array:
    """A view whose last index runs along that axis."""
    return np.moveaxis(grids, -1 - axis, -1)


class LineByLine(Decoder):
    def __init__(self, code: LinearCode, grid: CodedGrid) -> None:
        self.code = code
        self.grid = grid

    def correct(self, received: Received, progress: Progress) -> Guesses:
        words = received.words.copy()
        r, n = received.words.shape
        ok = np.empty(r, bool)
        step = max(1, _SYMBOLS // n)
        for first in range(0, r, step):
            rows = slice(first, first + step)
            share = part_of(progress, first / r, min(first + step, r) / r)
            erased = np.broadcast_to(received.erased, (r, n))[rows].copy()
            ok[rows] = self._settle(self.grid.shaped(words[rows]), self.grid.shaped(erased), share)
        return Guesses(np.flatnonzero(ok), codewords=words if ok.all() else words[ok])

    def _settle(self, grids: Array, erased: Array, progress: Progress) -> Array:
        """In place. Gives which words now have a codeword on every line."""
        axes = range(len(self.grid.sides))
        is_stale = [np.ones(along(grids, axis).shape[:-1], bool) for axis in axes]  # changed since it was corrected
        is_codeword = [~stale for stale in is_stale]
        # Rows and columns can undo each other for ever. To compare with the state of round 2^i finds any such cycle.
        earlier = grids.copy()
        earlier_erased = erased.copy()
        for done in range(1, sum(self.grid.sides) + 1):
            for axis in axes:
                if (stale := is_stale[axis]).any():
                    is_codeword[axis][stale], changed = self._correct(axis, grids, erased, stale)
                    stale[...] = False
                    for other in axes:
                        if other != axis:
                            is_stale[other] |= along(changed, other).any(axis=-1)
            is_stuck = _each_all((grids == earlier) & (erased == earlier_erased))
            for stale, codeword in zip(is_stale, is_codeword, strict=True):
                codeword &= ~stale
                stale[is_stuck] = False
            if not any(stale.any() for stale in is_stale):
                break
            if done.bit_count() == 1:
                earlier = grids.copy()
                earlier_erased = erased.copy()
            progress(1 - 0.6**done)
        return np.all([_each_all(codeword) for codeword in is_codeword], axis=0)

    def _correct(self, axis: int, grids: Array, erased: Array, chosen: Array) -> tuple[Array, Array]:
        """Which of the chosen lines are now codewords, and which symbols of the grids have changed."""
        words = along(grids, axis)[chosen]
        patterns = along(erased, axis)[chosen]
        codewords, ok = self.grid.correctors[axis].correct(words, patterns if patterns.any() else None)
        changed = np.zeros(grids.shape, bool)
        along(grids, axis)[chosen] = codewords
        along(changed, axis)[chosen] = (codewords != words) | patterns & ok[:, None]
        erased &= ~changed
        return ok, changed

    def correction_seconds(self, erasures: int, radius: int) -> float:
        return 2 * self.grid.round_seconds()


def _each_all(flags: Array) -> Array:
    return np.asarray(flags.reshape(len(flags), -1).all(axis=1))


class _Step(NamedTuple):
    axis: int
    chosen: Array  # a boolean for each line along it
    patterns: Array  # of the chosen lines


class Repair(CompletionMethod):
    """Elimination and the `finishers` make offers for the erasures that no line can fill."""

    def __init__(self, code: LinearCode, grid: CodedGrid, finishers: Sequence[CompletionMethod]) -> None:
        self.code = code
        self.grid = grid
        self.finishers = [*by_elimination(code), *finishers]

    def offer(self, erased: Array) -> Offer[Solver] | None:
        if np.count_nonzero(~erased) < self.code.dimension:
            return None
        steps, left = self._schedule(erased)
        if not steps:
            return None
        finish = self._finish(left)
        seconds = finish.seconds + self.code.field.costs.seconds(call=_CALLS * len(steps))
        each = finish.each + sum(len(step.patterns) * self.grid.line_seconds(step.axis) for step in steps)
        return Offer(
            finish.dimension,
            seconds,
            lambda: _Repairing(self.grid, erased, steps, finish.build()),
            each,
            memory=finish.memory,
        )

    def _schedule(self, erased: Array) -> tuple[list[_Step], Array]:
        left = erased.copy()
        steps = []
        idle = 0
        for axis, redundancy in cycle(enumerate(self.grid.redundancies)):
            patterns = along(self.grid.shaped(left[None]), axis)[0]
            counts = np.count_nonzero(patterns, axis=-1)
            chosen = (counts > 0) & (counts <= redundancy)
            idle = 0 if chosen.any() else idle + 1
            if idle == len(self.grid.sides):
                break
            if not idle:
                steps.append(_Step(axis, chosen, patterns[chosen]))
                patterns[chosen] = False
        return steps, left

    def _finish(self, left: Array) -> Offer[Solver]:
        if not left.any() and self.code.information_set is not None:
            return Offer(0, 0.0, lambda: self.code.information_solver)
        most = getattr(self.code.limits, dimension_limit(self.code.field))
        offers = filter(None, (method.offer(left) for method in self.finishers))
        return min(offers, key=lambda offer: (max(most, offer.dimension), offer.seconds + offer.each))


class _Repairing:
    def __init__(self, grid: CodedGrid, erased: Array, steps: list[_Step], finish: Solver) -> None:
        self.grid = grid
        self.length = len(erased)
        self.steps = steps
        self.finish = finish
        self.positions = np.flatnonzero(~erased)
        self.is_unique = finish.is_unique

    def __call__(self, values: Array) -> Array:
        words = self.grid.field.zeros((len(values), self.length))
        words[:, self.positions] = values
        for axis, chosen, patterns in self.steps:
            lines = along(self.grid.shaped(words), axis)
            given = lines[:, chosen]
            erased = patterns[:1] if (patterns == patterns[0]).all() else np.tile(patterns, (len(words), 1))
            filled = self.grid.correctors[axis].fill(given.reshape(-1, given.shape[-1]), erased).codewords
            lines[:, chosen] = filled.reshape(given.shape)
        return self.finish(words.take(self.finish.positions, axis=1))
