"""Symbols of a codeword on a grid, term by term: what a plan is checked against."""

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.strategies.grid.given import GridOutline, MonomialsOnGrid

_NANOSECONDS = 3e8  # spent on a check: at every position where that is enough, else on a sample
_FEWEST_POSITIONS = 8
_ENTRIES = 2**20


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
