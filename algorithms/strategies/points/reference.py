"""Values at points, term by term: what a plan is checked against."""

from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import total
from planecode.algorithms.polynomials.powers import digit_count, listed_powers
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.points.given import MonomialsAtPoints

_NANOSECONDS = 1e9  # spent on a check: at every point where that is enough, else on a sample
_FEWEST_POINTS = 8
_ENTRIES = 2**19  # terms at one time


def _point_time(field: Field, monomials: int, rows: int, columns: int) -> float:
    """Nanoseconds to check one point."""
    digits = digit_count(monomials, rows - 1) + digit_count(monomials, columns - 1)
    return 12 * digits * field.costs.element * monomials


def reference_time(outline: Outline) -> float:
    """In nanoseconds."""
    point = _point_time(outline.field, outline.monomials, outline.rows, outline.columns)
    return min(outline.length * point, max(_NANOSECONDS, _FEWEST_POINTS * point))


def term_by_term(problem: MonomialsAtPoints, message: Array) -> tuple[Array, Array]:
    """Random positions and the values there, by elementwise sums and products alone."""
    field = problem.field
    support = problem.support
    i, j = problem.support.exponents.T
    affordable = int(_NANOSECONDS / _point_time(field, len(support), support.rows, support.columns))
    positions = np.random.default_rng().permutation(problem.length)[: max(_FEWEST_POINTS, affordable)]
    powers = partial(listed_powers, field.powers, field.mul)
    values = []
    for some in np.array_split(positions, min(len(positions), -(-len(positions) * (len(support) + 16) // _ENTRIES))):
        terms = field.mul(powers(problem.xs[some], i), powers(problem.ys[some], j))
        values.append(total(field, field.mul(terms, message[:, None])))
    return positions, np.concatenate(values)
