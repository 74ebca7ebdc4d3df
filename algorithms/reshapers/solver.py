"""The tuned ComputeReshaper: g = y^η - ĝ in an ideal, with ĝ of y-degree below δ and of low x-degree.

`paper/compute_reshaper.py` takes the remainder of y^η by the Popov basis of I_δ. Here `solve_together` builds a
basis and reduces y^η by it in one pass, for several η at once, under a cap on the x-degree that doubles if need be.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.paper.compute_reshaper import Fail, balanced_bound
from planecode.algorithms.paper.ideals import Ideal, LayeredIdeal
from planecode.algorithms.polynomials.approximants import NoSolution
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.polynomials.relations import solve_together
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.reshapers.basis_costs import BASIS_BYTES, basis_bytes
from planecode.algorithms.reshapers.options import Unbalanced

_MOST_UNKNOWNS = 6  # for each condition. Past this, a reshaper that need not be minimal gets fewer rows.
_SMALL_DELTA = 32  # up to this δ, a basis over K[x] is cheap whatever n is


class TooCostly(ArithmeticError):
    """The basis for this δ is too large. A smaller δ may do."""


@dataclass(frozen=True)
class Request:
    """`count` reshapers, for y^η, y^(η + block), …"""

    eta: int
    delta: int
    count: int = 1
    block: int = 1
    minimal: bool = True  # otherwise any x-degree near the bound will do
    widest: float = float("inf")  # the x-degree past which to give up
    later: tuple[tuple[int, int, int], ...] = ()  # (count, η, block) of further steps that share the basis

    @property
    def runs(self) -> tuple[tuple[int, int, int], ...]:
        return (self.count, self.eta, self.block), *self.later


def compute_reshapers(ideal: Ideal, request: Request, progress: Progress = ignore_progress) -> Array:
    """The ĝ's, of shape (count, at most δ, ·), run after run."""
    request = replace(request, delta=min(request.delta, ideal.y_span))
    if request.delta**2 > ideal.dimension and request.delta >= len(ideal.widths):
        tails = _over_y(ideal.exchanged, request, progress) if ideal.exchanged else None
        if tails is not None:
            return trim_bivariate(ideal.field, tails)
        if not request.minimal and request.delta > _SMALL_DELTA:
            raise TooCostly
    return trim_bivariate(ideal.field, _over_x(ideal, request, progress))


def _solve(parts: Sequence[Ideal], m: int, request: Request, powers: str, cap: int, progress: Progress) -> Array:
    """For each target, the least combination over K[x] of the first m powers of y that is equal to it.

    `powers` names the parts' method that gives a run of targets.
    """
    count = sum(run[0] for run in request.runs)
    if any(basis_bytes(part.field, m, count, part.widths, cap) > BASIS_BYTES for part in parts):
        raise TooCostly

    def rows(part: Ideal) -> Array:
        return np.concatenate([part.powers_of_y(m), *(getattr(part, powers)(*run) for run in request.runs)])

    return solve_together([(part.module(), partial(rows, part)) for part in parts], m, cap, progress)


def _over_x(ideal: Ideal, request: Request, progress: Progress) -> Array:
    """Relations over K[x] among 1, y, …, y^(δ-1) and y^η: about δ²n operations."""
    m = request.delta
    enough = ideal.widths[0] - 1  # y^η rem G is no wider
    cap = min(balanced_bound(ideal.dimension, m), enough)
    if m == len(ideal.widths) == 1:
        return np.concatenate([ideal.powers_of_y(*run) for run in request.runs])
    while True:
        try:
            return _solve(ideal.parts, m, request, "powers_of_y", cap, progress)
        except NoSolution:
            if cap == enough:
                raise Fail from None
            if cap >= request.widest:
                raise Unbalanced from None
        cap = min(2 * cap + 1, enough)
        if not request.minimal and m * cap > _MOST_UNKNOWNS * ideal.dimension:
            # The higher powers of y add little here, as on a curve of low y-degree, and would make a huge basis.
            m = min(m, max(m // 2, len(ideal.widths)))


def _over_y(exchanged: LayeredIdeal, request: Request, progress: Progress) -> Array | None:
    """Relations over K[y] among 1, x, …, x^(m-1) and y^η, for m near n/δ. None if m would have to pass √n."""
    n = exchanged.dimension
    cap = min(request.delta, exchanged.widths[0]) - 1
    m = -(-n // request.delta)
    too_few = 0

    def attempt(m: int) -> Array | None:
        try:
            return _solve(exchanged.parts, m, request, "powers_of_x", cap, progress).transpose(0, 2, 1)
        except NoSolution:
            return None

    while (tails := attempt(m)) is None:
        # Over a small field the first m often fails by chance, so the balanced bound is tried before doubling.
        too_few = m
        bound = balanced_bound(n, request.delta) + 1
        m = bound if m < bound else 2 * m
        if m > isqrt(n) + 2:
            return None
        if m > 2 * request.widest:
            raise Unbalanced
    # Bisect for the least m. Its first try is m - 1, since a generic ideal already fails there.
    fewer = m - 1
    while request.minimal and fewer > too_few:
        if (narrower := attempt(fewer)) is None:
            too_few = fewer
        else:
            tails = narrower
            m = fewer
        fewer = (too_few + m) // 2
    return tails
