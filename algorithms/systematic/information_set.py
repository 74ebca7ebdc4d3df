"""The lexicographically first information set, and the message that has given symbols there."""

from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import NamedTuple, Protocol

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import DenseSolver, Stage, check_dimension, eliminate
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.strategies.method import State
from planecode.algorithms.strategies.problem import Problem


class Solver(Protocol):
    """From (r, len(positions)) symbols to the (r, k) coefficients of a codeword that has them, if any has."""

    positions: Array
    is_unique: bool

    def __call__(self, values: Array) -> Array: ...


@dataclass(frozen=True, eq=False)
class OnWords:
    """A solver that takes (r, n) words."""

    solver: Solver

    def __call__(self, words: Array) -> Array:
        return self.solver(words.take(self.solver.positions, axis=1))


class InformationSet(NamedTuple):
    """The first one, where a code's structure gives it with no elimination."""

    positions: Array
    solver: Callable[[], Solver]


def precompute_information_set(
    problem: Problem,
    structured: InformationSet | None,
    encode: LinearMap,
    limits: Limits,
    purpose: str,
    progress: Progress = ignore_progress,
) -> State:
    """Its positions, and unless it is `structured` the stages of their elimination."""
    if structured:
        return {"places": structured.positions, "stages": None}
    system = problem.system(encode)
    candidates = problem.distinct_positions()
    check_dimension(system, len(candidates), limits, purpose)
    positions, stages = eliminate(system, candidates, limits, progress)
    return {"places": positions, "stages": [asdict(stage) for stage in stages]}


def load_information_set(problem: Problem, structured: Callable[[], InformationSet | None], state: State) -> Solver:
    if state["stages"] is None:
        found = structured()
        assert found is not None
        return found.solver()
    stages = [Stage(**stage) for stage in state["stages"]]
    return DenseSolver(problem.field, problem.dimension, state["places"], stages)


def verify_systematic(field: Field, encode: LinearMap, solver: Solver, plan: LinearMap) -> None:
    """Raise ArithmeticError unless `encode` gives the codeword that holds a random message."""
    message = field.random((1, len(solver.positions)), np.random.default_rng())
    word = plan(solver(message))
    if (word[:, solver.positions] != message).any() or (encode(message) != word).any():
        raise ArithmeticError("the systematic encoder does not give the codeword that holds its message")


def check_rank(rank: int, message_length: int, qualifier: str = "") -> None:
    if rank < message_length:
        raise InputError(
            f"systematic is true, but the encoder's rank is {qualifier}{rank}, below message_length {message_length}"
        )
