"""Checks on random input of what a code precomputes beside its plan. Each raises ArithmeticError."""

import numpy as np

from planecode.algorithms.codes.repeats import labels, pair_labels
from planecode.algorithms.codes.systematic import Solver
from planecode.algorithms.fields.base import Field, LinearMap
from planecode.algorithms.strategies.problem import Evaluation

_SAMPLED_POINTS = 16


def verify_systematic(field: Field, encode: LinearMap, solver: Solver, plan: LinearMap) -> None:
    message = field.random((1, len(solver.places)), np.random.default_rng())
    word = plan(solver(message))
    if (word[:, solver.places] != message).any() or (encode(message) != word).any():
        raise ArithmeticError("the systematic encoder does not give the codeword that holds its message")


def verify_interpolation(problem: Evaluation, interpolate: LinearMap) -> None:
    field, rng = problem.field, np.random.default_rng()
    values = field.random(problem.length, rng)[labels(pair_labels(problem.xs, problem.ys))]
    f, places = interpolate(values[None])[0], rng.permutation(problem.length)[:_SAMPLED_POINTS]
    rows = field.matmul(f, field.powers(problem.xs[places], f.shape[1]))
    if (field.matmul(rows.T, field.powers(problem.ys[places], len(f))).diagonal() != values[places]).any():
        raise ArithmeticError("an interpolant does not take the values that it was given")
