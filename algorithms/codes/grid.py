"""What the families on a grid of any number of axes share."""

from abc import abstractmethod
from functools import cached_property

from planecode.algorithms.codes.family import Family
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.shard_map import ShardMap
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import first_repeat
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.grid.given import GridOutline
from planecode.algorithms.strategies.grid.monomials import Monomials, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation, estimate_on_grid
from planecode.algorithms.systematic.binary.reed_solomon import reed_solomon_map
from planecode.algorithms.systematic.grid import BoxSolver, grid_information_set
from planecode.algorithms.systematic.information_set import InformationSet, OnWords


def require_distinct(name: str, axis: Array) -> None:
    if repeat := first_repeat(axis):
        earlier, later = repeat
        raise InputError(
            f"{name}[{later}] is {show(axis[later])}, repeated from {name}[{earlier}]: {name} must be distinct"
        )


class GridFamily(Family):
    """A family sets `support`, `sides` and both lengths, and gives its `problem`, which alone lists points."""

    strategies = ("auto", "direct", "fibre")
    has_structured_information_set = True  # unless it is punctured

    support: Monomials
    sides: tuple[int, ...]  # the number of points on each axis

    @cached_property
    @abstractmethod
    def problem(self) -> GridEvaluation: ...

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return self.support.count

    @property
    def variables(self) -> int:  # type: ignore[override]
        return len(self.sides)

    def estimate(self, strategy: str) -> Estimate:
        return estimate_on_grid(GridOutline(self.field, self.support, self.sides, self.expected_length), strategy)

    def information_set(self) -> InformationSet | None:
        return grid_information_set(self.problem) if self.has_structured_information_set else None

    def shard_map(self, known: Array, wanted: Array) -> ShardMap | None:
        if self.variables > 1 or not self.has_structured_information_set:
            return None
        return reed_solomon_map(self.field, self.problem.axes[0], self.problem.multipliers, known, wanted)

    def inverse(self) -> LinearMap | None:
        is_simplex = self.has_structured_information_set and isinstance(self.support, TotalDegree)
        return OnWords(BoxSolver(self.problem)) if is_simplex and not self.problem.is_binary_cube else None
