"""The lexicographically first information set: the first positions whose symbols determine a codeword."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import Solver
from planecode.algorithms.linear.elimination import DenseSolver, Stage, System, check_dimension, eliminate
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.progress import Progress, ignore_progress

TINY_DIMENSION = 128  # up to here a solver's time is all in the number of calls, so it is kept as one matrix


class InformationSet(NamedTuple):
    positions: Array
    solver: Callable[[Limits], Solver]  # builds it, or refuses tables that are past the limits
    stages: list[Stage] | None = None  # of the elimination that found it, unless the code's structure gives it

    @classmethod
    def by_elimination(
        cls, system: System, candidates: Array, limits: Limits, purpose: str, progress: Progress = ignore_progress
    ) -> "InformationSet":
        """`purpose` names what asked for it, in the error of a limit."""
        check_dimension(system, len(candidates), limits, purpose)
        positions, stages = eliminate(system, candidates, limits, progress)
        return cls._of_stages(system.field, system.unknowns, positions, stages)

    @classmethod
    def from_state(cls, field: Field, dimension: int, state: dict[str, Any]) -> "InformationSet":
        """For a state that has stages."""
        return cls._of_stages(field, dimension, state["places"], [Stage(**stage) for stage in state["stages"]])

    @classmethod
    def _of_stages(cls, field: Field, dimension: int, positions: Array, stages: list[Stage]) -> "InformationSet":
        return cls(positions, lambda _: DenseSolver(field, dimension, positions, stages), stages)

    def state(self) -> dict[str, Any]:
        """What a systematic encoder stores."""
        return {"places": self.positions, "stages": None if self.stages is None else list(map(asdict, self.stages))}


class AsItStands:
    """The solver of a code whose coefficients are its symbols at these positions."""

    is_unique = True

    def __init__(self, positions: Array) -> None:
        self.positions = positions

    def __call__(self, values: Array) -> Array:
        return values

    def information_set(self) -> InformationSet:
        return InformationSet(self.positions, lambda _: self)


class _Tabulated:
    is_unique = True

    def __init__(self, field: Field, solver: Solver) -> None:
        self.positions = solver.positions
        self._product = field.matrix_multiplier(solver(identity(field, len(solver.positions))))

    def __call__(self, values: Array) -> Array:
        return self._product(values)


def tabulated_if_tiny(field: Field, solver: Solver) -> Solver:
    return _Tabulated(field, solver) if len(solver.positions) <= TINY_DIMENSION else solver


def check_rank(rank: int, message_length: int, qualifier: str = "") -> None:
    if rank < message_length:
        raise InputError(
            f"systematic is true, but the encoder's rank is {qualifier}{rank}, below message_length {message_length}"
        )
