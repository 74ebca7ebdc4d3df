"""How a structured point set over GF(2^m) is laid out for two rounds of additive FFTs.

A kernel wants 64 transforms with the same twiddles. They are either those of 64 messages, or, within one message,
its rows and then the fibres that lie in the same coset.
"""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary import BinaryField
from planecode.algorithms.fields.lanes import InLanes, Move, Pipeline, Step, Transform, Transposition, whole_vectors
from planecode.algorithms.fields.subspaces import Cosets, levels_for
from planecode.algorithms.kernels.byte_paths import LANES
from planecode.algorithms.strategies.problem import Evaluation

_MAX_PADDING = 4  # positions that are computed for each one that is wanted


def recognise(problem: Evaluation) -> "Layout | None":
    """Stored plans rely on this: it must answer the same on every CPU, and never decline what it once took."""
    field, support = problem.field, problem.support
    if not isinstance(field, BinaryField) or levels_for(max(support.columns, support.rows)) > field.degree:
        return None
    layout = Layout(field, problem)
    distinct, across, along = len(layout.xs), layout.across, layout.along
    if distinct * along.size > _MAX_PADDING * problem.length or not across.beat_a_matrix(distinct, support.columns):
        return None
    repeats = np.bincount(layout.fibres * along.size + along.positions).max() > 1
    return None if repeats else layout


class Layout:
    """Where each monomial, each distinct x and each point stands in the two rounds of transforms."""

    def __init__(self, field: BinaryField, problem: Evaluation) -> None:
        self.field, self.support, self.length = field, problem.support, problem.length
        first_seen = np.full(field.order, problem.length)
        np.minimum.at(first_seen, problem.xs, np.arange(problem.length))
        self.xs = problem.xs[np.sort(first_seen[first_seen < problem.length])]
        numbers = np.zeros(field.order, np.int64)
        numbers[self.xs] = np.arange(len(self.xs))
        self.fibres = numbers[problem.xs]
        self.across = Cosets(field, self.xs, np.zeros(len(self.xs), np.int64), self.support.columns)
        self.along = Cosets(field, problem.ys, self.fibres, self.support.rows)

    def is_invertible(self) -> bool:
        """Whether the first coset is whole, among the x's and in every fibre."""
        return self.across.has_whole_start(1) and self.along.has_whole_start(len(self.xs))

    def _across(self, coefficients: Array, starts: Array, offsets: Array) -> Transform:
        """Job i puts its value at the x of number t at starts[i] + offsets[t]."""
        values = np.full((len(starts), self.across.size), -1)
        values[:, self.across.positions] = starts[:, None] + offsets
        return Transform(self.field, self.across, coefficients, values, np.zeros(len(starts), int))

    def messages_in_lanes(self) -> InLanes:
        support, distinct, (i, j) = self.support, len(self.xs), self.support.exponents.T
        pitch = support.rows | 1  # a power of two would crowd a row's values into few cache sets
        monomials = np.full((support.rows, support.columns), -1)
        monomials[j, i] = np.arange(len(support)) * LANES
        rows, fibres = np.arange(support.rows) * LANES, np.arange(distinct) * pitch * LANES
        points = np.full((distinct, self.along.size), -1)
        points[self.fibres, self.along.positions] = np.arange(self.length) * LANES
        along = Transform(self.field, self.along, fibres[:, None] + rows, points, self.along.classes)
        sizes = [len(support), distinct * pitch, self.length]
        return InLanes([self._across(monomials, rows, fibres), along], sizes, self.field.dtype.itemsize)

    def message_by_message(self) -> Pipeline:
        support, distinct, (i, j) = self.support, len(self.xs), self.support.exponents.T
        height = whole_vectors(support.rows)
        slots = np.argsort(np.argsort(self.along.classes, kind="stable"))  # the x's, class by class
        spread: Step = Move(i * height + j, gathers=False)
        if support.is_box:
            spread = Transposition(support.rows, support.columns, support.columns, height)
        strips, widths = np.arange(0, height, LANES), np.zeros(height // LANES, int)
        np.maximum.at(widths, j // LANES, i + 1)
        columns = np.arange(support.columns)
        across = self._across(
            np.where(columns < widths[:, None], strips[:, None] + columns * height, -1), strips, slots * height
        )

        # A class's last vector runs on into the next class, whose own job comes later and overwrites it.
        ends = np.cumsum(np.bincount(self.along.classes)).tolist()
        jobs = [
            (at, c)
            for c, (first, end) in enumerate(zip([0, *ends], ends, strict=False))
            for at in range(first, end, LANES)
        ]
        starts, classes = np.array(jobs).T
        pitch = whole_vectors(int(starts[-1]) + LANES)
        steps = [spread, across, Transposition(distinct, support.rows, height, pitch)]
        sizes = [len(support), support.columns * height, distinct * height, support.rows * pitch]
        places, lines = self.along.positions * pitch + slots[self.fibres], np.arange(self.along.size) * pitch
        is_grid = pitch == distinct and self.length % pitch == 0 and self._is_grid(places.reshape(-1, pitch))
        if is_grid:
            lines[:] = -1
            lines[self.along.positions[::pitch]] = np.arange(0, self.length, pitch)
        values = np.where(lines >= 0, starts[:, None] + lines, -1)
        along = Transform(self.field, self.along, starts[:, None] + np.arange(support.rows) * pitch, values, classes)
        along.may_stream = is_grid and len(ends) == 1  # only then is every vector on a cache line
        steps.append(along)
        if not is_grid:
            steps.append(Move(places, gathers=True))
            sizes.append(self.along.size * pitch)
        return Pipeline(steps, [*sizes, self.length], self.field.dtype.itemsize)

    @staticmethod
    def _is_grid(places: Array) -> bool:
        """Whether the codeword is made of whole lines of the last buffer, which can then be written in place."""
        pitch = places.shape[1]
        return bool((places == places[:, :1] // pitch * pitch + np.arange(pitch)).all())
