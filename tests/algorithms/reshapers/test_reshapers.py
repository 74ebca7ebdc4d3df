"""ComputeReshaper, the bases behind it, and the paper's genericity results."""

import flint
import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.compute_reshaper import Fail
from planecode.algorithms.paper.groebner import GroebnerIdeal, groebner_basis
from planecode.algorithms.paper.ideals import ModularIdeal, VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.shear_poly import ShearPoly
from planecode.algorithms.polynomials.arithmetic import significant_length
from planecode.algorithms.reshapers import solver
from planecode.algorithms.reshapers.precompute import Options, precompute_steps
from planecode.algorithms.reshapers.routes import Goal, check_sequence
from planecode.algorithms.reshapers.solver import Request, compute_reshapers
from planecode.algorithms.strategies.chains import Chain
from tests.slow_field import SlowField, distinct, grid, random_modulus

LARGE = make_field(2**61 - 1)


def point_sets(field, rng):
    xs = distinct(field, 24, rng)
    yield PointSet(field, xs, field.random(len(xs), rng))
    yield PointSet(field, xs, field.mul(xs, xs))
    yield PointSet(field, field.mul(xs, xs), xs)
    yield PointSet(field, *grid(xs[:5], xs[:3]))
    yield PointSet(field, xs[rng.integers(min(9, len(xs)), size=22)], field.random(22, rng))


def least_x_degree(points, eta, delta):
    """By linear algebra on the values; None if there is no reshaper."""
    p, pairs = points.field.order, list(zip(points.xs.tolist(), points.ys.tolist(), strict=True))
    for degree in range(len(points)):
        rows = [[x**i * y**j % p for x, y in pairs] for i in range(degree + 1) for j in range(delta)]
        if flint.nmod_mat(rows, p).rank() == flint.nmod_mat([*rows, [pow(y, eta, p) for _, y in pairs]], p).rank():
            return degree
    return None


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


@pytest.mark.parametrize("order", [7, 256, 2**61 - 1])
def test_groebner_and_popov_bases(order):
    field = make_field(order)
    slow = SlowField(field)
    for points in point_sets(field, np.random.default_rng(order)):
        basis = groebner_basis(points)
        leads = [(significant_length(field, b[-1]) - 1, len(b) - 1) for b in basis]
        assert leads[-1] == (0, points.x_valency)
        for b, (i, j) in zip(basis, leads, strict=True):
            assert b[j, i] == 1 and not any(slow.evaluate(b, points.xs, points.ys))
            assert sum(np.count_nonzero(b[v:, u:]) for u, v in leads) == 1  # reduced
        standard = [(i, j) for i, j in np.ndindex(30, 30) if all(i < u or j < v for u, v in leads)]
        assert len(standard) == len(points)

        popov = VanishingIdeal(points).popov_basis(delta := points.x_valency + 2)
        assert (popov == GroebnerIdeal(field, basis).popov_basis(delta)).all()
        degrees = np.array([[significant_length(field, entry) - 1 for entry in row] for row in popov])
        assert degrees.trace() == len(points)
        for i, row in enumerate(popov):
            assert row[i, degrees[i, i]] == 1 and not any(slow.evaluate(row, points.xs, points.ys))
            assert degrees[i].max() == degrees[i, i] > max([-1, *degrees[i, i + 1 :], *np.delete(degrees[:, i], i)])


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


def test_a_basis_past_the_memory_limit_gives_way_to_a_smaller_delta(monkeypatch):
    xs = distinct(LARGE, 900, np.random.default_rng(0))
    hyperbola, goal = VanishingIdeal(PointSet(LARGE, xs, LARGE.inv(xs))), Goal(900, 60, 30)
    free = precompute_steps(hyperbola, goal, Options())
    monkeypatch.setattr(solver, "BASIS_BYTES", 2**20)
    assert precompute_steps(hyperbola, goal, Options())[0].delta < free[0].delta


@pytest.mark.parametrize("sequence", [[], [4, 2], [3, 2, 1], [12, 3, 1], [6, 6, 4, 2, 1], [2**40, 1]])
def test_bad_sequences(sequence):
    with pytest.raises(InputError, match="reshaping_sequence"):
        check_sequence(sequence, 3)


@pytest.mark.parametrize("order", [3, 256, 2**31 - 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (7, 1), (5, 9), (3, 300)])
def test_shear_poly(order, shape):
    field, rng = make_field(order), np.random.default_rng(1)
    f, (a, b), (xs, ys) = field.random((2, *shape), rng), field.random((2, 1), rng), field.random((2, 9), rng)
    sheared, slow = ShearPoly(field, shape[1], a, b)(f), SlowField(field)
    assert slow.evaluate(sheared[1], xs, ys) == slow.evaluate(f[1], field.add(field.mul(a, xs), field.mul(b, ys)), ys)
