"""The check of a plan on a random message, against arithmetic that shares nothing with its tables."""

from dataclasses import replace
from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import add, matrix_product, pad
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.strategies.interpolation import Interpolation
from planecode.algorithms.strategies.planner import Plan
from planecode.algorithms.strategies.problem import Composition, Evaluation, Problem, Support

_NANOSECONDS = 1e9  # spent on checking an evaluation: at every point where that is enough, else on a sample
_FEWEST_POINTS = 8
_ENTRIES = 2**22


def _total(field: Field, terms: Array) -> Array:
    """The sum along the first axis."""
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([field.add(terms[:half], terms[half : 2 * half]), terms[2 * half :]])
    return terms[0]


def _term_by_term(problem: Evaluation, message: Array) -> tuple[Array, Array]:
    """Random places and the values there, by elementwise sums and products alone."""
    field, support, (i, j) = problem.field, problem.support, problem.support.exponents.T
    terms = len(support) + support.rows + support.columns
    affordable = max(_FEWEST_POINTS, int(_NANOSECONDS / (12 * field.costs.element * terms)))
    places, values = np.random.default_rng().permutation(problem.length)[:affordable], []
    for some in np.array_split(places, min(len(places), -(-len(places) * terms // _ENTRIES))):
        xs, ys = field.powers(problem.xs[some], support.columns), field.powers(problem.ys[some], support.rows)
        values.append(_total(field, field.mul(field.mul(xs[i], ys[j]), message[:, None])))
    return places, np.concatenate(values)


def _horner(problem: Composition, f: Array) -> Array:
    """Horner's rule in A^B, on chunks of B rows."""
    field, modulus = problem.field, Modulus(problem.field, problem.M)
    f = modulus.reduce(f) if f.shape[1] > problem.length else f
    count = max(1, min(isqrt(len(f)), _ENTRIES // problem.length))
    babies, giant, result = modulus.powers(problem.A, count), modulus.power(problem.A, count), field.zeros(1)
    for chunk in pad(f, -(-len(f) // count) * count, axis=0).reshape(-1, count, f.shape[1])[::-1]:
        if f.shape[1] == 1:
            value = field.matmul(chunk.T, babies)[0]
        else:
            value = matrix_product(field, chunk[None], babies[:, None])[0, 0]
        result = modulus.reduce(add(field, modulus.multiply(result, giant), value))
    return result


def verify(problem: Problem, plan: Plan) -> None:
    """Raise ArithmeticError unless each of the plan's methods encodes a random message right."""
    message, places = (
        problem.field.random((1, len(problem.support)), np.random.default_rng()),
        np.arange(problem.length),
    )
    if isinstance(problem, Composition):
        want = _horner(problem, problem.support.polynomials(message)[0])
    else:
        places, want = _term_by_term(problem, message[0])
    for method in {plan.single, plan.batched}:
        if (method(message)[0, places] != want).any():
            raise ArithmeticError(f"the {method.strategy} plan disagrees with an independent evaluation")


def verify_interpolation(problem: Evaluation, interpolate: Interpolation) -> None:
    """Raise ArithmeticError unless the interpolant of random values takes them."""
    values = problem.field.random(len(problem.points), np.random.default_rng())[problem.points.places]
    box = replace(problem, support=Support.box(interpolate.x_degree, interpolate.y_degree))
    places, found = _term_by_term(box, interpolate(values[None]).ravel())
    if (found != values[places]).any():
        raise ArithmeticError("an interpolant disagrees with an independent evaluation")
