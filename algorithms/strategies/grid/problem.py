"""Evaluation on a grid."""

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.dense import ListedSystem, System
from planecode.algorithms.repeats import first_indices, row_labels
from planecode.algorithms.strategies.candidates import Candidate, rank
from planecode.algorithms.strategies.estimate import Estimate, estimate
from planecode.algorithms.strategies.grid.direct import GridMatrix
from planecode.algorithms.strategies.grid.fibre import Axes
from planecode.algorithms.strategies.grid.given import GridOutline, MonomialsOnGrid
from planecode.algorithms.strategies.grid.packed import PackedBits
from planecode.algorithms.strategies.grid.reference import reference_time, term_by_term
from planecode.algorithms.strategies.problem import Problem

_BOOKKEEPING = 64  # bytes for each position and each monomial: a few words, and indices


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
