"""Evaluation on a product of two lines: strategy `fibre` there takes the rows, and then the columns."""

import sys
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.lines.grid import AlongAxes, axis_steps, cheapest_evaluation, grid_evaluation_cost
from planecode.algorithms.lines.line import Line
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.strategies.candidates import Candidate, Estimate, estimate, rank
from planecode.algorithms.strategies.method import BATCH_ENTRIES, Method, State
from planecode.algorithms.strategies.points.direct import GeneratorMatrix, PowerTables
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Outline, Support

_CHECKED = 16  # points of each axis


@dataclass(frozen=True, kw_only=True)
class _ProductOutline(Outline):
    x: Line
    y: Line


@dataclass(frozen=True, eq=False)
class ProductGrid:
    """The monomials are a box, no wider and no taller than the grid."""

    field: Field
    support: Support
    x: Line
    y: Line

    @property
    def goes_by_lines(self) -> bool:
        """Over GF(2^m), additive FFTs on both axes at once do better."""
        return not isinstance(self.field, BinaryField) or min(len(self.x), len(self.y)) == 1

    @cached_property
    def outline(self) -> _ProductOutline:
        return self._outline(self.x, self.y, self.support.columns, self.support.rows)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate] | None:
        """None where the lines have no part. Reshaping gains nothing on a grid, so it is not priced."""
        if strategy not in ("auto", "fibre") or not self.goes_by_lines:
            return None
        if {line.keeps_limbs for line in (self.x, self.y) if len(line) > 1} == {True}:
            return rank((AlongLines,), strategy, self.outline)
        swapped = self._outline(self.y, self.x, self.support.rows, self.support.columns) if may_swap else None
        return rank((GeneratorMatrix, PowerTables, AlongLines), strategy, self.outline, swapped)

    def estimate(self, strategy: str) -> Estimate | None:
        if (ranked := self.candidates(strategy)) is None:
            return None
        field = self.field
        entries = self.outline.length + 2 * len(self.support)
        check = _CHECKED * len(self.support) * field.costs.horner + entries * 11 * field.costs.element
        element_bytes = 8 if field.dtype != object else 40 + field.order.bit_length() // 4
        return estimate(ranked, check, 2**24 + entries * (16 + 2 * element_bytes))

    def _outline(self, x: Line, y: Line, columns: int, rows: int) -> _ProductOutline:
        sizes = len(x) * len(y), rows * columns, rows, columns, self.support.total_degree
        return _ProductOutline(self.field, *sizes, ((len(y), len(x)),), len(y), x=x, y=y)


class AlongLines(Method):
    name = "cosets"  # as stored when only cosets took it
    strategy = "fibre"
    summary = "univariate evaluations along each axis"
    symmetric = True

    @staticmethod
    def cost(outline: _ProductOutline) -> tuple[Cost, float]:
        steps = axis_steps((outline.columns, outline.rows), (len(outline.x), len(outline.y)))
        return grid_evaluation_cost(outline.field, steps, (outline.x, outline.y))

    @classmethod
    def summary_for(cls, outline: _ProductOutline) -> str:
        steps = axis_steps((outline.columns, outline.rows), (len(outline.x), len(outline.y)))
        ways = {cheapest_evaluation((outline.x, outline.y), step, 1).name for step in steps}
        return "number-theoretic transforms along each axis" if ways == {"coset"} else cls.summary

    def __init__(self, problem: "ProductEvaluation", state: State) -> None:
        grid = problem.grid
        assert grid is not None
        self.evaluate = AlongAxes.evaluation((grid.x, grid.y), (grid.support.columns, grid.support.rows))
        self.limb_map = single if isinstance(single := self.evaluate.for_grids(1), LimbMap) else None
        self.batch = sys.maxsize if self.limb_map else self.evaluate.batch(BATCH_ENTRIES // 4)

    def __call__(self, messages: Array) -> Array:
        return self.evaluate(messages)


@dataclass(frozen=True, eq=False)
class ProductEvaluation(Evaluation):
    """Its points need no sorting, unless another method is asked for."""

    grid: ProductGrid | None = None  # None once x and y are exchanged

    methods = (*Evaluation.methods, AlongLines)

    @property
    def outline(self) -> Outline:
        return self.grid.outline if self.grid else super().outline

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        return (self.grid and self.grid.candidates(strategy, may_swap)) or super().candidates(strategy, may_swap)

    def reference(self, message: Array) -> tuple[Array, Array]:
        """By Horner's rule, where some random rows and columns cross."""
        grid = self.grid
        if grid is None or not grid.goes_by_lines or self.support is not grid.support:
            return super().reference(message)
        width = len(grid.x)
        rng = np.random.default_rng()
        columns = rng.permutation(width)[:_CHECKED]
        rows = rng.permutation(len(grid.y))[:_CHECKED]
        f = self.support.polynomials(message[None])[0]
        at = self.xs[columns, None].repeat(len(f), axis=1)  # the rows are the groups, which `horner` takes as lanes
        by_x = self.field.horner(f.T[None], at)[0, :, :, None]
        values = self.field.horner(by_x, self.ys[rows * width, None])
        return (columns[:, None] + rows * width).ravel(), values.ravel()
