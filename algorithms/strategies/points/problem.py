"""Evaluation at listed points."""

from dataclasses import replace
from functools import partial
from typing import ClassVar, Self

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.dense import ListedSystem, System
from planecode.algorithms.polynomials.powers import listed_powers
from planecode.algorithms.progress import Progress
from planecode.algorithms.repeats import first_indices, pair_labels
from planecode.algorithms.strategies.bivariate import BivariateProblem
from planecode.algorithms.strategies.candidates import Candidate, rank
from planecode.algorithms.strategies.method import Method
from planecode.algorithms.strategies.points.additive import AdditiveFibres
from planecode.algorithms.strategies.points.additive_layout import recognise
from planecode.algorithms.strategies.points.direct import GeneratorMatrix, PowerTables
from planecode.algorithms.strategies.points.fibre import Fibres
from planecode.algorithms.strategies.points.given import MonomialsAtPoints
from planecode.algorithms.strategies.points.interpolation import Interpolation, precompute_interpolation
from planecode.algorithms.strategies.points.reference import term_by_term
from planecode.algorithms.strategies.points.reshaping import ReshapePoints, Shear
from planecode.algorithms.strategies.problem import Interpolator
from planecode.algorithms.strategies.state import State
from planecode.algorithms.strategies.support import Support

ON_ANY_POINTS = (GeneratorMatrix, PowerTables, Fibres, ReshapePoints, Shear)


class Evaluation(MonomialsAtPoints, BivariateProblem):
    """f ↦ its values at the points."""

    methods: ClassVar[tuple[type[Method], ...]] = (*ON_ANY_POINTS, AdditiveFibres)

    def candidates(self, strategy: str, may_swap: bool = True) -> list[Candidate]:
        is_additive = strategy in ("auto", "fibre") and recognise(self) is not None
        swapped = self.swapped.outline if may_swap else None
        return rank(self.methods if is_additive else ON_ANY_POINTS, strategy, self.outline, swapped)

    def oriented(self, swapped: bool) -> Self:
        return self.swapped if swapped else self

    def reference(self, message: Array) -> tuple[Array, Array]:
        return term_by_term(self, message)

    def coordinates(self) -> Array:
        return np.stack([self.xs, self.ys], axis=1)

    def distinct_positions(self) -> Array:
        return first_indices(pair_labels(self.xs, self.ys))

    def system(self, encode: LinearMap) -> System:
        return ListedSystem(self.field, self.dimension, self.length, encode, self._generator_columns)

    def _generator_columns(self, positions: Array) -> Array:
        field = self.field
        i, j = self.support.exponents.T
        powers = partial(listed_powers, field.powers, field.mul)
        return field.mul(powers(self.xs[positions], i), powers(self.ys[positions], j))

    def precompute_interpolation(self, y_degree: int, progress: Progress) -> State:
        return precompute_interpolation(self, y_degree, progress)

    def interpolator(self, state: State) -> Interpolation:
        return Interpolation(self, state)

    def verify_interpolator(self, interpolate: Interpolator) -> None:
        values = self.field.random(len(self.points), np.random.default_rng())[self.points.places]
        box = replace(self, support=Support.box(interpolate.x_degree, interpolate.y_degree))
        positions, found = box.reference(interpolate(values[None]).ravel())
        if (found != values[positions]).any():
            raise ArithmeticError("an interpolant disagrees with an independent evaluation")
