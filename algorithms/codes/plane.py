"""What the families in two variables share."""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from planecode.algorithms.codes.evaluation import EvaluationCode, EvaluationFamily
from planecode.algorithms.codes.monomials import check_box
from planecode.algorithms.completions.ideal import ModuloIdeal
from planecode.algorithms.completions.on_fibres import OnStaircase, staircase_information_set, whole_word_inverse
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.quadratic import quadratic_extension
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.information_set import InformationSet
from planecode.algorithms.reshapers.basis_costs import basis_time, step_bytes
from planecode.algorithms.reshapers.routes import check_sequence
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.points.interpolation import check_valency
from planecode.algorithms.strategies.points.problem import (
    Evaluation,
    estimate_on_points,
    estimate_on_sizes,
    interpolation_cost,
)
from planecode.algorithms.strategies.support import Support


class BivariateFamily(EvaluationFamily):
    """Its messages are polynomials in x and y, which can be reshaped."""

    support: Support

    @property
    def dimension(self) -> int:  # type: ignore[override]
        return len(self.support)

    def _reshaped_ideals(self, strategy: str) -> tuple[Field, int, int]:
        """Their field, their dimension and their number."""
        return self.field, self.expected_length, 1

    def sequence_cost(self, strategy: str, sequence: Sequence[int]) -> tuple[float, float]:
        """It may have far more steps than the planner would take."""
        support = self.support
        check_box(self.limits, support.columns, max(map(abs, sequence)), "reshaping_sequence")
        check_sequence(sequence, support.total_degree if strategy == "shear" else support.rows - 1)
        field, n, parts = self._reshaped_ideals(strategy)
        nanoseconds = 0.0
        peak = 0.0
        entries = 0
        columns = min(support.columns, n)
        for high, eta in pairwise(sequence):
            delta = 2 * eta - high + 1
            columns += n // delta
            nanoseconds += parts * basis_time(field, n, delta, 1)
            peak = max(peak, step_bytes(field, n, delta, 1))
            entries += parts * eta * columns
        return (nanoseconds + 10 * entries * field.costs.transform) / 1e9, peak + entries * field.costs.transform_bytes


class PlaneFamily(BivariateFamily):
    """Its codewords are values at points of the plane."""

    points: Array | None = None  # of shape (n, 2), where they are at hand as a list
    curve_y_degree: int | None = None
    distinct_xs: int  # expected

    @cached_property
    def problem(self) -> Evaluation:
        xs, ys = self.coordinates()
        return Evaluation(self.field, self.support, xs, ys, self.curve_y_degree)

    def coordinates(self) -> tuple[Array, Array]:
        assert self.points is not None
        return self.points[:, 0].copy(), self.points[:, 1].copy()

    def x_valency(self) -> int:
        return self.problem.points.x_valency

    def estimate(self, strategy: str) -> Estimate:
        """A list of points that is quick to sort is priced by its real fibres, since one long fibre can change all."""
        if self.points is not None and len(self.points) <= (2**14 if self.field.dtype == object else 2**17):
            return estimate_on_points(self.problem, strategy)
        return estimate_on_sizes(self.field, self.support, self.expected_length, self.distinct_xs, strategy)

    def completion_methods(self, code: EvaluationCode) -> list[CompletionMethod]:
        return [OnStaircase(self.problem), ModuloIdeal(code, self.problem)]

    def information_set(self) -> InformationSet | None:
        return staircase_information_set(self.problem)

    def inverse(self, code: EvaluationCode) -> LinearMap | None:
        return whole_word_inverse(self.problem, code.limits)

    def interpolation_cost(self, y_degree: int) -> tuple[float, float]:
        valency = min(2, y_degree + 1) if self.length is None else self.x_valency()
        check_valency(y_degree, valency)
        sizes = self.expected_length, self.distinct_xs, valency
        ys_differ = self.points is not None and self.problem.points.y_valency == 1
        return interpolation_cost(self.field, *sizes, y_degree, self.curve_y_degree, ys_differ)

    def _reshaped_ideals(self, strategy: str) -> tuple[Field, int, int]:
        if strategy == "shear":
            return quadratic_extension(self.field), self.expected_length, 1
        return self.field, self.distinct_xs, min(self.expected_length // self.distinct_xs, self.field.order)
