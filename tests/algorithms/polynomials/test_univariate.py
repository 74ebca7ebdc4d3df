from functools import reduce

import numpy as np
import pytest

from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.bivariate import SumOfProducts
from planecode.algorithms.polynomials.lagrange import TreeInterpolator, interpolator
from planecode.algorithms.polynomials.minimal_polynomial import invert_composition
from planecode.algorithms.polynomials.modulus import Modulus, Remainder
from planecode.algorithms.polynomials.multipoint import evaluation_cost, evaluator, substitution_evaluator
from planecode.algorithms.polynomials.progressions import whole_field_evaluator
from planecode.algorithms.polynomials.remainder_tree import HornerEvaluator, Level, TreeEvaluator, TreeShape
from planecode.algorithms.polynomials.taylor_shift import TaylorShift
from planecode.algorithms.polynomials.tree import vanishing
from tests.slow_field import ORDERS, SlowField, distinct, random_modulus


@pytest.fixture(params=ORDERS, ids=lambda order: str(order)[:10])
def setting(request):
    field = make_field(request.param)
    return field, SlowField(field), np.random.default_rng(request.param % 997)


def test_remainders_and_powers(setting):
    field, slow, rng = setting
    for n, length in [(1, 1), (1, 40), (3, 500), (70, 69), (70, 71), (130, 700)]:
        M, a = random_modulus(field, n, rng), field.random((2, length), rng)
        want = [slow.coefficients(slow.polynomial(row) % slow.polynomial(M), n) for row in a]
        assert Remainder(field, M, length + 3)(a).tolist() == want
        powers = [slow.polynomial(a[0]).pow_mod(5 + 3 * k, slow.polynomial(M)) for k in range(7)]
        assert Modulus(field, M).powers(a[0], 7, 5, 3).tolist() == [slow.coefficients(power, n) for power in powers]


def tree_shapes(field):
    yield TreeShape(64, 64, 192, (Level(4, False), Level(4, True)), "horner")
    yield TreeShape(32, 25, 7, (), "horner")
    yield TreeShape(64, 61, 64, (Level(16, True),), "matrices")
    if field.has_short_tree:
        yield TreeShape(64, 64, 64, (), "short_tree")
        yield TreeShape(32, 9, 40, (Level(8, True),), "short_tree")


@pytest.mark.parametrize(("groups", "count", "length"), [(1, 1, 1), (3, 37, 5), (1, 150, 333), (2, 70, 64), (1, 2, 90)])
def test_every_evaluator(setting, groups, count, length):
    field, slow, rng = setting
    points, f = field.random((groups, count), rng), field.random((2, groups, length), rng)
    want = [[slow.evaluate([one[g]], points[g], points[g]) for g in range(groups)] for one in f]
    trees = [TreeEvaluator(field, points, length, shape) for shape in tree_shapes(field)]
    for evaluate in [evaluator(field, points, length, 100), HornerEvaluator(field, points, length), *trees]:
        assert evaluate(f).tolist() == want


@pytest.mark.parametrize(("count", "factors", "width", "length"), [(1, 1, 1, 1), (150, 3, 149, 33), (70, 2, 5, 90)])
def test_sums_of_products_at_points(setting, count, factors, width, length):
    field, _, rng = setting
    points, g, f = (
        field.random(count, rng),
        field.random((factors, width), rng),
        field.random((2, factors + 1, length), rng),
    )
    at = lambda rows: HornerEvaluator(field, points[None], rows.shape[1])(rows[:, None])  # noqa: E731
    want = reduce(field.add, (field.mul(at(f[:, 1 + k]), at(g[k : k + 1])) for k in range(factors)))
    for shape in tree_shapes(field):
        assert (TreeEvaluator(field, points[None], length, shape, g)(f[:, 1:]) == want).all()
    assert (substitution_evaluator(field, points, g, length)(f) == field.add(want, at(f[:, 0]))).all()


def test_one_polynomial_gets_no_tabulated_leaves():
    field = QuadraticExtension(make_field(2**255 - 19))
    assert evaluation_cost(field, 1, 2000, 2000).bytes < 64 * 2000 * field.costs.transform_bytes


@pytest.mark.parametrize("order", [2, 3, 4, 243, 256, 1021])
@pytest.mark.parametrize("length", [1, 2, 300])
def test_evaluation_on_most_of_a_field(order, length):
    field, rng = make_field(order), np.random.default_rng(length)
    points, f = np.append(field.random(order, rng), field.zeros(1)), field.random((2, 1, length), rng)
    want = [[SlowField(field).evaluate(one, points, points)] for one in f]
    assert whole_field_evaluator(field, points[None], length)(f).tolist() == want


