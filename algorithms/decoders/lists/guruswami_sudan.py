"""List decoding by Guruswami and Sudan (1999), on a C_ab curve. A Reed–Solomon code is that of the line y = 0.

A polynomial Q(z) over the curve's functions vanishes to order s at each (point, symbol). For a message f that agrees
with the word often enough, Q(f) has more zeros than its weight, and so is zero. The roots of Q are found as power
series at one point, as Beelen, Rosenkilde and Solomatov (2022) do.
"""

from functools import cached_property
from math import inf, isqrt
from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.decoders.lists.series import (
    Branch,
    BranchInX,
    BranchInY,
    exchanged,
    series_roots,
    slope_terms,
    values_at,
)
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.terms import Terms
from planecode.algorithms.progress import Progress, part_of
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.problem import Problem

if TYPE_CHECKING:
    from planecode.algorithms.decoders.lists.interpolation import Layer, Parameters

LINE: Terms = {(0, 1): 1}


class _Geometry:
    def __init__(self, problem: Problem, terms: Terms) -> None:
        field = problem.field
        self.a = max(j for _, j in terms)
        self.b = max(i for i, _ in terms)
        self.xs, self.ys = np.ascontiguousarray(pad(problem.coordinates(), 2).T)
        self.exponents = pad(problem.monomials(), 2)
        self.weight = int((self.exponents @ [self.a, self.b]).max())
        self.slopes = values_at(field, slope_terms(field, terms), self.xs, self.ys)
        self.is_regular = field.nonzero(self.slopes)
        across = values_at(field, slope_terms(field, exchanged(terms)), self.ys, self.xs)
        self.is_vertical = field.nonzero(across) & ~self.is_regular
        self.singular = int(np.count_nonzero(~self.is_regular & ~self.is_vertical))
        self.layers = 0
        self.width = 0
        if self.is_regular.any():
            points = PointSet(field, self.xs[self.is_regular], self.ys[self.is_regular])
            self.layers = points.x_valency
            self.width = len(points.fibre_sizes)


class GuruswamiSudan(Decoder):
    """For the functions up to a weight below n, at distinct points. A singular point counts as an agreement lost."""

    def __init__(
        self, code: LinearCode, problem: Problem, equation: Terms = LINE, multipliers: Array | None = None
    ) -> None:
        self.code = code
        self.problem = problem
        self.terms = equation
        self.multipliers = multipliers

    @cached_property
    def _geometry(self) -> _Geometry:
        return _Geometry(self.problem, self.terms)

    def _parameters(self, survivors: int, radius: int) -> "Parameters | None":
        from planecode.algorithms.decoders.lists.interpolation import least_parameters

        curve = self._geometry
        return least_parameters(curve.a, curve.b, curve.weight, survivors, survivors - radius - curve.singular)

    def _largest_radius(self, survivors: int) -> int:
        return survivors - isqrt(survivors * self._geometry.weight) - 1

    def list_seconds(self, survivors: int, radius: int) -> float | None:
        field = self.code.field
        curve = self._geometry
        if curve.weight >= self.code.length:
            return None
        if radius > (largest := self._largest_radius(survivors)):
            johnson = f"the Johnson radius of {survivors} symbols that are not erased"
            reach = f"the largest is {largest}" if largest >= 0 else "no radius is, as so many are erased"
            raise InputError(f"radius is {show(radius)}, but must be below {johnson}: {reach}", value=radius)
        found = self._parameters(survivors, radius)
        if found is None or found.bytes(field, curve.layers, curve.width) > self.code.limits.max_precompute_bytes:
            return inf
        return found.seconds(field, curve.layers, curve.width, int(curve.is_vertical.sum()))

    def list_obstacle(self, survivors: int, radius: int) -> str | None:
        curve = self._geometry
        if radius + curve.singular <= self._largest_radius(survivors):
            return None
        return f"singular points count as errors, and with this code's {curve.singular} the Johnson radius is passed"

    def shortlist(self, word: Array, erased: Array, radius: int, progress: Progress) -> Array:
        from planecode.algorithms.decoders.lists.interpolation import Interpolants

        field = self.code.field
        curve = self._geometry
        parameters = self._parameters(int(np.count_nonzero(~erased)), radius)
        assert parameters is not None
        if self.multipliers is not None:
            word = field.mul(word, field.inv(self.multipliers))
        layers = self._layers(word, np.flatnonzero(curve.is_regular & ~erased))
        interpolants = Interpolants(field, self.terms, parameters, layers, part_of(progress, 0, 0.8))
        for i in np.flatnonzero(curve.is_vertical & ~erased):
            interpolants.impose(curve.xs[i : i + 1], curve.ys[i : i + 1], word[i : i + 1])
        # A function that is not zero vanishes to an order of at most its weight, so these precisions decide.
        branch = self._branch(parameters.bound)
        wanted = curve.weight + 1
        starts = series_roots(field, branch.expand(interpolants.lightest()), wanted)
        found = [branch.coefficients(start[:wanted], curve.exponents, parameters.weights[0]) for start in starts]
        return np.stack(found) if found else field.zeros((0, len(curve.exponents)))

    def _layers(self, word: Array, positions: Array) -> "list[Layer]":
        from planecode.algorithms.decoders.lists.interpolation import Layer

        field = self.code.field
        curve = self._geometry
        if not len(positions):
            return []
        points = PointSet(field, curve.xs[positions], curve.ys[positions])
        parts = (positions[points.firsts[layer]] for layer in points.layers())
        return [Layer(curve.xs[at], curve.ys[at], field.inv(curve.slopes[at]), word[at]) for at in parts]

    def _branch(self, precision: int) -> Branch:
        curve = self._geometry
        kind, usable = (BranchInX, curve.is_regular) if curve.layers else (BranchInY, curve.is_vertical)
        i = int(usable.argmax())
        return kind(self.code.field, self.terms, curve.a, curve.xs[i : i + 1], curve.ys[i : i + 1], precision)
