"""Places of a code that determine its message by univariate interpolation alone.

Let the monomials be a staircase, with heights[i] of them divisible by x^i and no higher power. Write
f = Σ_t g_t(y) ∏_{u<t} (x - α_u) for distinct α's, so that deg g_t < heights[t]. Given the g's before it, heights[t]
points with x = α_t determine g_t, and more points there say nothing new. The same holds with x and y exchanged.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.repeats import distinct_count, first_indices, labels, pair_labels, ramps
from planecode.algorithms.strategies.points.problem import Evaluation


@dataclass(frozen=True, eq=False)
class Staircase:
    """`positions` holds fibre after fibre: heights[t] distinct points that share their x, or their y if `exchanged`."""

    problem: Evaluation
    exchanged: bool
    heights: Array  # never rising
    positions: Array

    def coordinates(self) -> tuple[Array, Array]:
        """The coordinate that each fibre shares, and the other coordinate of each position."""
        across, along = _coordinates(self.problem, self.exchanged)
        return across[self.positions[np.cumsum(self.heights) - self.heights]], along[self.positions]

    @property
    def steps(self) -> int:
        """How many fibres are shorter than the first."""
        return int(np.count_nonzero(self.heights < self.heights[0]))

    @cached_property
    def is_grid(self) -> bool:
        """Whether each fibre repeats the start of the first."""
        along = self.coordinates()[1]
        return bool((along == along[ramps(self.heights)]).all())


def _coordinates(problem: Evaluation, exchanged: bool) -> tuple[Array, Array]:
    return (problem.ys, problem.xs) if exchanged else (problem.xs, problem.ys)


def _heights(problem: Evaluation, exchanged: bool) -> Array:
    """Of the least staircase that holds the monomials."""
    i, j = problem.support.exponents.T[:: -1 if exchanged else 1]
    heights = np.zeros(i.max() + 1, np.int64)
    np.maximum.at(heights, i, j + 1)
    return np.maximum.accumulate(heights[::-1])[::-1]


def first_staircase(problem: Evaluation) -> Staircase | None:
    """The lexicographically first information set, where the points begin with fibres that hold a staircase."""
    for exchanged in (False, True):
        heights = _heights(problem, exchanged)
        across, along = _coordinates(problem, exchanged)
        bounds = np.concatenate([[0], np.flatnonzero(across[1:] != across[:-1]) + 1, [len(across)]])
        if heights.sum() != len(problem.support) or len(bounds) <= len(heights):
            continue
        starts = bounds[: len(heights)]
        if (np.diff(bounds)[: len(heights)] >= heights).all() and distinct_count(across[starts]) == len(starts):
            positions = np.repeat(starts, heights) + ramps(heights)
            if distinct_count(pair_labels(across[positions], along[positions])) == len(positions):
                return Staircase(problem, exchanged, heights, positions)
    return None


def surviving_staircases(problem: Evaluation, survivors: Array) -> list[Staircase]:
    """Staircases among the positions `survivors`, one in each direction at most, and a whole box where there is one."""
    if len(survivors) < len(problem.support):
        return []
    xs = labels(problem.xs[survivors])
    ys = labels(problem.ys[survivors])
    distinct = first_indices(xs * len(xs) + ys)
    found = []
    for exchanged, fibres in ((False, xs[distinct]), (True, ys[distinct])):
        heights = _heights(problem, exchanged)
        sizes = np.bincount(fibres)
        chosen = np.argsort(-np.minimum(sizes, heights[0]), kind="stable")[: len(heights)]
        if len(chosen) < len(heights) or (sizes[chosen] < heights).any():
            continue
        heights = np.where(sizes[chosen] >= heights[0], heights[0], heights)
        by_fibre = survivors[distinct[np.argsort(fibres, kind="stable")]]
        positions = by_fibre[np.repeat((np.cumsum(sizes) - sizes)[chosen], heights) + ramps(heights)]
        found.append(Staircase(problem, exchanged, heights, positions))
    return found
