"""The monomials of each kind, in the contract's order. Each size is checked before its memory is taken.

Codes on a curve whose pole order reaches the length.

A monomial is *standard* if its values at the points do not depend on those of lighter ones. There are n of them:
x^i y^j for i < degrees[j]. Every monomial of weight below n is one.
"""

from bisect import bisect_left
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.point_ideals import point_ideal, point_ideal_cost
from planecode.algorithms.repeats import distinct_count, first_repeat, ramps
from planecode.algorithms.strategies.support import Support


def check_box(limits: Limits, columns: int, rows: int, what: str = "the monomials") -> None:
    limits.check("max_box", columns * rows, f"the box (x-degree + 1)(y-degree + 1) of {what} has {{}} entries")


def box(limits: Limits, x_degree: int, y_degree: int) -> Support:
    limits.check("max_monomials", (x_degree + 1) * (y_degree + 1), "x_degree and y_degree give {} monomials")
    check_box(limits, x_degree + 1, y_degree + 1)
    return Support.box(x_degree, y_degree)


def box_or_list(
    limits: Limits, x_degree: int | None, y_degree: int | None, monomials: Array | None
) -> tuple[Support, dict[str, Any]]:
    """With the canonical spelling, in which a listed box is a box."""
    if monomials is None:
        assert x_degree is not None and y_degree is not None
        support = box(limits, x_degree, y_degree)
    else:
        check_box(limits, int(monomials[:, 0].max()) + 1, int(monomials[:, 1].max()) + 1)
        support = Support(monomials)
        if repeat := first_repeat(support.places):
            earlier, later = repeat
            raise InputError(f"monomials[{later}] is {monomials[later].tolist()}, repeated from monomials[{earlier}]")
        if not support.is_box:
            return support, {"monomials": monomials}
    return support, {"x_degree": support.columns - 1, "y_degree": support.rows - 1}


def weighted_count(a: int, b: int, weight: int) -> int:
    """How many monomials have j < a and a·i + b·j ≤ weight, for coprime a and b."""
    genus = (a - 1) * (b - 1) // 2
    if weight >= 2 * genus - 1:
        return weight + 1 - genus
    # Below 2·genus each i is less than b, so either exponent may be the one summed over.
    return int(((weight - np.arange(0, weight + 1, max(a, b))) // min(a, b) + 1).sum())


def largest_weight(a: int, b: int, dimension: int) -> int:
    """The weight of the last of the first `dimension` monomials."""
    genus = (a - 1) * (b - 1) // 2
    if dimension > genus:
        return dimension + genus - 1
    return bisect_left(range(2 * genus), dimension, key=lambda weight: weighted_count(a, b, weight))


def by_weight(limits: Limits, a: int, b: int, weight: int) -> Support:
    """j < a and a·i + b·j ≤ weight, by rising weight."""
    limits.check("max_monomials", weighted_count(a, b, weight), "the code has {} monomials")
    return by_row_lengths(limits, a, b, (weight - b * np.arange(min(a, weight // b + 1))) // a + 1)


def by_row_lengths(limits: Limits, a: int, b: int, lengths: Array) -> Support:
    """i < lengths[j], by rising weight a·i + b·j."""
    limits.check("max_monomials", lengths.sum(), "the code has {} monomials")
    check_box(limits, int(lengths[0]), len(lengths))
    i = ramps(lengths)
    j = np.repeat(np.arange(len(lengths)), lengths)
    return Support(np.stack([i, j], axis=1)[np.argsort(a * i + b * j, kind="stable")])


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
