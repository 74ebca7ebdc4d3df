"""Completion by Gaussian elimination, which is right for any code, and cubic in the number of unknowns."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod, Offer, Solver
from planecode.algorithms.linear.elimination import DenseSolver, System, eliminate, elimination_cost


def by_elimination(code: LinearCode) -> list[CompletionMethod]:
    return [AllCoefficients(code), Patch(code)]


@dataclass(frozen=True, eq=False)
class AllCoefficients(CompletionMethod):
    """Every coefficient is an unknown."""

    code: LinearCode

    def offer(self, erased: Array) -> Offer[Solver]:
        code = self.code
        system = code.system()
        dimension = system.dimension(int(np.count_nonzero(~erased)))
        seconds, memory = elimination_cost(code.field, dimension)
        seconds += _shuffling_seconds(code)
        each = code.field.costs.seconds(matrix=dimension**2)
        return Offer(dimension, seconds, lambda: _solve(system, ~erased, code.limits), each, memory=memory)


@dataclass(frozen=True, eq=False)
class Patch(CompletionMethod):
    """Only the erased symbols of the first information set are unknowns."""

    code: LinearCode

    def offer(self, erased: Array) -> Offer[Solver] | None:
        code = self.code
        if code.information_set is None:
            return None
        return patch_offer(code, code.information_set.positions, lambda: code.information_solver, code.encode, erased)


def patch_offer(
    code: LinearCode, information: Array, base: Callable[[], Solver], encode: LinearMap, erased: Array
) -> Offer[Solver]:
    """For any information set. `base` gives the solver from its symbols to the inputs of `encode`."""
    holes = np.flatnonzero(erased[information])
    if not len(holes):
        return Offer(0, 0.0, base)

    def build() -> Solver:
        filling = _Filling(code.field, base(), holes, encode)
        is_further = ~erased
        is_further[information] = False
        system = System(code.field, len(holes), len(erased), filling.words)
        return _Patched(filling, _solve(system, is_further, code.limits))

    seconds, memory = elimination_cost(code.field, len(holes))
    seconds += 3 * len(holes) * code.encode_seconds + _shuffling_seconds(code)
    dimension = System(code.field, len(holes), len(erased), encode).dimension(len(holes))
    each = code.field.costs.seconds(matrix=len(holes) ** 2) + 2 * code.encode_seconds
    return Offer(dimension, seconds, build, each, memory=memory)


def _shuffling_seconds(code: LinearCode) -> float:
    return 1e-9 * code.length * code.field.costs.call / 100


def _solve(system: System, is_usable: Array, limits: Limits) -> DenseSolver:
    # Neighbouring points of a grid or a curve are often dependent. Shuffled, the first k or so nearly always do.
    candidates = np.random.default_rng(0).permutation(np.flatnonzero(is_usable))
    positions, stages = eliminate(system, candidates, limits)
    return DenseSolver(system.field, system.unknowns, positions, stages)


@dataclass(frozen=True, eq=False)
class _Filling:
    """What the symbols at `holes`, which are indices into `base.positions`, contribute to a word."""

    field: Field
    base: Solver
    holes: Array
    encode: LinearMap

    def words(self, symbols: Array) -> Array:
        values = self.field.zeros((len(symbols), len(self.base.positions)))
        values[:, self.holes] = symbols
        return self.encode(self.base(values))


class _Patched:
    """Solves with zeros in the holes, then for the symbols there that explain the difference at further positions."""

    def __init__(self, filling: _Filling, further: DenseSolver) -> None:
        self.filling = filling
        self.further = further
        self.positions = np.concatenate([filling.base.positions, further.positions])
        self.is_unique = further.is_unique

    def __call__(self, values: Array) -> Array:
        filling = self.filling
        count = len(filling.base.positions)
        known = values[:, :count].copy()
        known[:, filling.holes] = 0
        guess = filling.encode(filling.base(known)).take(self.further.positions, axis=1)
        known[:, filling.holes] = self.further(filling.field.sub(values[:, count:], guess))
        return filling.base(known)
