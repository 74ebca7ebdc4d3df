"""The lexicographically first information set, and the message that has given symbols there."""

from dataclasses import asdict
from typing import Protocol

import numpy as np

from planecode.algorithms.codes.family import Family
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.dense import DenseSolver, check_dimension, coefficient_system, eliminate
from planecode.algorithms.linear.elimination import Stage
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.repeats import first_places, pair_labels
from planecode.algorithms.strategies.estimate import estimate
from planecode.algorithms.strategies.planner import load, precompute
from planecode.algorithms.strategies.problem import Evaluation, Problem, State
from planecode.algorithms.systematic.additive_staircase import additive_solver
from planecode.algorithms.systematic.staircase import Staircase, first_staircase
from planecode.algorithms.systematic.staircase_solvers import StaircaseSolver, is_affordable

_QUICK_SECONDS = 0.1
TINY = 128  # up to this k a solver's time is all in the number of calls, so it is kept as one matrix


class Solver(Protocol):
    """From (r, len(places)) symbols to the (r, k) coefficients of a codeword that has them, if any has."""

    places: Array
    is_unique: bool

    def __call__(self, values: Array) -> Array: ...


def structured_information_set(problem: Problem) -> Staircase | None:
    staircase = first_staircase(problem) if isinstance(problem, Evaluation) else None
    return staircase if staircase is not None and is_affordable(staircase) else None


class StructuredSolver:
    """For a staircase that serves many messages, and so is worth a search for the quickest map."""

    is_unique = True

    def __init__(self, staircase: Staircase) -> None:
        problem, places = staircase.problem, staircase.places
        inverse = additive_solver(staircase)
        self.places, self.is_additive = places, inverse is not None
        self._solve: LinearMap = inverse or StaircaseSolver(staircase)
        if len(places) <= TINY:
            self._solve = problem.field.matrix_multiplier(self._solve(identity(problem.field, len(places))))

    def __call__(self, values: Array) -> Array:
        return self._solve(values)


def distinct_places(problem: Problem) -> Array:
    """All places but those that repeat a point."""
    if isinstance(problem, Evaluation):
        return first_places(pair_labels(problem.xs, problem.ys))
    return np.arange(problem.length)


def precompute_information_set(
    problem: Problem, encode: LinearMap, limits: Limits, purpose: str, progress: Progress = ignore_progress
) -> State:
    """Its `places`, and where it is no staircase the `stages` of their elimination."""
    if staircase := structured_information_set(problem):
        return {"places": staircase.places, "stages": None}
    system, candidates = coefficient_system(problem, encode), distinct_places(problem)
    check_dimension(system, len(candidates), limits, purpose)
    places, stages = eliminate(system, candidates, limits, progress)
    return {"places": places, "stages": [asdict(stage) for stage in stages]}


def load_information_set(problem: Problem, state: State) -> Solver:
    if state["stages"] is None:
        staircase = structured_information_set(problem)
        assert staircase is not None
        return StructuredSolver(staircase)
    stages = [Stage(**stage) for stage in state["stages"]]
    return DenseSolver(problem.field, len(problem.support), state["places"], stages)


def verify_systematic(field: Field, encode: LinearMap, solver: Solver, plan: LinearMap) -> None:
    """Raise ArithmeticError unless `encode` gives the codeword that holds a random message."""
    message = field.random((1, len(solver.places)), np.random.default_rng())
    word = plan(solver(message))
    if (word[:, solver.places] != message).any() or (encode(message) != word).any():
        raise ArithmeticError("the systematic encoder does not give the codeword that holds its message")


def check_rank(rank: int, message_length: int, qualifier: str = "") -> None:
    if rank < message_length:
        raise InputError(
            f"systematic is true, but the encoder's rank is {qualifier}{rank}, below message_length {message_length}"
        )


def check_systematic(family: Family, limits: Limits) -> int:
    """Refuse what can be told at once of a family whose points are known. Gives the job's dense solve's dimension."""
    if family.has_staircase:
        return 0
    problem, k, field = family.problem(), len(family.support), family.field
    if structured_information_set(problem):
        return 0
    places = len(distinct_places(problem))
    check_rank(places, k, "at most ")
    check_dimension(coefficient_system(problem, lambda messages: messages), places, limits, "systematic")
    direct = estimate(field, family.support, problem.length, family.distinct_xs, "direct", None)
    elimination = 1e-9 * places * k * (k * field.costs.matrix + 32 * field.costs.element) + 1e-4 * k
    if direct.seconds + k * direct.encode_seconds + elimination < _QUICK_SECONDS:
        encode = load(problem, precompute(problem, "direct"))
        check_rank(len(precompute_information_set(problem, encode, limits, "systematic")["places"]), k)
    return k
