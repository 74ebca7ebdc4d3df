"""The x-degrees of minimal reshapers against the paper's bound, as the table of docs/strategies.md.

python -m benchmarks.reshaper_degrees
"""

from collections.abc import Iterator

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.compute_reshaper import Fail, balanced_bound
from planecode.algorithms.paper.ideals import VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.reshapers.solver import Request, compute_reshapers

N = 4096
STEPS = [(85, 43), (56, 28), (37, 19), (24, 12), (16, 9), (10, 5), (6, 3), (4, 3), (2, 1)]  # (η, δ), from y-degree 127
TRIALS = 5


def _sheared(field: Field, xs: Array, ys: Array) -> PointSet:
    L = QuadraticExtension(field)
    return PointSet(L, L.join(xs, ys), L.array(ys))


def _grid(xs: Array, ys: Array) -> tuple[Array, Array]:
    return np.tile(xs, len(ys)), np.repeat(ys, len(xs))


def _point_sets() -> Iterator[tuple[str, list[PointSet]]]:
    large, rng = make_field(2**31 - 1), np.random.default_rng(0)

    def distinct(count: int) -> Array:
        return large.array(rng.choice(large.order, count, replace=False))

    yield "random", [PointSet(large, distinct(N), large.random(N, rng)) for _ in range(TRIALS)]
    for valency in (64, 1024):
        sets = [(np.repeat(distinct(N // valency), valency), distinct(N)) for _ in range(TRIALS)]
        yield f"random of x-valency {valency:,}, sheared", [_sheared(large, *points) for points in sets]
    grids = [_grid(distinct(64), distinct(64)) for _ in range(TRIALS)]
    yield "random 64 × 64 grid", [PointSet(large, *grid) for grid in grids]
    yield "random 64 × 64 grid, sheared", [_sheared(large, *grid) for grid in grids]
    yield "the plane over GF(64), sheared", [_sheared(small := make_field(64), *_grid(*[small.array(range(64))] * 2))]
    field = make_field(256)
    xs, ys = _grid(*[field.array(range(256))] * 2)
    on_curve = field.add(field.power(ys, 16), ys) == field.power(xs, 17)
    yield "Hermitian over GF(256)", [PointSet(field, xs[on_curve], ys[on_curve])]
    yield "Hermitian over GF(256), sheared", [_sheared(field, xs[on_curve], ys[on_curve])]


def _widest(ideals: list[VanishingIdeal], eta: int, delta: int) -> str:
    try:
        degree = max(compute_reshapers(ideal, Request(eta, delta)).shape[2] - 1 for ideal in ideals)
    except Fail:
        return "Fail"
    return f"**{degree}**" if degree > balanced_bound(N, delta) else str(degree)


def main() -> None:
    print("| η, δ |", *(f"{eta}, {delta} |" for eta, delta in STEPS))
    print("|---|" + "--:|" * len(STEPS))
    print("| the bound ⌊n/δ⌋ + 1 |", *(f"{balanced_bound(N, delta)} |" for _, delta in STEPS))
    for name, sets in _point_sets():
        ideals = [VanishingIdeal(points) for points in sets]
        print(f"| {name} |", *(f"{_widest(ideals, eta, delta)} |" for eta, delta in STEPS), flush=True)


if __name__ == "__main__":
    main()
