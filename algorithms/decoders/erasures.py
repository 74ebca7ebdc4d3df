"""Choosing how to solve for a message from the places that an erasure pattern leaves."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from planecode.algorithms.catalogue.admission import elimination_cost
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.dense import DenseSolver, System, coefficient_system, dimension_limit, eliminate
from planecode.algorithms.strategies.problem import Evaluation, Problem
from planecode.algorithms.systematic.information_set import Solver
from planecode.algorithms.systematic.staircase import Staircase, surviving_staircases
from planecode.algorithms.systematic.staircase_solvers import StaircaseSolver, is_affordable, is_small_grid


@dataclass(frozen=True)
class Method:
    dimension: int  # as the limit on dense solves counts it
    seconds: float  # to build, roughly
    build: Callable[[], Solver]


def staircase_methods(problem: Problem, survivors: Array) -> list[Method]:
    """Interpolation, where enough of the fibres survive."""
    staircases = surviving_staircases(problem, survivors) if isinstance(problem, Evaluation) else []
    return [_staircase_method(staircase) for staircase in staircases if is_affordable(staircase)]


def _staircase_method(staircase: Staircase) -> Method:
    costs, heights = staircase.problem.field.costs, staircase.heights
    tables = 2 + (0 if is_small_grid(staircase) else staircase.steps)
    trees = (heights[0] if staircase.is_grid else len(staircase.places)) + len(heights)
    return Method(
        0, 1e-9 * (300 * tables * costs.call + 100 * trees * costs.element), partial(StaircaseSolver, staircase)
    )


def dense_method(problem: Problem, encode: LinearMap, survivors: Array, limits: Limits) -> Method:
    """Elimination on all coefficients."""
    system = coefficient_system(problem, encode)
    dimension = system.dimension(len(survivors))
    return Method(dimension, elimination_cost(problem.field, dimension)[0], partial(_solve, system, survivors, limits))


def patch_method(
    field: Field, base: Solver, encode: LinearMap, encode_seconds: float, erased: Array, limits: Limits
) -> Method:
    """Elimination on only the erased symbols of an information set. `base` solves that set, and reads no more."""
    holes = np.flatnonzero(erased[base.places])
    if not len(holes):
        return Method(0, 0.0, lambda: base)
    filling = _Filling(field, base, holes, encode)
    system = System(field, len(holes), len(erased), filling.words)
    outside = ~erased
    outside[base.places] = False
    survivors = np.flatnonzero(outside)
    seconds = elimination_cost(field, len(holes))[0] + 3 * len(holes) * encode_seconds
    return Method(system.dimension(len(holes)), seconds, lambda: _Patched(filling, _solve(system, survivors, limits)))


def choose(methods: list[Method], field: Field, limits: Limits) -> Method:
    """The quickest within the limit. If none is, the least, for the caller to refuse."""
    most = getattr(limits, dimension_limit(field))
    return min(methods, key=lambda method: (max(most, method.dimension), method.seconds))


def _solve(system: System, survivors: Array, limits: Limits) -> DenseSolver:
    # Neighbouring points of a grid or a curve are often dependent. Shuffled, the first k or so nearly always do.
    places, stages = eliminate(system, np.random.default_rng(0).permutation(survivors), limits)
    return DenseSolver(system.field, system.unknowns, places, stages)


@dataclass(frozen=True, eq=False)
class _Filling:
    """What the symbols at `holes`, positions in `base.places`, contribute."""

    field: Field
    base: Solver
    holes: Array
    encode: LinearMap

    def coefficients(self, symbols: Array) -> Array:
        values = self.field.zeros((len(symbols), len(self.base.places)))
        values[:, self.holes] = symbols
        return self.base(values)

    def words(self, symbols: Array) -> Array:
        return self.encode(self.coefficients(symbols))


class _Patched:
    """Solves with zeros in the holes, then for the symbols there that explain the difference at further places."""

    def __init__(self, filling: _Filling, further: DenseSolver) -> None:
        self.filling, self.further = filling, further
        self.places = np.concatenate([filling.base.places, further.places])
        self.is_unique = further.is_unique

    def __call__(self, values: Array) -> Array:
        filling, count = self.filling, len(self.filling.base.places)
        known = values[:, :count].copy()
        known[:, filling.holes] = 0
        guess = filling.encode(filling.base(known)).take(self.further.places, axis=1)
        known[:, filling.holes] = self.further(filling.field.sub(values[:, count:], guess))
        return filling.base(known)
