"""The check of a plan on a random message, against arithmetic that shares nothing with its tables."""

from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import add, matrix_product, pad
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.strategies.planner import Plan
from planecode.algorithms.strategies.problem import Composition, Evaluation, Problem

_NANOSECONDS = 1e9  # spent on checking an evaluation: at every point where that is enough, else on a sample
_FEWEST_POINTS = 8
_ENTRIES = 2**22


def _total(field: Field, terms: Array) -> Array:
    """The sum along the first axis."""
    while len(terms) > 1:
        half = len(terms) // 2
        terms = np.concatenate([field.add(terms[:half], terms[half : 2 * half]), terms[2 * half :]])
    return terms[0]


def _term_by_term(problem: Evaluation, message: Array, places: Array) -> Array:
    """By elementwise sums and products alone."""
    field, support, (i, j) = problem.field, problem.support, problem.support.exponents.T
    values = []
    for some in np.array_split(
        places, -(-len(places) // max(1, _ENTRIES // (len(i) + support.rows + support.columns)))
    ):
        xs, ys = field.powers(problem.xs[some], support.columns), field.powers(problem.ys[some], support.rows)
        values.append(_total(field, field.mul(field.mul(xs[i], ys[j]), message[:, None])))
    return np.concatenate(values)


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
    field, rng = problem.field, np.random.default_rng()
    message, places = field.random((1, len(problem.support)), rng), np.arange(problem.length)
    if isinstance(problem, Composition):
        want = _horner(problem, problem.support.polynomials(message)[0])
    else:
        terms = message.size + problem.support.rows + problem.support.columns
        affordable = max(_FEWEST_POINTS, int(_NANOSECONDS / (12 * field.costs.element * terms)))
        places = rng.permutation(places)[:affordable]
        want = _term_by_term(problem, message[0], places)
    for method in {plan.single, plan.batched}:
        if (method(message)[0, places] != want).any():
            raise ArithmeticError(f"the {method.strategy} plan disagrees with an independent evaluation")
