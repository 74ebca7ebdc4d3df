"""Reshaping sequences: the paper's (Definition 3.1), and a search for the cheapest steps with several blocks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise
from math import inf
from typing import NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Field
from planecode.algorithms.polynomials.bivariate import cheapest_cut, ideal_pieces
from planecode.algorithms.polynomials.cost import memory_charge, transform_time
from planecode.algorithms.reshapers.basis_costs import BASIS_BYTES, basis_time, step_bytes
from planecode.algorithms.reshapers.options import AMORTISED

MAX_ETA = 2**24
STEP_CALLS = 8  # array operations in one step of Reshape
_ROOMY_BYTES = 2**28  # of reshapers, past which their memory is charged more
_FINALISTS = 12  # whole routes that are priced again, with the products that they would really use
_KEPT = 4  # trade-offs of time against width that the search keeps for each η


def check_sequence(sequence: Sequence[int], degree: int) -> None:
    """Refuse all but a reshaping sequence from above `degree` down to 1."""
    if not sequence or sequence[-1] != 1:
        raise InputError(f"reshaping_sequence must end at 1, not {list(sequence[-1:]) or 'be empty'}")
    if not degree < sequence[0] <= MAX_ETA:
        raise InputError(
            f"reshaping_sequence must start above the degree {degree}, and by {MAX_ETA}, not at {sequence[0]}"
        )
    for i, (high, low) in enumerate(pairwise(sequence), 1):
        if not high > low >= 2 * high // 3:
            raise InputError(
                f"reshaping_sequence[{i}] is {low}; after {high} it must be from {2 * high // 3} to {high - 1}"
            )


@dataclass(frozen=True)
class Goal:
    """From polynomials of shape (rows, columns) to `final_rows`, modulo a balanced ideal of dimension n."""

    n: int
    rows: int
    columns: int
    final_rows: int = 1
    min_delta: int = 1  # the x-valency: below it there may be no reshaper
    max_delta: float = inf
    max_columns: float = inf  # of the result; met where any route meets it
    max_bytes: float = BASIS_BYTES  # to compute one step's reshapers; met likewise, and first

    def pins(self, delta: int) -> bool:
        """Whether a step with this δ is computed with `min_delta` instead, so that several such steps share a basis."""
        return 1 < delta <= self.min_delta * 9 // 8


class Route(NamedTuple):
    time: float  # nanoseconds for one polynomial
    setup: float  # and to compute the reshapers
    entries: float  # memory, counted in transformed coefficients; the reshapers themselves are kept too
    columns: int
    steps: tuple[tuple[int, int], ...]  # (η, δ)
    peak: float = 0.0  # bytes, to compute the reshapers of its largest step


def _etas(goal: Goal) -> list[int]:
    """The η's that the search tries, falling: four for each power of two."""
    grid = {quarters << k >> 2 for k in range(goal.rows.bit_length()) for quarters in (4, 5, 6, 7)}
    if 2 * goal.min_delta > goal.final_rows > 1:  # blocks are at most η + 1 - δ high, so the last steps are short
        grid |= {goal.min_delta + 2**k for k in range(1, goal.min_delta.bit_length())}
    return sorted({eta for eta in grid if goal.final_rows < eta < goal.rows} | {goal.final_rows}, reverse=True)


def _steps(goal: Goal, rows: int, eta: int) -> Iterator[tuple[int, int]]:
    """(δ, blocks) worth trying from `rows` down to η: blocks of equal height, as low as their count allows."""
    excess = rows - eta
    heights = (max(eta * eighths // 8, eta + 1 - min(goal.max_delta, eta), 1) for eighths in (1, 2, 3, 4, 6))
    for blocks in {-(-excess // min(int(height), eta + 1 - goal.min_delta)) for height in heights}:
        delta = int(min(eta + 1 - -(-excess // blocks), goal.max_delta))
        yield delta, -(-excess // (eta + 1 - delta))


def _repriced(field: Field, goal: Goal, route: Route) -> Route:
    """The search guesses how a step's factors are cut, which is too rough to tell the best few routes apart."""
    rows = goal.rows
    columns = goal.columns
    time = 0.0
    entries = 0.0
    for eta, delta in route.steps:
        blocks = -(-(rows - eta) // (eta + 1 - delta))
        tail = -(-goal.n // delta)
        cost = cheapest_cut(field, blocks, eta, columns, tail).cost
        time += cost.each + STEP_CALLS * field.costs.call
        entries += (cost.bytes + blocks * goal.n * field.dtype.itemsize) / field.costs.transform_bytes
        rows = eta
        columns = columns + tail - 1
    return route._replace(time=time, entries=entries)


@lru_cache(maxsize=256)
def cheapest_route(field: Field, goal: Goal) -> Route:
    """Dynamic programming over η. A step costs by the width that it meets, so several routes to each η are kept."""
    costs = field.costs

    def price(route: Route, rows: int) -> float:
        """Its time, with charges for its precomputation and memory, and a guess at what later steps will take."""
        scarcity = min(max(route.entries * costs.transform_bytes / _ROOMY_BYTES, 1), 3)
        overheads = route.setup / AMORTISED + route.entries * memory_charge(field) * scarcity
        return route.time + overheads + 4 * costs.transform * rows * route.columns

    def excess(route: Route) -> tuple[float, float]:
        """A sort key that is the same for all routes within the goal's limits, and larger past them."""
        return max(route.peak, goal.max_bytes), max(route.columns, goal.max_columns)

    best = {goal.rows: [Route(0.0, 0.0, 0.0, goal.columns, ())]}
    for eta in _etas(goal) if goal.rows > goal.final_rows else ():
        routes = []
        for rows, earlier in best.items():
            if rows > 16 * eta and rows != goal.rows and eta != goal.final_rows:  # only an end step is so steep
                continue
            for delta, blocks in _steps(goal, rows, eta):
                tail = -(-goal.n // delta)
                setup = basis_time(field, goal.n, delta, blocks)
                peak = step_bytes(field, goal.n, delta, blocks)
                for route in earlier:
                    pieces = round(ideal_pieces(field, blocks, route.columns, tail))
                    size = field.padded_length(eta * (route.columns - 1 - -tail // pieces))
                    time = size * ((blocks + pieces) * transform_time(field, size) + blocks * pieces * costs.pointwise)
                    time += 2 * eta * (route.columns + tail) * costs.element + STEP_CALLS * costs.call
                    entries = blocks * (size * pieces + goal.n * field.dtype.itemsize / costs.transform_bytes)
                    shares = route.steps and goal.pins(delta) and goal.pins(route.steps[-1][1])
                    own = setup * blocks / (delta + blocks) if shares else setup
                    totals = route.time + time, route.setup + own, route.entries + entries
                    steps = (*route.steps, (eta, delta))
                    routes.append(Route(*totals, route.columns + tail - 1, steps, max(route.peak, peak)))
        routes.sort(key=lambda route: (*excess(route), price(route, eta)))
        if eta == goal.final_rows:
            finalists = (_repriced(field, goal, route) for route in routes[:_FINALISTS])
            return min(finalists, key=lambda route: (*excess(route), price(route, eta)))
        kept: list[Route] = []
        for route in routes:
            if not kept or route.columns < 0.93 * kept[-1].columns:
                kept.append(route)
        best[eta] = kept[:_KEPT]
    return best[goal.rows][0]
