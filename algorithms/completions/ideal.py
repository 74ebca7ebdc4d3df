"""Erasures at any points of the plane: the message is the word's interpolant modulo the ideal of the survivors.

The monomials must be x^i y^j for j < m and i < lengths[j]. Weigh x^i y^j by i - lengths[j], so that they are just those
of negative weight. The remainder by a minimal basis of the ideal is the lightest polynomial that fits the survivors,
and the message is unique unless a row of that basis has negative weight. The same holds with x and y exchanged.
"""

from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.elimination import chunks
from planecode.algorithms.polynomials.arithmetic import pad, trim
from planecode.algorithms.polynomials.matrix_division import RowRemainder, remainder_seconds
from planecode.algorithms.polynomials.point_ideals import fibre_sizes, point_ideal, point_ideal_cost
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.repeats import distinct_count, first_indices, labels, pair_labels
from planecode.algorithms.strategies.points.interpolation import box_interpolant, plane_interpolant
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support


class _RowsInX:
    """A code as polynomials in x, one for each power of y."""

    def __init__(self, code: LinearCode, xs: Array, ys: Array, support: Support) -> None:
        self.code = code
        self.field = code.field
        self.xs = xs
        self.ys = ys
        self.support = support
        self.lengths = np.bincount(support.exponents[:, 1])

    @property
    def has_no_gaps(self) -> bool:
        i, j = self.support.exponents.T
        return bool(self.lengths.all() and (i < self.lengths[j]).all())

    @cached_property
    def whole_interpolant(self) -> LinearMap | None:
        """What stands at the erased positions does no harm, so this serves every pattern."""
        return box_interpolant(self.field, self.xs, self.ys, len(self.lengths))

    def choices(self, survivors: Array) -> list[Array]:
        """Distinct points to try in turn. A few more than the dimension nearly always do, and cost less than all."""
        distance = self.code.distance
        k = len(self.support)
        if distance is not None and len(survivors) > (enough := len(self.xs) - distance + 1):
            xs = self.xs[survivors]
            return [self._distinct(np.sort(survivors[np.lexsort((labels(xs), -fibre_sizes(xs)))[:enough]]))]
        survivors = self._distinct(survivors)
        if len(survivors) <= k + k // 2 + 64:
            return [survivors]
        return [np.sort(np.random.default_rng(0).permutation(survivors)[: k + k // 8 + 32]), survivors]

    def _distinct(self, positions: Array) -> Array:
        return positions[first_indices(pair_labels(self.xs[positions], self.ys[positions]))]

    def price(self, positions: Array) -> "_Price":
        m = len(self.lengths)
        xs = self.xs[positions]
        seconds, memory = point_ideal_cost(self.field, xs, m)
        degree = max(len(xs) // m, int(self.lengths.max()))
        preparing, each = remainder_seconds(self.field, m, degree, _height(xs, m), distinct_count(xs))
        interpolating = self.field.costs.seconds(transform=60 * len(xs))
        return _Price(seconds + preparing + 20 * interpolating, each + interpolating, memory)

    def solver(self, choices: list[Array], progress: Progress = ignore_progress) -> "_Solver":
        field = self.field
        limits = self.code.limits
        m = len(self.lengths)
        for positions in choices:
            seconds, _, memory = self.price(positions)
            limits.check("max_precompute_bytes", memory, "recovery takes an estimated {} bytes of memory")
            limits.check("max_precompute_seconds", seconds, "recovery takes an estimated {} seconds")
            xs = self.xs[positions]
            ys = self.ys[positions]
            basis, degrees = point_ideal(field, xs, ys, -self.lengths, 1, part_of(progress, 0, 0.7), limits)
            if is_unique := bool((degrees >= self.lengths).all()):
                break
        interpolate = self.whole_interpolant
        height = m
        columns = len(self.xs) // m
        if interpolate is None or columns > 4 * distinct_count(xs):
            interpolate = plane_interpolant(field, xs, ys, m)
            height = _height(xs, m)
            columns = distinct_count(xs)
        else:
            positions = np.arange(len(self.xs))
        reduce = RowRemainder(field, trim(field, basis), -self.lengths, height, columns)
        progress(1.0)
        return _Solver(positions, is_unique, interpolate, reduce, self.support, m * columns)


def _height(xs: Array, m: int) -> int:
    """How many powers of y an interpolant needs."""
    return min(int(fibre_sizes(xs).max()), m)


class _Price(NamedTuple):
    seconds: float
    each: float
    memory: float


class _Solver:
    def __init__(
        self, positions: Array, is_unique: bool, interpolate: LinearMap, reduce: LinearMap, support: Support, size: int
    ) -> None:
        self.positions = positions
        self.is_unique = is_unique
        self.support = support
        self.size = size
        self.interpolate = interpolate
        self.reduce = reduce

    def __call__(self, values: Array) -> Array:
        return np.concatenate([self._solve(values[rows]) for rows in chunks(len(values), 8 * self.size)])

    def _solve(self, values: Array) -> Array:
        f = self.interpolate(values).reshape(len(values), self.support.rows, -1)
        remainder = pad(self.reduce(f), self.support.columns)
        return remainder.reshape(len(f), -1).take(self.support.places, axis=1)


class ModuloIdeal(CompletionMethod):
    def __init__(self, code: LinearCode, problem: Evaluation) -> None:
        self.code = code
        self.problem = problem

    @cached_property
    def _rows(self) -> _RowsInX | None:
        """In the direction with fewer rows, if the monomials leave no gaps in either."""
        problem = self.problem
        support = self.problem.support
        exchanged = Support(support.exponents[:, ::-1])
        both = (
            _RowsInX(self.code, problem.xs, problem.ys, support),
            _RowsInX(self.code, problem.ys, problem.xs, exchanged),
        )
        return min((rows for rows in both if rows.has_no_gaps), key=lambda rows: len(rows.lengths), default=None)

    def offer(self, erased: Array) -> Offer[Solver] | None:
        if self._rows is None or len(survivors := np.flatnonzero(~erased)) < self.problem.dimension:
            return None
        choices = self._rows.choices(survivors)
        seconds, each, memory = self._rows.price(choices[0])
        build = partial(self._rows.solver, choices)
        return Offer(0, seconds, build, each, build, memory)
