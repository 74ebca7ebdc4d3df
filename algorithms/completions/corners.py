"""The message of a code on a whole grid, from its symbols in the grid's first corner.

The positions whose indices on the axes are the exponents of the monomials are the first information set.
"""

from collections.abc import Sequence
from functools import partial
from math import prod

import numpy as np

from planecode.algorithms.completions.staircase_solvers import newton_maps
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import OnWords, Solver
from planecode.algorithms.linear.information_set import InformationSet, tabulated_if_tiny
from planecode.algorithms.lines.code import LineCode, LineSolver
from planecode.algorithms.lines.grid import AlongAxes, axis_steps, corner_positions
from planecode.algorithms.lines.line import Line
from planecode.algorithms.strategies.grid.methods import Moebius
from planecode.algorithms.strategies.grid.monomials import TotalDegree


def box_information_set(
    lines: Sequence[Line], sides: Sequence[int], multipliers: Array | None = None
) -> InformationSet:
    """For the monomials of a box with these sides."""

    def solver(limits: Limits) -> Solver:
        return tabulated_if_tiny(lines[0].field, BoxSolver(lines, sides, limits, multipliers))

    return InformationSet(corner_positions([len(line) for line in lines], sides), solver)


def simplex_information_set(lines: Sequence[Line], monomials: TotalDegree, is_binary_cube: bool) -> InformationSet:
    inside = np.sort(monomials.box_indices)
    if is_binary_cube:
        return InformationSet(inside, lambda _: _BinarySolver(len(lines), inside, monomials.box_indices))
    positions = corner_positions([len(line) for line in lines], monomials.sides)[inside]
    return InformationSet(positions, partial(_SimplexSolver, lines, monomials, positions, inside))


def simplex_inverse(lines: Sequence[Line], monomials: TotalDegree, limits: Limits) -> LinearMap:
    """A whole word has the symbols of the box around the monomials, which is quicker to solve."""
    return _FromBox(OnWords(BoxSolver(lines, monomials.sides, limits)), monomials)


def line_inverse(code: LineCode) -> LinearMap | None:
    """From a whole word, where one inverse transform on some of its points beats interpolation at the first k."""
    if (positions := code.line.whole_coset(code.dimension)) is None:
        return None
    solver = LineSolver(code, positions)
    return OnWords(solver) if solver.takes_a_transform else None


class BoxSolver:
    """Interpolates along each axis."""

    is_unique = True

    def __init__(
        self, lines: Sequence[Line], sides: Sequence[int], limits: Limits, multipliers: Array | None = None
    ) -> None:
        self.field = lines[0].field
        self.positions = corner_positions([len(line) for line in lines], sides)
        self._inverses = None if multipliers is None else self.field.inv(multipliers[self.positions])
        steps = axis_steps(sides, sides)
        maps = [lines[step.axis].subset(np.arange(step.inputs)).interpolator(limits) for step in steps]
        self._interpolate = AlongAxes(steps, maps)

    def __call__(self, values: Array) -> Array:
        return self._interpolate(values if self._inverses is None else self.field.mul(values, self._inverses))


class _FromBox:
    def __init__(self, solve: LinearMap, monomials: TotalDegree) -> None:
        self.solve = solve
        self.monomials = monomials

    def __call__(self, words: Array) -> Array:
        return self.monomials.from_box(self.solve(words))


class _BinarySolver:
    """A coefficient is the sum of the values at the points below its exponents, which are all inside."""

    is_unique = True

    def __init__(self, variables: int, positions: Array, monomials: Array) -> None:
        self.positions = positions
        self._transform = Moebius(variables, positions, monomials)

    def __call__(self, values: Array) -> Array:
        return self._transform(values)


class _SimplexSolver:
    """Through the Newton basis. Its changes of basis are triangular, so they never look past the total degree."""

    is_unique = True

    def __init__(
        self, lines: Sequence[Line], monomials: TotalDegree, positions: Array, inside: Array, limits: Limits
    ) -> None:
        self.field = lines[0].field
        self.monomials = monomials
        self.positions = positions
        self._inside = inside
        steps = axis_steps(monomials.sides, monomials.sides)
        limits.check_table(sum(4 * step.inputs**2 for step in steps) * self.field.costs.matrix_bytes)
        maps = [newton_maps(self.field, lines[step.axis].points[: step.inputs]) for step in steps]
        self._differences = AlongAxes(steps, [differences for differences, _ in maps])
        self._expand = AlongAxes(steps, [expand for _, expand in maps])

    def __call__(self, values: Array) -> Array:
        boxes = self.field.zeros((len(values), prod(self.monomials.sides)))
        boxes[:, self._inside] = values
        boxes[:, self._inside] = self._differences(boxes).take(self._inside, axis=1)
        return self.monomials.from_box(self._expand(boxes))
