"""Erasures by interpolation, where enough of the fibres survive."""

from functools import partial

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Offer
from planecode.algorithms.fields.base import Array
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.systematic.staircase import Staircase, surviving_staircases
from planecode.algorithms.systematic.staircase_solvers import StaircaseSolver, is_affordable, is_small_grid


class StaircaseDecoder(Decoder):
    def __init__(self, code: Code, problem: Evaluation) -> None:
        super().__init__(code)
        self.problem = problem

    def offer(self, erased: Array) -> Offer | None:
        staircases = surviving_staircases(self.problem, np.flatnonzero(~erased))
        return min(map(_offer, filter(is_affordable, staircases)), key=lambda offer: offer.seconds, default=None)


def _offer(staircase: Staircase) -> Offer:
    costs = staircase.problem.field.costs
    heights = staircase.heights
    tables = 2 + (0 if is_small_grid(staircase) else staircase.steps)
    trees = (heights[0] if staircase.is_grid else len(staircase.positions)) + len(heights)
    nanoseconds = 300 * tables * costs.call + 100 * trees * costs.element
    return Offer(0, 1e-9 * nanoseconds, partial(StaircaseSolver, staircase))
