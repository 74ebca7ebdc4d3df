"""The completions of a code whose points lie in fibres that hold a staircase."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from planecode.algorithms.completions.additive_staircase import additive_solver
from planecode.algorithms.completions.shards import program_offer, program_pays
from planecode.algorithms.completions.staircase_program import staircase_program
from planecode.algorithms.completions.staircase_solvers import (
    StaircaseSolver,
    is_affordable,
    is_small_grid,
    solver_bytes,
)
from planecode.algorithms.completions.staircases import Staircase, first_staircase, surviving_staircases
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import Completion, CompletionMethod, Offer, OnWords, Solver, Task
from planecode.algorithms.linear.information_set import TINY_DIMENSION, InformationSet, tabulated_if_tiny
from planecode.algorithms.strategies.points.additive import additive_inverse
from planecode.algorithms.strategies.points.problem import Evaluation


@dataclass(frozen=True, eq=False)
class OnStaircase(CompletionMethod):
    """Interpolation where enough of the fibres survive, and additive FFTs from the first staircase."""

    problem: Evaluation

    def offer(self, erased: Array) -> Offer[Solver] | None:
        staircases = surviving_staircases(self.problem, np.flatnonzero(~erased))
        return min(map(_offer, filter(is_affordable, staircases)), key=lambda offer: offer.seconds, default=None)

    def direct_offers(self, task: Task) -> Iterator[Offer[Completion]]:
        problem = self.problem
        known = np.flatnonzero(~task.erased)
        if task.wanted is None or len(known) != problem.dimension or not program_pays(task):
            return
        if write := staircase_program(problem, known, task.wanted):
            yield program_offer(problem.field, write, known, task, problem.length)


def _offer(staircase: Staircase) -> Offer[Solver]:
    costs = staircase.problem.field.costs
    heights = staircase.heights
    tables = 2 + (0 if is_small_grid(staircase) else staircase.steps)
    trees = (heights[0] if staircase.is_grid else len(staircase.positions)) + len(heights)
    seconds = costs.seconds(call=300 * tables, element=100 * trees)
    return Offer(0, seconds, partial(StaircaseSolver, staircase), memory=solver_bytes(staircase))


def staircase_information_set(problem: Evaluation) -> InformationSet | None:
    staircase = first_staircase(problem)
    if staircase is None or not is_affordable(staircase):
        return None
    return InformationSet(staircase.positions, partial(_quickest_solver, staircase))


def _quickest_solver(staircase: Staircase, limits: Limits) -> Solver:
    """The first staircase serves many messages, and so is worth a search."""
    if solve := additive_solver(staircase):
        solver: Solver = _Additive(staircase.positions, solve)
    else:
        limits.check_table(solver_bytes(staircase))
        solver = StaircaseSolver(staircase)
    return tabulated_if_tiny(staircase.problem.field, solver)


@dataclass(eq=False)
class _Additive:
    positions: Array
    solve: LinearMap
    is_unique: bool = True

    def __call__(self, values: Array) -> Array:
        return self.solve(values)


def whole_word_inverse(problem: Evaluation, limits: Limits) -> LinearMap | None:
    """From (r, n) codewords to coefficients, where the other positions make that quicker than the information set."""
    if problem.dimension <= TINY_DIMENSION and staircase_information_set(problem):
        return None
    if inverse := additive_inverse(problem):
        return inverse
    boxes = [found for found in surviving_staircases(problem, np.arange(problem.length)) if not found.steps]
    if not boxes:
        return None
    box = min(boxes, key=lambda box: not box.is_grid)
    limits.check_table(solver_bytes(box))
    return OnWords(StaircaseSolver(box))
