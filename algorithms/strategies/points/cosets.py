"""Strategy `fibre` for a product whose axes lie in cosets of order 2^s: transforms of the rows, then of the columns."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.cosets.coset import Coset, find_coset
from planecode.algorithms.polynomials.cosets.grids import BothAxes
from planecode.algorithms.polynomials.cosets.maps import coset_evaluation_cost, coset_evaluator
from planecode.algorithms.polynomials.cost import Cost
from planecode.algorithms.strategies.candidates import Candidate, Estimate, estimate, rank
from planecode.algorithms.strategies.method import Method, State
from planecode.algorithms.strategies.points.direct import GeneratorMatrix, PowerTables
from planecode.algorithms.strategies.points.fibre import Fibres
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Outline, Support

_CHECKED = 16  # points of each axis


@dataclass(frozen=True, kw_only=True)
class _CosetOutline(Outline):
    x: Coset
    y: Coset


@dataclass(frozen=True, eq=False)
class CosetGrid:
    """The monomials are a box, no wider and no taller than the grid."""

    field: Field
    support: Support
    x: Coset
    y: Coset

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate] | None:
        """None unless the transforms are the first. Reshaping gains nothing on a grid, so it is not priced."""
        if strategy not in ("auto", "fibre"):
            return None
        swapped = self._outline(self.y, self.x, self.support.rows, self.support.columns) if may_swap else None
        plain = self._outline(self.x, self.y, self.support.columns, self.support.rows)
        ranked = rank((GeneratorMatrix, PowerTables, Fibres, CosetTransforms), strategy, plain, swapped)
        return ranked if ranked[0].method is CosetTransforms else None

    @cached_property
    def is_quickest(self) -> bool:
        return self.candidates("auto") is not None

    def estimate(self, strategy: str) -> Estimate | None:
        if (ranked := self.candidates(strategy)) is None:
            return None
        field = self.field
        entries = len(self.x) * len(self.y) + 2 * len(self.support)
        check = _CHECKED * len(self.support) * field.costs.horner + entries * (field.costs.element + 10)
        element_bytes = 8 if field.dtype != object else 40 + field.order.bit_length() // 4
        return estimate(ranked, check, 2**24 + entries * (16 + 2 * element_bytes))

    def _outline(self, x: Coset, y: Coset, columns: int, rows: int) -> _CosetOutline:
        sizes = len(x) * len(y), rows * columns, rows, columns, self.support.total_degree
        return _CosetOutline(self.field, *sizes, ((len(y), len(x)),), len(y), x=x, y=y)


def find_coset_grid(field: Field, support: Support, xs: Array, ys: Array) -> CosetGrid | None:
    if (x := find_coset(field, xs)) is None:
        return None
    y = x if np.array_equal(xs, ys) else find_coset(field, ys)
    return None if y is None else CosetGrid(field, support, x, y)


class CosetTransforms(Method):
    name = "cosets"
    strategy = "fibre"
    summary = "number-theoretic transforms along each axis"
    symmetric = True
    batch = 2**62

    @staticmethod
    def cost(outline: _CosetOutline) -> tuple[Cost, float]:
        field = outline.field
        x = outline.x
        y = outline.y
        cost = coset_evaluation_cost(x, outline.columns, outline.rows).repeated(outline.rows)
        cost += coset_evaluation_cost(y, outline.rows, len(x)).repeated(len(x))
        cost += Cost(each=(outline.length + outline.monomials) * field.costs.element / 2)
        return cost, 20 * (x.order + y.order) * field.costs.element + 100 * field.costs.call

    def __init__(self, problem: "EvaluationOnCosets", state: State) -> None:
        grid = problem.grid
        rows = problem.support.rows
        columns = problem.support.columns
        assert grid is not None
        self.limb_map = BothAxes(coset_evaluator(grid.x, columns), coset_evaluator(grid.y, rows), rows, columns)

    def __call__(self, messages: Array) -> Array:
        assert self.limb_map is not None
        return self.limb_map(messages)


@dataclass(frozen=True, eq=False)
class EvaluationOnCosets(Evaluation):
    """Its points need no sorting, unless another method is asked for."""

    grid: CosetGrid | None = None  # None once x and y are exchanged

    methods = (*Evaluation.methods, CosetTransforms)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        return (self.grid and self.grid.candidates(strategy, may_swap)) or super().candidates(strategy, may_swap)

    def reference(self, message: Array) -> tuple[Array, Array]:
        """By Horner's rule, where some random rows and columns cross."""
        if not (self.grid and self.grid.is_quickest and self.support is self.grid.support):
            return super().reference(message)
        width = len(self.grid.x)
        rng = np.random.default_rng()
        columns, rows = (rng.permutation(len(axis))[:_CHECKED] for axis in (self.grid.x, self.grid.y))
        f = self.support.polynomials(message[None])[0]
        at = self.xs[columns, None].repeat(len(f), axis=1)  # the rows are the groups, which `horner` takes as lanes
        by_x = self.field.horner(f.T[None], at)[0, :, :, None]
        values = self.field.horner(by_x, self.ys[rows * width, None])
        return (columns[:, None] + rows * width).ravel(), values.ravel()
