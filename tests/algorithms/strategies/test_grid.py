import itertools
from math import prod

import numpy as np
import pytest

from planecode.algorithms.completions.corners import BoxSolver, box_information_set, simplex_information_set
from planecode.algorithms.errors import InputError
from planecode.algorithms.limits import NO_LIMITS
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.strategies.grid.monomials import Box, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation
from planecode.algorithms.strategies.planner import Plan, precompute, verify


def first_fastest(sides):
    return [index[::-1] for index in itertools.product(*map(range, sides[::-1]))]


@pytest.mark.parametrize(("variables", "order"), [(1, 5), (2, 4), (3, 3), (4, 5), (7, 2)])
def test_monomials_go_by_total_degree_then_by_falling_exponents(variables, order):
    for degree in range(variables * (order - 1) + 1):
        support = TotalDegree.of(variables, degree, order)
        box = first_fastest(support.sides)
        listed = sorted((e for e in box if sum(e) <= degree), key=lambda e: (sum(e), [-i for i in e]))
        assert support.count == len(listed)
        assert list(map(tuple, support.exponents().tolist())) == listed == [box[i] for i in support.box_indices]
        ranks = np.arange(len(listed))
        assert (support.message_of(np.array(listed[::-1]), ranks[::-1]) == ranks).all()


def test_a_term_outside_the_monomials_is_named():
    with pytest.raises(InputError, match=r"7 at x0\*x3\^2.*total degree at most 2"):
        TotalDegree.of(4, 2, 5).message_of(np.array([[1, 0, 0, 2]]), np.array([7]))
    with pytest.raises(InputError, match=r"x\^3.*degree at most 2"):
        Box((3,)).message_of(np.array([[3]]), np.array([7]))


@pytest.mark.parametrize("order", [7, 16, 9, 2**61 - 1, 2**127 - 1])
@pytest.mark.parametrize("support", [Box((4,)), Box((2, 3, 1)), TotalDegree.of(3, 3, 3)], ids=str)
def test_methods_and_solvers_agree_with_plain_evaluation(order, support):
    field, rng = make_field(order), np.random.default_rng(1)
    axes = tuple(field.array(rng.permutation(7)[: side + 2]) for side in support.sides)
    indices = np.array(first_fastest([len(axis) for axis in axes]))
    multipliers = field.array(rng.integers(1, 7, len(indices)))
    messages = field.random((3, support.count), rng)
    want = field.zeros((3, len(indices)))
    for coefficients, exponents in zip(messages.T, support.exponents().tolist(), strict=True):
        term = field.mul(coefficients[:, None], multipliers)
        for axis, index, exponent in zip(axes, indices.T, exponents, strict=True):
            term = field.mul(term, field.power(axis[index], exponent))
        want = field.add(want, term)
    whole, kept = GridEvaluation(field, support, axes, multipliers), rng.integers(len(indices), size=9)
    punctured = GridEvaluation(field, support, axes, multipliers[kept], indices[kept])
    for (problem, words), strategy in itertools.product(
        [(whole, want), (punctured, want[:, kept])], ["direct", "fibre"]
    ):
        plan = Plan(problem, precompute(problem, strategy))
        verify(problem, plan)
        assert (plan(messages) == words).all()
    box = BoxSolver(whole.lines, support.sides, NO_LIMITS, whole.multipliers)
    assert len(box.positions) == prod(support.sides)
    assert (support.from_box(box(want[:, box.positions])) == messages).all()
    if isinstance(support, TotalDegree):
        first = simplex_information_set(whole.lines, support, whole.is_binary_cube)
        want = field.mul(want, field.inv(multipliers))  # no code of a total degree has multipliers
    else:
        first = box_information_set(whole.lines, support.sides, whole.multipliers)
    solver = first.solver(NO_LIMITS)
    assert (solver(want[:, solver.positions]) == messages).all()
