"""The check of a plan on a random message, against arithmetic that shares nothing with its tables."""

from dataclasses import replace
from functools import partial
from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import add, matrix_product, pad
from planecode.algorithms.polynomials.cost import matrix_cost, product_cost
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.powers import digit_count, listed_powers
from planecode.algorithms.strategies.composition.direct import residue_cost
from planecode.algorithms.strategies.outline import Outline
from planecode.algorithms.strategies.planner import Plan
from planecode.algorithms.strategies.points.interpolation import Interpolation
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


def _point_time(field: Field, monomials: int, rows: int, columns: int) -> float:
    """Nanoseconds to check one point."""
    digits = digit_count(monomials, rows - 1) + digit_count(monomials, columns - 1)
    return 6 * digits * field.costs.element * monomials


def verification_time(outline: Outline) -> float:
    """Nanoseconds for the independent evaluation."""
    field, n, k, rows, columns = outline.field, outline.length, outline.monomials, outline.rows, outline.columns
    if outline.fibres:
        point = _point_time(field, k, rows, columns)
        return min(n * point, max(_NANOSECONDS, _FEWEST_POINTS * point))
    if _is_sparse(k, rows, columns):
        return 2 * k * (rows * columns).bit_length() * (residue_cost(field, n) + 10 * field.costs.call)
    sums = matrix_cost(field, rows, n) if columns == 1 else product_cost(field, 1, rows, 1, n + columns).repeated(2)
    return 3 * isqrt(rows) * residue_cost(field, n) + sums.time()


def _term_by_term(problem: Evaluation, message: Array) -> tuple[Array, Array]:
    """Random places and the values there, by elementwise sums and products alone."""
    field, support, (i, j) = problem.field, problem.support, problem.support.exponents.T
    affordable = int(_NANOSECONDS / _point_time(field, len(support), support.rows, support.columns))
    places = np.random.default_rng().permutation(problem.length)[: max(_FEWEST_POINTS, affordable)]
    powers, values = partial(listed_powers, field.powers, field.mul), []
    for some in np.array_split(places, min(len(places), -(-len(places) * (len(support) + 16) // _ENTRIES))):
        terms = field.mul(powers(problem.xs[some], i), powers(problem.ys[some], j))
        values.append(_total(field, field.mul(terms, message[:, None])))
    return places, np.concatenate(values)


def _is_sparse(monomials: int, rows: int, columns: int) -> bool:
    return 256 * monomials**2 < rows * columns


def _composed(problem: Composition, message: Array) -> Array:
    field, support, modulus = problem.field, problem.support, Modulus(problem.field, problem.M)
    if not _is_sparse(len(support), support.rows, support.columns):
        return _horner(problem, support.polynomials(message[None])[0])
    x = field.array([0, 1])
    terms = [modulus.multiply(modulus.power(x, i), modulus.power(problem.A, j)) for i, j in support.exponents.tolist()]
    return _total(field, field.mul(np.stack(terms), message[:, None]))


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
    message = problem.field.random((1, len(problem.support)), np.random.default_rng())
    if isinstance(problem, Composition):
        places, want = np.arange(problem.length), _composed(problem, message[0])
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
