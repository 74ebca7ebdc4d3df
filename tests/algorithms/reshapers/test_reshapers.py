"""The tuned solver, the chains made with it, and the paper's genericity results."""

import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.compute_reshaper import Fail
from planecode.algorithms.paper.groebner import GroebnerIdeal, groebner_basis
from planecode.algorithms.paper.ideals import ModularIdeal, VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.arithmetic import significant_length
from planecode.algorithms.reshapers import precompute, solver
from planecode.algorithms.reshapers.options import Options
from planecode.algorithms.reshapers.precompute import precompute_steps
from planecode.algorithms.reshapers.routes import Goal, check_sequence
from planecode.algorithms.reshapers.solver import Request, compute_reshapers
from planecode.algorithms.strategies.method import Chain
from tests.algorithms.paper.reference import least_x_degree, point_sets
from tests.slow_field import SlowField, distinct, random_modulus

LARGE = make_field(2**61 - 1)


@pytest.mark.parametrize("p", [5, 101, 2**31 - 1])
def test_reshapers_have_minimal_x_degree_or_fail(p):
    field, failures = make_field(p), 0
    for points in point_sets(field, np.random.default_rng(p)):
        for ideal in (VanishingIdeal(points), GroebnerIdeal(field, groebner_basis(points))):
            for eta, delta in [(1, 1), (3, 2), (6, 4), (9, 7), (20, 11), (40, 30)]:
                least = least_x_degree(points, eta, delta)
                if least is None:
                    failures += 1
                    with pytest.raises(Fail):
                        compute_reshapers(ideal, Request(eta, delta))
                    continue
                (tail,) = compute_reshapers(ideal, Request(eta, delta))
                assert len(tail) <= delta and tail.shape[1] - 1 == least
                assert SlowField(field).evaluate(tail, points.xs, points.ys) == field.power(points.ys, eta).tolist()
    assert failures


@pytest.mark.parametrize("p", [101, 2**31 - 1])
@pytest.mark.parametrize("fibres", [[9] + [1] * 30, [7, 7, 3, 3, 3, 3, 3, 3, 3] + [1] * 36, [6] + [2] * 20])
def test_long_fibres_are_solved_apart_and_still_minimal(p, fibres):
    field, rng = make_field(p), np.random.default_rng(p)
    ys = np.concatenate([distinct(field, size, rng) for size in fibres])
    uneven = PointSet(field, distinct(field, len(fibres), rng).repeat(fibres), ys)
    parts = VanishingIdeal(uneven).parts
    assert len(parts) > 1 and sum(part.dimension for part in parts) == len(uneven)
    for points in (uneven, uneven.swapped):
        ideal = VanishingIdeal(points)
        for eta, delta in [(9, 9), (14, 10), (40, 25)]:
            tails = compute_reshapers(ideal, Request(eta, delta, count=2, block=3))
            least = [least_x_degree(points, power, delta) for power in (eta, eta + 3)]
            assert tails.shape[2] - 1 == max(least)
            for tail, power in zip(tails, (eta, eta + 3), strict=True):
                assert SlowField(field).evaluate(tail, points.xs, points.ys) == field.power(points.ys, power).tolist()


def test_an_ideal_that_is_not_radical():
    field = make_field(101)
    # ⟨x³, xy - x², y² - x²⟩, given neither monic nor in order.
    basis = [field.array(b) for b in ([[0, 0, 99], [0, 0, 0], [2, 0, 0]], [[0, 0, 0, 1]], [[0, 0, 100], [0, 1, 0]])]
    ideal = GroebnerIdeal(field, basis)
    assert ideal.widths == (3, 1)
    assert compute_reshapers(ideal, Request(2, 1)).tolist() == [[[0, 0, 1]]]
    assert compute_reshapers(ideal, Request(2, 2)).tolist() == [[[0, 0], [0, 1]]]
    with pytest.raises(Fail):
        compute_reshapers(ideal, Request(1, 1))
    with pytest.raises(InputError, match="zero-dimensional"):
        GroebnerIdeal(field, basis[1:])
    with pytest.raises(InputError, match="not a Gröbner basis"):
        GroebnerIdeal(field, [*basis[1:], field.array([[1], [0], [1]])])


def paper_chain(ideal, top):
    sequence = [top]
    while sequence[-1] > 1:
        sequence.append(2 * sequence[-1] // 3)
    check_sequence(sequence, top - 1)
    return Chain("encode", LARGE, ideal.dimension, precompute_steps(ideal, Goal(0, 0, 0), Options(sequence)))


@pytest.mark.parametrize("n", [50, 333])
def test_random_ideals_are_balanced(n):
    rng = np.random.default_rng(n)
    of_points = VanishingIdeal(PointSet(LARGE, distinct(LARGE, n, rng), LARGE.random(n, rng)))
    assert paper_chain(of_points, n).balanced
    assert paper_chain(ModularIdeal(LARGE, random_modulus(LARGE, n, rng), LARGE.random(n, rng)), n).balanced
    # Lemma 8.2: the Popov basis has degrees as even as they can be.
    degrees = sorted(significant_length(LARGE, row) - 1 for row in of_points.popov_basis(7))
    assert degrees == [n // 7] * (7 - n % 7) + [n // 7 + 1] * (n % 7)


def test_steps_whose_delta_is_the_valency_share_one_basis(monkeypatch):
    rng, requests = np.random.default_rng(1), []
    xs, ys = distinct(LARGE, 1024, rng), distinct(LARGE, 1024, rng)
    xs[:32] = xs[0]
    solve = precompute.compute_reshapers
    monkeypatch.setattr(precompute, "compute_reshapers", lambda *given: requests.append(given[1]) or solve(*given))
    steps = precompute_steps(VanishingIdeal(PointSet(LARGE, xs, ys)), Goal(1024, 300, 1, 32, 32, 35), Options())
    assert len(steps) > len(requests) == 1 and steps[-1].eta == 32
    for step in steps:
        for k, tail in enumerate(step.tails):
            power = LARGE.power(ys[24:40], step.eta + k * step.block)
            assert len(tail) <= step.delta and SlowField(LARGE).evaluate(tail, xs[24:40], ys[24:40]) == power.tolist()


def test_a_basis_past_the_memory_limit_gives_way_to_a_smaller_delta(monkeypatch):
    xs = distinct(LARGE, 900, np.random.default_rng(0))
    hyperbola, goal = VanishingIdeal(PointSet(LARGE, xs, LARGE.inv(xs))), Goal(900, 200, 4)
    free = precompute_steps(hyperbola, goal, Options())
    monkeypatch.setattr(solver, "BASIS_BYTES", 2**20)
    assert precompute_steps(hyperbola, goal, Options())[0].delta < free[0].delta


@pytest.mark.parametrize("sequence", [[], [4, 2], [3, 2, 1], [12, 3, 1], [6, 6, 4, 2, 1], [2**40, 1]])
def test_bad_sequences(sequence):
    with pytest.raises(InputError, match="reshaping_sequence"):
        check_sequence(sequence, 3)
