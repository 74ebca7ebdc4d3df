"""What points in fibres allow: a staircase as the information set, and the message of a whole word."""

from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.strategies.points.additive import additive_inverse
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.systematic.additive_staircase import additive_solver
from planecode.algorithms.systematic.information_set import InformationSet, OnWords
from planecode.algorithms.systematic.staircase import Staircase, first_staircase, surviving_staircases
from planecode.algorithms.systematic.staircase_solvers import StaircaseSolver, is_affordable

_TINY = 128  # up to this k a solver's time is all in the number of calls, so it is kept as one matrix


def staircase_information_set(problem: Evaluation) -> InformationSet | None:
    staircase = first_staircase(problem)
    if staircase is None or not is_affordable(staircase):
        return None
    return InformationSet(staircase.positions, partial(StructuredSolver, staircase))


def whole_word_inverse(problem: Evaluation) -> LinearMap | None:
    """From (r, n) codewords to coefficients, where the other positions make that quicker than the information set."""
    if problem.dimension <= _TINY and staircase_information_set(problem):
        return None
    if inverse := additive_inverse(problem):
        return inverse
    boxes = [found for found in surviving_staircases(problem, np.arange(problem.length)) if not found.steps]
    return OnWords(StaircaseSolver(min(boxes, key=lambda box: not box.is_grid))) if boxes else None


class StructuredSolver:
    """For a staircase that serves many messages, and so is worth a search for the quickest map."""

    is_unique = True

    def __init__(self, staircase: Staircase) -> None:
        problem = staircase.problem
        positions = staircase.positions
        inverse = additive_solver(staircase)
        self.positions = positions
        self.is_additive = inverse is not None
        self._solve: LinearMap = inverse or StaircaseSolver(staircase)
        if len(positions) <= _TINY:
            self._solve = problem.field.matrix_multiplier(self._solve(identity(problem.field, len(positions))))

    def __call__(self, values: Array) -> Array:
        return self._solve(values)
