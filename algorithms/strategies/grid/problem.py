"""Evaluation on a grid, and the slow way that a plan is checked against."""

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.elimination import ListedSystem, System
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.repeats import first_indices, row_labels
from planecode.algorithms.strategies.candidates import Candidate, Estimate, estimate, rank
from planecode.algorithms.strategies.grid.given import GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.methods import Axes, GridMatrix, PackedBits
from planecode.algorithms.strategies.problem import Problem

_NANOSECONDS = 3e8  # spent on a check: at every position where that is enough, else on a sample
_FEWEST_POSITIONS = 8
_ENTRIES = 2**20
_BOOKKEEPING = 64  # bytes for each position and each monomial: a few words, and indices


def _position_time(outline: GridOutline) -> float:
    return 6 * (len(outline.sides) + 1) * outline.field.costs.element * outline.support.count


def _sample_size(outline: GridOutline) -> int:
    return min(outline.length, max(_FEWEST_POSITIONS, min(int(_NANOSECONDS / _position_time(outline)), 2**16)))


def reference_time(outline: GridOutline) -> float:
    """In nanoseconds."""
    return _sample_size(outline) * _position_time(outline)


def term_by_term(problem: MonomialsOnGrid, message: Array) -> tuple[Array, Array]:
    """Random positions and the symbols there, by elementwise sums and products alone."""
    field = problem.field
    exponents = problem.support.exponents()
    positions = np.random.default_rng().choice(problem.length, _sample_size(problem.outline), replace=False)
    step = max(1, _ENTRIES // len(message))
    values = []
    for first in range(0, len(positions), step):
        terms = message[:, None]
        coordinates = problem.coordinates_at(positions[first : first + step])
        for coordinate, side, exponent in zip(coordinates, problem.support.sides, exponents.T, strict=True):
            terms = field.mul(terms, field.powers(coordinate, side)[exponent])
        values.append(total(field, terms))
    symbols = np.concatenate(values)
    return positions, symbols if problem.multipliers is None else field.mul(symbols, problem.multipliers[positions])


def _ranked(outline: GridOutline, strategy: str, is_binary_cube: bool) -> list[Candidate]:
    return rank((GridMatrix, PackedBits if is_binary_cube else Axes), strategy, outline)


def estimate_on_grid(outline: GridOutline, strategy: str) -> Estimate:
    memory = _BOOKKEEPING * (outline.length + outline.support.count)
    return estimate(_ranked(outline, strategy, outline.is_binary_cube), reference_time(outline), memory)


class GridEvaluation(MonomialsOnGrid, Problem):
    """f ↦ its values on the grid, each times its multiplier."""

    methods = (GridMatrix, Axes, PackedBits)

    @property
    def dimension(self) -> int:
        return self.support.count

    @property
    def variables(self) -> int:
        return len(self.axes)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        return _ranked(self.outline, strategy, self.is_binary_cube)

    def reference(self, message: Array) -> tuple[Array, Array]:
        return term_by_term(self, message)

    def monomials(self) -> Array:
        return self.support.exponents().astype(np.int64, order="C")

    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        return self.support.message_of(exponents, coefficients)

    def coordinates(self) -> Array:
        return np.stack(self.coordinates_at(np.arange(self.length)), axis=1)

    def distinct_positions(self) -> Array:
        return np.arange(self.length) if self.chosen is None else first_indices(row_labels(self.chosen))

    def system(self, encode: LinearMap) -> System:
        return ListedSystem(self.field, self.dimension, self.length, encode, self.generator_columns)
