"""The polynomials of y-degree below m that vanish at given points, as a module over K[x]."""

from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.polynomials.arithmetic import multiply
from planecode.algorithms.polynomials.interpolants import Runs, interpolant_basis, interpolant_cost
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.repeats import distinct_count, first_indices, labels


class PointIdeal(NamedTuple):
    """Row j of `basis` leads with x^degrees[j]·y^j. The monomials below those are the *standard* ones.

    They are the monomials whose values at the points do not depend on those of lighter ones.
    """

    basis: Array  # (m, m, ·): row, power of y, power of x
    degrees: Array


def fibre_sizes(xs: Array) -> Array:
    """For each point, how many share its x."""
    fibres = labels(xs)
    return np.bincount(fibres)[fibres]


def point_ideal(
    field: Field,
    xs: Array,
    ys: Array,
    weights: Array,
    step: int,
    progress: Progress = ignore_progress,
    limits: Limits = DEFAULT_LIMITS,
) -> PointIdeal:
    """For distinct points, where x^i y^j has weight `weights[j]` + `step`·i.

    On a C_ab curve, with the weights b·j for j < a and the step a, this is a Gröbner basis of the points' ideal.
    """
    m = len(weights)
    is_full = fibre_sizes(xs) >= m  # whatever vanishes on such a fibre is divisible by x - α
    runs = Runs(xs[~is_full])
    reached = weights.astype(np.int64)
    values = runs.arrange(field.powers(ys[~is_full], m))
    basis = interpolant_basis(field, runs.xs, values, reached, step, progress, limits)
    degrees = (reached - weights) // step
    if is_full.any():
        full = xs[is_full][first_indices(xs[is_full])]
        basis = multiply(field, basis, vanishing(field, full[None])[0])
        degrees = degrees + len(full)
    return PointIdeal(basis, degrees)


def point_ideal_cost(field: Field, xs: Array, m: int) -> tuple[float, float]:
    """Rough seconds and bytes."""
    others = xs[fibre_sizes(xs) < m]
    seconds, memory = interpolant_cost(field, m, len(others), distinct_count(others))
    passes = m * (len(xs) + m)
    return seconds + field.costs.seconds(transform=20 * passes), memory + passes * 4 * field.costs.transform_bytes
