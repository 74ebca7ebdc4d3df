"""How a structured point set over GF(2^m) is laid out for two rounds of additive FFTs.

A kernel wants 64 transforms with the same twiddles. They are either those of 64 messages, or, within one message,
its rows and then the fibres that lie in the same coset.
"""

from itertools import pairwise

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.in_lanes import CantorInLanes, InLanes
from planecode.algorithms.fields.binary.passes import (
    Move,
    Pass,
    Pipeline,
    Transform,
    Transposition,
    whole_vectors,
)
from planecode.algorithms.fields.binary.subspaces import Cosets, levels_for
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.strategies.points.given import MonomialsAtPoints

_MAX_PADDING = 4  # positions that are computed for each one that is wanted
_MAX_SYMBOLS = 2**30  # in a buffer, since its places are 32-bit integers


def recognise(problem: MonomialsAtPoints) -> "FibreLayout | None":
    """Stored plans rely on this: it must answer the same on every CPU, and never decline what it once took."""
    field = problem.field
    support = problem.support
    if not isinstance(field, BinaryField) or levels_for(max(support.columns, support.rows)) > field.degree:
        return None
    if support.columns * _pitch(support.rows) + _MAX_PADDING * problem.length > _MAX_SYMBOLS:
        return None
    layout = FibreLayout(field, problem)
    distinct = len(layout.xs)
    across = layout.across
    along = layout.along
    if (
        across.size > _MAX_PADDING * max(distinct, support.columns)
        or distinct * along.size > _MAX_PADDING * problem.length
    ):
        return None
    repeats = np.bincount(layout.fibres * along.size + along.positions).max() > 1
    return None if repeats else layout


class FibreLayout:
    """Where each monomial, each distinct x and each point stands in the two rounds of transforms."""

    def __init__(self, field: BinaryField, problem: MonomialsAtPoints) -> None:
        self.field = field
        self.support = problem.support
        self.length = problem.length
        first_seen = np.full(field.order, problem.length)
        np.minimum.at(first_seen, problem.xs, np.arange(problem.length))
        self.xs = problem.xs[np.sort(first_seen[first_seen < problem.length])]
        numbers = np.zeros(field.order, np.int64)
        numbers[self.xs] = np.arange(len(self.xs))
        self.fibres = numbers[problem.xs]
        self.across = Cosets(field, self.xs, np.zeros(len(self.xs), np.int64), self.support.columns)
        self.along = Cosets(field, problem.ys, self.fibres, self.support.rows)

    def is_invertible(self) -> bool:
        """Whether the x's, and the y's of every fibre, start with as many positions as there are coefficients."""
        support = self.support
        return self.across.start_with(support.columns, 1) and self.along.start_with(support.rows, len(self.xs))

    def _across(self, coefficients: Array, starts: Array, offsets: Array) -> Transform:
        """Job i puts its value at the x of number t at starts[i] + offsets[t]."""
        values = np.full((len(starts), self.across.size), -1)
        values[:, self.across.positions] = starts[:, None] + offsets
        return Transform(self.field, self.across, coefficients, values, np.zeros(len(starts), int))

    def messages_in_lanes(self) -> InLanes:
        support = self.support
        distinct = len(self.xs)
        i, j = self.support.exponents.T
        pitch = support.rows | 1  # odd, as in `_pitch`
        monomials = np.full((support.rows, support.columns), -1)
        monomials[j, i] = np.arange(len(support)) * LANES
        rows = np.arange(support.rows) * LANES
        fibres = np.arange(distinct) * pitch * LANES
        points = np.full((distinct, self.along.size), -1)
        points[self.fibres, self.along.positions] = np.arange(self.length) * LANES
        along = Transform(self.field, self.along, fibres[:, None] + rows, points, self.along.classes)
        sizes = [len(support), distinct * pitch, self.length]
        across = self._across(monomials, rows, fibres)
        if self.across.fit_registers and self.along.fit_registers:
            return CantorInLanes(self.field, across, along, sizes)
        return InLanes(self.field, [across, along], sizes)

    def message_by_message(self) -> Pipeline:
        support = self.support
        distinct = len(self.xs)
        i, j = self.support.exponents.T
        height = _pitch(support.rows)
        slots = np.argsort(np.argsort(self.along.classes, kind="stable"))
        spread: Pass = Move(self.field.prices, i * height + j, gathers=False)
        if support.is_box:
            spread = Transposition(self.field.prices, support.rows, support.columns, support.columns, height)
        strips = np.arange(0, support.rows, LANES)
        columns = np.arange(support.columns)
        widths = np.zeros((len(strips), 1), int)
        np.maximum.at(widths[:, 0], j // LANES, i + 1)
        coefficients = np.where(columns < widths, strips[:, None] + columns * height, -1)
        pitch, last_steps, last_sizes = self._along_fibres(slots)
        steps = [
            spread,
            self._across(coefficients, strips, slots * height),
            Transposition(self.field.prices, distinct, support.rows, height, pitch),
        ]
        sizes = [len(support), support.columns * height, distinct * height, support.rows * pitch]
        return Pipeline([*steps, *last_steps], [*sizes, *last_sizes], self.field.dtype.itemsize)

    def _along_fibres(self, slots: Array) -> tuple[int, list[Pass], list[int]]:
        """From rows of f_j(x), with the x's class by class in these slots: the rows' pitch, the steps, their sizes."""
        along = self.along
        distinct = len(self.xs)
        firsts = [0, *np.cumsum(np.bincount(self.along.classes))]
        # A class's last vector runs on into the next class, whose own job comes later and overwrites it.
        jobs = [(at, number) for number, ends in enumerate(pairwise(firsts)) for at in range(*ends, LANES)]
        starts, classes = np.array(jobs).T
        pitch = _pitch(int(starts[-1]) + LANES)
        coefficients = starts[:, None] + np.arange(self.support.rows) * pitch
        if len(firsts) == 2 and distinct % LANES == 0 and self._is_grid():  # then the values go straight to the word
            values = np.full((len(starts), along.size), -1)
            values[:, along.positions[::distinct]] = starts[:, None] + np.arange(0, self.length, distinct)
            return pitch, [Transform(self.field, along, coefficients, values, classes, may_stream=True)], [self.length]
        transform = Transform(self.field, along, coefficients, starts[:, None] + np.arange(along.size) * pitch, classes)
        gather = Move(self.field.prices, along.positions * pitch + slots[self.fibres], gathers=True)
        return pitch, [transform, gather], [along.size * pitch, self.length]

    def _is_grid(self) -> bool:
        """Whether the codeword is made of lines that each have every x, in the same order, at one position."""
        distinct = len(self.xs)
        if self.length % distinct:
            return False
        fibres = self.fibres.reshape(-1, distinct)
        positions = self.along.positions.reshape(-1, distinct)
        return bool((fibres == np.arange(distinct)).all() and (positions == positions[:, :1]).all())


def _pitch(count: int) -> int:
    """An odd number of vectors, since a power of two would crowd a column into a few of the cache's sets."""
    return whole_vectors(count) | LANES
