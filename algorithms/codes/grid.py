"""What the families on a grid of any number of axes share."""

from abc import abstractmethod
from functools import cached_property

from planecode.algorithms.codes.evaluation import EvaluationCode, EvaluationFamily
from planecode.algorithms.completions.corners import (
    box_information_set,
    line_inverse,
    simplex_information_set,
    simplex_inverse,
)
from planecode.algorithms.completions.on_lines import on_line
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.information_set import InformationSet
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import first_repeat
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.grid.given import GridOutline
from planecode.algorithms.strategies.grid.monomials import Monomials, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation, estimate_on_grid


def require_distinct(name: str, axis: Array) -> None:
    if repeat := first_repeat(axis):
        earlier, later = repeat
        raise InputError(
            f"{name}[{later}] is {show(axis[later])}, repeated from {name}[{earlier}]: {name} must be distinct"
        )


def shared_line_codes(axes: list[tuple[Line, int]], limits: Limits, multipliers: Array | None = None) -> list[LineCode]:
    """For each line and dimension. Equal ones are one code, with one set of tables."""
    made = {axis: LineCode(*axis, multipliers, limits) for axis in axes}
    return [made[axis] for axis in axes]


class GridFamily(EvaluationFamily):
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
        if not self.has_structured_information_set:
            return None
        problem = self.problem
        if isinstance(self.support, TotalDegree):
            return simplex_information_set(problem.lines, self.support, problem.is_binary_cube)
        return box_information_set(problem.lines, self.support.sides, problem.multipliers)

    def line_codes(self, limits: Limits) -> list[LineCode]:
        problem = self.problem
        sides = zip(problem.lines, self.support.sides, strict=True)
        return shared_line_codes(list(sides), limits, problem.multipliers)

    def completion_methods(self, code: EvaluationCode) -> list[CompletionMethod]:
        return on_line(code.line_codes[0]) if self.is_one_line else []

    def inverse(self, code: EvaluationCode) -> LinearMap | None:
        if self.is_one_line:
            return line_inverse(code.line_codes[0])
        problem = self.problem
        if self.has_structured_information_set and isinstance(self.support, TotalDegree) and not problem.is_binary_cube:
            return simplex_inverse(problem.lines, self.support, code.limits)
        return None

    @property
    def is_one_line(self) -> bool:
        return self.variables == 1 and self.has_structured_information_set
