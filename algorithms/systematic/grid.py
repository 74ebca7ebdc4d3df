"""The message of a code on a whole grid, from its symbols in the grid's first corner.

The positions whose indices on the axes are the exponents of the monomials are the first information set.
"""

from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.strategies.grid.lines import AxisByAxis, line_interpolator
from planecode.algorithms.strategies.grid.methods import Moebius
from planecode.algorithms.strategies.grid.monomials import Box, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation
from planecode.algorithms.systematic.information_set import InformationSet
from planecode.algorithms.systematic.staircase_solvers import newton_maps


def grid_information_set(problem: GridEvaluation) -> InformationSet:
    support = problem.support
    if not isinstance(support, TotalDegree):
        return InformationSet(_corner(problem), partial(BoxSolver, problem))
    inside = np.sort(support.box_indices)
    if problem.is_binary_cube:
        return InformationSet(inside, partial(_BinarySolver, problem.variables, inside, support.box_indices))
    return InformationSet(_corner(problem)[inside], partial(_SimplexSolver, problem, inside))


def _corner(problem: GridEvaluation) -> Array:
    """The positions of the box that holds the monomials, rising."""
    positions = np.zeros(1, np.int64)
    stride = 1
    for side, length in zip(problem.sides, problem.support.sides, strict=True):
        positions = (stride * np.arange(length)[:, None] + positions).ravel()
        stride = stride * side
    return positions


class _BinarySolver:
    """A coefficient is the sum of the values at the points below its exponents, which are all inside."""

    is_unique = True

    def __init__(self, variables: int, positions: Array, monomials: Array) -> None:
        self.positions = positions
        self._transform = Moebius(variables, positions, monomials)

    def __call__(self, values: Array) -> Array:
        return self._transform(values)


class _CornerSolver:
    is_unique = True

    def __init__(self, problem: GridEvaluation, positions: Array) -> None:
        self.field = problem.field
        self.support = problem.support
        self.positions = positions
        self.axes = [axis[:side] for axis, side in zip(problem.axes, problem.support.sides, strict=True)]
        self._inverses = None if problem.multipliers is None else problem.field.inv(problem.multipliers[positions])

    def _unscaled(self, values: Array) -> Array:
        return values if self._inverses is None else self.field.mul(values, self._inverses)


class BoxSolver(_CornerSolver):
    """Interpolates along each axis of the whole box."""

    def __init__(self, problem: GridEvaluation) -> None:
        super().__init__(problem, _corner(problem))
        self._interpolate = AxisByAxis([line_interpolator(self.field, axis) for axis in self.axes], self.support.sides)

    def __call__(self, values: Array) -> Array:
        return self.support.from_box(self._interpolate(self._unscaled(values)))


class _SimplexSolver(_CornerSolver):
    """Through the Newton basis. Its changes of basis are triangular, so they never look past the total degree."""

    def __init__(self, problem: GridEvaluation, inside: Array) -> None:
        super().__init__(problem, _corner(problem)[inside])
        self._inside = inside
        sides = self.support.sides
        differences, expansions = zip(*(newton_maps(self.field, axis) for axis in self.axes), strict=True)
        self._differences = AxisByAxis(differences, sides)
        self._expand = AxisByAxis(expansions, sides)

    def __call__(self, values: Array) -> Array:
        boxes = self.field.zeros((len(values), Box(self.support.sides).count))
        boxes[:, self._inside] = self._unscaled(values)
        boxes[:, self._inside] = self._differences(boxes).take(self._inside, axis=1)
        return self.support.from_box(self._expand(boxes))
