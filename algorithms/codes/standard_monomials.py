"""Codes on a curve whose pole order reaches the length.

A monomial is *standard* if its values at the points do not depend on those of lighter ones. There are n of them:
x^i y^j for i < degrees[j]. Every monomial of weight below n is one.
"""

from bisect import bisect_left

import numpy as np

from planecode.algorithms.codes.monomials import by_row_lengths
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.point_ideals import point_ideal, point_ideal_cost
from planecode.algorithms.repeats import distinct_count
from planecode.algorithms.strategies.support import Support


def standard_degrees(field: Field, limits: Limits, a: int, b: int, points: Array) -> Array:
    """The degrees that are not zero. They never rise with j."""
    xs, ys = points.T
    rows = min(a, distinct_count(ys))  # a polynomial in y alone of that degree vanishes at the points
    seconds, memory = point_ideal_cost(field, xs, rows)
    limits.check("max_precompute_bytes", memory, "the search for dependent monomials takes an estimated {} bytes")
    limits.check_at_registration(seconds, "searches for dependent monomials")
    degrees = point_ideal(field, xs, ys, b * np.arange(rows), a, limits=limits).degrees
    return degrees[degrees > 0]


def standard_support(limits: Limits, a: int, b: int, degrees: Array, weight: int, dimension: int | None) -> Support:
    """The first `dimension` standard monomials, or without one those of at most this weight."""
    lightest = b * np.arange(len(degrees))
    heaviest = int((lightest + a * (degrees - 1)).max())

    def lengths(weight: int) -> Array:
        return np.clip((weight - lightest) // a + 1, 0, degrees)

    if dimension is not None:
        weight = bisect_left(range(heaviest), dimension, key=lambda weight: lengths(weight).sum())
    return by_row_lengths(limits, a, b, np.trim_zeros(lengths(min(weight, heaviest))))


def order_bound(b: int, degrees: Array, support: Support) -> int:
    """The least, over the code's weights s, of the number of standard weights h for which h - s is a weight.

    A function of weight s is not zero at that many points at least (Geil and Høholdt; Andersen and Geil).
    """
    i, j = support.exponents.T
    last = np.zeros(support.rows, np.int64)  # the count falls along a row
    np.maximum.at(last, j, i)
    rows = np.arange(len(degrees))
    return min(int(np.maximum(degrees - last[j] - b * (rows < j), 0).sum()) for j in range(support.rows))
