"""Monomials and a grid: all that the methods of evaluation on a grid read."""

from dataclasses import dataclass
from functools import cached_property
from math import prod

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.lines.line import Line
from planecode.algorithms.polynomials.arithmetic import listed_powers
from planecode.algorithms.strategies.grid.monomials import Monomials, TotalDegree


@dataclass(frozen=True)
class GridOutline:
    """The sizes that a cost depends on."""

    field: Field
    support: Monomials
    sides: tuple[int, ...]  # the number of points on each axis
    length: int
    lines: tuple[Line, ...] | None = None  # once the points are listed

    @property
    def is_binary_cube(self) -> bool:
        return self.field.order == 2 and isinstance(self.support, TotalDegree) and set(self.sides) == {2}

    @property
    def monomials(self) -> int:
        return self.support.count


@dataclass(frozen=True, eq=False)
class MonomialsOnGrid:
    """Symbol i is multipliers[i] · f(point i). The points are the whole grid, the first axis fastest, or `chosen`."""

    field: Field
    support: Monomials
    axes: tuple[Array, ...]  # distinct elements on each
    multipliers: Array | None = None  # none is zero
    chosen: Array | None = None  # (n, variables): each point's index on each axis. Points may repeat.

    @property
    def sides(self) -> tuple[int, ...]:
        return tuple(map(len, self.axes))

    @property
    def length(self) -> int:
        return prod(self.sides) if self.chosen is None else len(self.chosen)

    @cached_property
    def lines(self) -> tuple[Line, ...]:
        """Axes that are one array are one line."""
        made = {id(axis): Line(self.field, axis) for axis in self.axes}
        return tuple(made[id(axis)] for axis in self.axes)

    @property
    def outline(self) -> GridOutline:
        return GridOutline(self.field, self.support, self.sides, self.length, self.lines)

    @property
    def is_binary_cube(self) -> bool:
        """Whether it is a binary Reed–Muller code, in the usual order."""
        return self.outline.is_binary_cube and not any(axis[0] for axis in self.axes)

    def grid_indices(self) -> Array | None:
        """Where the chosen points stand in the whole grid, which must not be huge."""
        return None if self.chosen is None else self.chosen @ np.cumprod([1, *self.sides[:-1]])

    def coordinates_at(self, positions: Array) -> list[Array]:
        """One array for each variable."""
        if self.chosen is None:
            indices = np.unravel_index(positions, self.sides, order="F")
        else:
            indices = tuple(self.chosen[positions].T)
        return [axis[index] for axis, index in zip(self.axes, indices, strict=True)]

    def generator_columns(self, positions: Array) -> Array:
        """Shape (k, len(positions)): the symbols of each monomial's codeword there."""
        field = self.field
        exponents = self.support.exponents()
        columns = field.ones((len(exponents), len(positions)))
        for coordinate, exponent in zip(self.coordinates_at(positions), exponents.T, strict=True):
            if len(used := np.flatnonzero(exponent)):
                powers = listed_powers(field.powers, field.mul, coordinate, exponent[used].astype(np.int64))
                columns[used] = field.mul(columns[used], powers)
        return columns if self.multipliers is None else field.mul(columns, self.multipliers[positions])
