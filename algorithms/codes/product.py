"""The kind `product`: Reed–Solomon codes along the rows and the columns of a grid, with x running fastest."""

from functools import cached_property

import numpy as np

from planecode.algorithms.codes.evaluation import EvaluationCode
from planecode.algorithms.codes.grid import require_distinct, shared_line_codes
from planecode.algorithms.codes.monomials import box
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.completions.corners import box_information_set, line_inverse
from planecode.algorithms.completions.on_lines import RowsThenColumns, on_line
from planecode.algorithms.decoders.grid.by_lines import CodedGrid, LineByLine, Repair
from planecode.algorithms.decoders.grid.product import FullestRows, WeightedRows
from planecode.algorithms.decoders.reed_solomon.corrector import ReedSolomonDecoder
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.linear.information_set import InformationSet
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.points.product import ProductEvaluation, ProductGrid


class Product(PlaneFamily):
    has_structured_information_set = True

    def __init__(self, field: Field, limits: Limits, xs: Array, ys: Array, x_degree: int, y_degree: int) -> None:
        super().__init__(field, limits)
        _check_axis("x", xs, x_degree)
        _check_axis("y", ys, y_degree)
        self.xs = xs
        self.ys = ys
        self.support = box(limits, x_degree, y_degree)
        self.canonical = {"xs": xs, "ys": ys, "x_degree": x_degree, "y_degree": y_degree}
        self.length = self.expected_length = len(xs) * len(ys)
        self.distinct_xs = len(xs)
        self.curve_y_degree = len(ys)  # the curve is the rows' lines

    @cached_property
    def _grid(self) -> ProductGrid:
        x = Line(self.field, self.xs)
        y = x if np.array_equal(self.xs, self.ys) else Line(self.field, self.ys)
        return ProductGrid(self.field, self.support, x, y)

    @cached_property
    def problem(self) -> Evaluation:
        return ProductEvaluation(self.field, self.support, *self.coordinates(), self.curve_y_degree, self._grid)

    def coordinates(self) -> tuple[Array, Array]:
        return np.tile(self.xs, len(self.ys)), np.repeat(self.ys, len(self.xs))

    def x_valency(self) -> int:
        return len(self.ys)

    def designed_distance(self) -> int:
        return (len(self.xs) - self.support.columns + 1) * (len(self.ys) - self.support.rows + 1)

    def estimate(self, strategy: str) -> Estimate:
        return self._grid.estimate(strategy) or super().estimate(strategy)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        """A plan on lines is so quick to build that the check's solve and encodings count."""
        return (8 * encode_seconds if self._grid.goes_by_lines else 0.0), 0.0

    def line_codes(self, limits: Limits) -> list[LineCode]:
        return shared_line_codes([(self._grid.x, self.support.columns), (self._grid.y, self.support.rows)], limits)

    def information_set(self) -> InformationSet | None:
        if not self._grid.goes_by_lines:
            return super().information_set()
        return box_information_set((self._grid.x, self._grid.y), (self.support.columns, self.support.rows))

    def inverse(self, code: EvaluationCode) -> LinearMap | None:
        if line := _only_line(code):
            return line_inverse(line)
        return None if self._grid.goes_by_lines else super().inverse(code)

    def decoders(self, code: EvaluationCode) -> list[Decoder]:
        if line := _only_line(code):
            return [ReedSolomonDecoder(line)]
        grid = CodedGrid(code.line_codes)
        return [LineByLine(code, grid), WeightedRows(code, grid)]

    def completion_methods(self, code: EvaluationCode) -> list[CompletionMethod]:
        if line := _only_line(code):
            return on_line(line)
        grid = CodedGrid(code.line_codes)
        solving = [*super().completion_methods(code), FullestRows(code, grid, self.problem)]
        return [*solving, Repair(code, grid, solving), RowsThenColumns(*code.line_codes)]


def _only_line(code: EvaluationCode) -> LineCode | None:
    """A product of one row, or of one column, is the Reed–Solomon code on that line."""
    return next((line for line in code.line_codes if line.length == code.length), None)


def _check_axis(variable: str, values: Array, degree: int) -> None:
    name = f"{variable}s"
    require_distinct(name, values)
    if degree >= len(values):
        raise InputError(f"{variable}_degree is {show(degree)}, but must be below the number of {name}, {len(values)}")
