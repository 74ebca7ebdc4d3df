"""The kind `product`: Reed–Solomon codes along the rows and the columns of a grid, with x running fastest."""

from functools import cached_property, partial

import numpy as np

from planecode.algorithms.codes.grid import require_distinct
from planecode.algorithms.codes.monomials import box
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.decoders.base import Code, Decoder
from planecode.algorithms.decoders.grid.iteration import LineByLine
from planecode.algorithms.decoders.grid.lines import Lines
from planecode.algorithms.decoders.grid.product import FullestRows, WeightedRows
from planecode.algorithms.decoders.grid.repair import Repair
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.points.cosets import CosetGrid, EvaluationOnCosets, find_coset_grid
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.systematic.binary.product import additive_product
from planecode.algorithms.systematic.fibres import StructuredSolver
from planecode.algorithms.systematic.information_set import InformationSet, Solver
from planecode.algorithms.systematic.product import CosetSolver, corner, coset_extension, rows_then_columns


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
    def _grid(self) -> CosetGrid | None:
        return find_coset_grid(self.field, self.support, self.xs, self.ys)

    @property
    def _quick_grid(self) -> CosetGrid | None:
        return self._grid if self._grid and self._grid.is_quickest else None

    @cached_property
    def problem(self) -> Evaluation:
        given = self.field, self.support, *self.coordinates(), self.curve_y_degree
        return EvaluationOnCosets(*given, self._grid) if self._grid else Evaluation(*given)

    def estimate(self, strategy: str) -> Estimate:
        return (self._grid and self._grid.estimate(strategy)) or super().estimate(strategy)

    def systematic_cost(self, encode_seconds: float) -> tuple[float, float]:
        """On cosets a plan is so quick to build that the check's solve and encodings count."""
        return (8 * encode_seconds, 0.0) if self._quick_grid else super().systematic_cost(encode_seconds)

    def information_set(self) -> InformationSet | None:
        if not (grid := self._quick_grid):
            return super().information_set()
        positions = corner(len(self.xs), self.support)
        return InformationSet(positions, partial(CosetSolver, grid, positions))

    def inverse(self) -> LinearMap | None:
        return None if self._quick_grid else super().inverse()

    def coordinates(self) -> tuple[Array, Array]:
        return np.tile(self.xs, len(self.ys)), np.repeat(self.ys, len(self.xs))

    def designed_distance(self) -> int:
        return (len(self.xs) - self.support.columns + 1) * (len(self.ys) - self.support.rows + 1)

    def decoders(self, code: Code) -> list[Decoder]:
        lines = Lines(self.field, (self.xs, self.ys), (self.support.columns, self.support.rows))
        solving = [*super().decoders(code), FullestRows(code, lines, self.problem)]
        return [LineByLine(code, lines), WeightedRows(code, lines), *solving, Repair(code, lines, solving)]

    def x_valency(self) -> int:
        return len(self.ys)

    def systematic_encoder(self, solver: Solver, plan_seconds: float) -> LinearMap | None:
        if grid := self._quick_grid:
            return coset_extension(grid)
        if additive := additive_product(self.field, self.xs, self.ys, self.support.columns, self.support.rows):
            return additive
        if isinstance(solver, StructuredSolver) and solver.is_additive:
            return None
        return rows_then_columns(self.field, self.xs, self.ys, self.support, plan_seconds)


def _check_axis(variable: str, values: Array, degree: int) -> None:
    name = f"{variable}s"
    require_distinct(name, values)
    if degree >= len(values):
        raise InputError(f"{variable}_degree is {show(degree)}, but must be below the number of {name}, {len(values)}")