@pytest.mark.parametrize(("groups", "count"), [(1, 1), (1, 16), (3, 17), (1, 100), (2, 203)])
def test_interpolation_and_vanishing(setting, groups, count):
    field, slow, rng = setting
    points = np.stack([distinct(field, count, rng) for _ in range(groups)])
    values = field.random((2, *points.shape), rng)
    f = interpolator(field, points)(values)
    assert f.shape == values.shape and (TreeInterpolator(field, points)(values) == f).all()
    for g, M in enumerate(vanishing(field, points)):
        assert slow.evaluate([f[1, g]], points[g], points[g]) == values[1, g].tolist()
        assert len(M) == points.shape[1] + 1 and M[-1] == 1 and not any(slow.evaluate([M], points[g], points[g]))


@pytest.mark.parametrize("length", [1, 9, 600])
def test_taylor_shift(setting, length):
    field, slow, rng = setting
    h, (a, b) = field.random((2, length), rng), field.random((2, 1), rng)
    want = [slow.coefficients(slow.polynomial(row).compose(slow.polynomial([b[0], a[0]])), length) for row in h]
    assert TaylorShift(field, length, a, b)(h).tolist() == want


@pytest.mark.parametrize(("rows", "columns", "fixed_columns"), [(1, 1, 1), (3, 5, 2), (1, 9, 700), (3, 20, 301)])
def test_sums_of_bivariate_products(setting, rows, columns, fixed_columns):
    field, slow, rng = setting
    f, g = field.random((1, 6, rows, columns), rng), field.random((6, 2, fixed_columns), rng)
    want = [slow.ring(0)] * (rows + 1)
    for k, i, j in np.ndindex(6, rows, 2):
        want[i + j] = want[i + j] + slow.polynomial(f[0, k, i]) * slow.polynomial(g[k, j])
    got = SumOfProducts(field, g, rows, columns)(f)[0]
    assert got.tolist() == [slow.coefficients(row, columns + fixed_columns - 1) for row in want]


def test_inverting_a_composition(setting):
    field, slow, rng = setting
    inverted = 0
    for n in (1, 2, 5, 30, 31, 32, 33, 50):
        M, A = random_modulus(field, n, rng), field.random(n, rng)
        if found := invert_composition(Modulus(field, M), A):
            inverted += 1
            assert slow.compose(found[0][:, None], M, A) == [0] * n
            assert slow.compose(found[1][:, None], M, A) == slow.compose([[0, 1]], M, A)
    assert inverted >= 2
    x_squared, even = field.array([0, 0, 1, 0]), field.array([1, 0, 1, 0, 1])
    assert invert_composition(Modulus(field, even), x_squared) is None


@pytest.mark.parametrize("order", [*ORDERS, 4, 9, 2**16])
def test_the_quadratic_extension(order):
    base, rng = make_field(order), np.random.default_rng(5)
    L, slow = QuadraticExtension(base), SlowField(base)
    minimal = slow.polynomial(L.theta_polynomial())
    assert minimal.is_irreducible()

    def product(a, b):
        return slow.coefficients(slow.polynomial(a.tolist()) * slow.polynomial(b.tolist()) % minimal, 2)

    a, b = L.random((4, 5), rng), L.random((5, 3), rng)
    assert L.to_integers(L.mul(a[0], b[:, 0])).tolist() == [product(*pair) for pair in zip(a[0], b[:, 0], strict=True)]
    units = a[L.nonzero(a)]
    assert (L.mul(units, L.inv(units)) == L.ones(())).all()
    want = L.zeros((4, 3))
    for i in range(5):
        want = L.add(want, L.mul(a[:, i : i + 1], b[i]))
    assert (L.matmul(a, b) == want).all()
    assert (L.multiplier(b[None, :, :, None], 1, 0, 1)(a[:, None, :, None])[:, 0, :, 0] == want).all()
    points, f = L.random((1, 20), rng), L.random((2, 1, 9), rng)
    assert (
        TreeEvaluator(L, points, 9, TreeShape(16, 16, 16, (Level(4, False),), "matrices"))(f)
        == HornerEvaluator(L, points, 9)(f)
    ).all()
    for pivot in (L.theta, L.ones(())):
        a[2, 0] = pivot
        want = L.sub(a, L.mul(L.mul(a[:, :1], L.inv(a[2, :1])), a[2]))
        want[2] = a[2]
        L.eliminate(matrix := a.copy(), 2, 0)
        assert (matrix == want).all()
