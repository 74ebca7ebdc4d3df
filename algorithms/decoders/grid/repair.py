"""Erasures on a grid, by filling the lines of one axis after the other until nothing changes."""

from collections.abc import Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Offer
from planecode.algorithms.decoders.grid.lines import Lines, along
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.elimination import dimension_limit
from planecode.algorithms.systematic.information_set import Solver

_CALLS = 200  # operations on arrays that one step takes, however few its lines


class _Step(NamedTuple):
    axis: int
    chosen: Array  # a boolean for each line along it
    patterns: Array  # of the chosen lines


class Repair(Decoder):
    """`finishers` make offers for the erasures that no line can fill."""

    def __init__(self, code: Code, lines: Lines, finishers: Sequence[Decoder]) -> None:
        super().__init__(code)
        self.lines = lines
        self.finishers = finishers

    def offer(self, erased: Array) -> Offer | None:
        if np.count_nonzero(~erased) < self.code.problem.dimension:
            return None
        steps, left = self._schedule(erased)
        if not steps:
            return None
        finish = self._finish(left)
        seconds = finish.seconds + 1e-9 * _CALLS * len(steps) * self.code.field.costs.call
        each = finish.each + sum(len(step.patterns) * self.lines.line_seconds(step.axis) for step in steps)
        return Offer(finish.dimension, seconds, lambda: _Repairing(self.lines, erased, steps, finish.build()), each)

    def _schedule(self, erased: Array) -> tuple[list[_Step], Array]:
        left = erased.copy()
        steps = []
        idle = 0
        for axis, redundancy in cycle(enumerate(self.lines.redundancies)):
            patterns = along(self.lines.grids(left[None]), axis)[0]
            counts = np.count_nonzero(patterns, axis=-1)
            chosen = (counts > 0) & (counts <= redundancy)
            idle = 0 if chosen.any() else idle + 1
            if idle == len(self.lines.sides):
                break
            if not idle:
                steps.append(_Step(axis, chosen, patterns[chosen]))
                patterns[chosen] = False
        return steps, left

    def _finish(self, left: Array) -> Offer:
        if not left.any() and (solver := self.code.information()) is not None:
            return Offer(0, 0.0, lambda: solver)
        most = getattr(self.code.limits, dimension_limit(self.code.field))
        offers = filter(None, (decoder.offer(left) for decoder in self.finishers))
        return min(offers, key=lambda offer: (max(most, offer.dimension), offer.seconds + offer.each))


class _Repairing:
    def __init__(self, lines: Lines, erased: Array, steps: list[_Step], finish: Solver) -> None:
        self.lines = lines
        self.length = len(erased)
        self.steps = steps
        self.finish = finish
        self.positions = np.flatnonzero(~erased)
        self.is_unique = finish.is_unique

    def __call__(self, values: Array) -> Array:
        words = self.lines.field.zeros((len(values), self.length))
        words[:, self.positions] = values
        for axis, chosen, patterns in self.steps:
            lines = along(self.lines.grids(words), axis)
            given = lines[:, chosen]
            erased = patterns[:1] if (patterns == patterns[0]).all() else np.tile(patterns, (len(words), 1))
            filled = self.lines.correctors[axis].fill(given.reshape(-1, given.shape[-1]), erased).codewords
            lines[:, chosen] = filled.reshape(given.shape)
        return self.finish(words.take(self.finish.positions, axis=1))
