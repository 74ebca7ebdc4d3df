"""Every method, in both orientations, and the planner's choices, against python-flint."""

import flint
import numpy as np
import pytest

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.reshapers.options import Options
from planecode.algorithms.strategies import planner
from planecode.algorithms.strategies.composition import Composition
from planecode.algorithms.strategies.planner import verify
from planecode.algorithms.strategies.points.interpolation import Interpolation, precompute_interpolation
from planecode.algorithms.strategies.points.problem import Evaluation
from planecode.algorithms.strategies.support import Support
from planecode.storage.format import pack, unpack
from tests.slow_field import ORDERS, SlowField, distinct, grid, random_modulus

P31 = make_field(2**31 - 1)
ON_ANY_POINTS = [method for method in Evaluation.methods if method.name != "additive"]
each_field = pytest.mark.parametrize("order", ORDERS, ids=lambda order: str(order)[:10])


def supports(rng):
    yield from (Support.box(*degrees) for degrees in [(0, 0), (5, 11), (0, 70), (150, 1)])
    yield Support(rng.permutation(Support.box(8, 8).exponents)[:20])


def point_lists(field, rng):
    xs = distinct(field, 30, rng)
    yield field.random((2, 41), rng)
    yield xs[:1], xs[-1:]
    yield xs, field.mul(xs, xs)
    yield grid(xs[:5], xs[:4])
    yield xs[rng.integers(min(6, len(xs)), size=25)], xs[rng.integers(len(xs), size=25)]


def plan_for(problem, *arguments):
    return planner.Plan(problem, unpack(pack(planner.precompute(problem, *arguments))))


def assert_right(problem, encode, rng, sample=slice(None)):
    field, slow = problem.field, SlowField(problem.field)
    messages = field.random((3, len(problem.support)), rng)
    messages[1] = field.order - 1
    words = encode(messages)
    assert words.shape == (3, problem.length) and words.dtype == field.dtype
    for f, word in zip(problem.support.polynomials(messages)[1:], words[1:], strict=True):
        if isinstance(problem, Composition):
            assert word.tolist() == slow.compose(f, problem.M, problem.A)
        else:
            assert word[sample].tolist() == slow.evaluate(f, problem.xs[sample], problem.ys[sample])


def prepared(method, problem):
    return method(problem, {"swapped": False, **method.precompute(problem, Options())})


@each_field
@pytest.mark.parametrize("method", ON_ANY_POINTS, ids=lambda method: method.name)
def test_evaluation_methods(order, method):
    field, rng = make_field(order), np.random.default_rng(order % 101)
    for shift in (0, 1, 3) if field.releases_gil else (1,):
        for i, (xs, ys) in enumerate(point_lists(field, rng)):
            problem = Evaluation(field, list(supports(rng))[(i + shift) % 5], xs, ys)
            assert_right(problem, prepared(method, problem.swapped if shift == 3 else problem), rng)


@each_field
@pytest.mark.parametrize("method", Composition.methods, ids=lambda method: method.name)
def test_composition_methods(order, method):
    field, rng = make_field(order), np.random.default_rng(order % 103)
    for support in supports(rng):
        for n in (1, 60):
            power_series = field.array([0] * n + [1]), field.array([0, 0, *[1] * n][:n])
            for M, A in [(random_modulus(field, n, rng), field.random(n, rng)), power_series]:
                problem = Composition(field, support, M, A)
                assert_right(problem, prepared(method, problem), rng)


@pytest.mark.parametrize("strategy", ["auto", "direct", "reshape", "shear", "fibre"])
def test_a_stored_plan_uses_its_strategy_for_any_batch(strategy):
    rng = np.random.default_rng(1)
    problem = Evaluation(P31, Support.box(20, 30), *P31.random((2, 700), rng))
    plan = plan_for(problem, strategy)
    assert strategy in ("auto", plan.strategy) and plan.reason.startswith(plan.strategy)
    assert_right(problem, plan, rng, slice(None, None, 20))
    messages = P31.random((300, len(problem.support)), rng)
    assert (plan(messages)[::50] == np.concatenate([plan(message[None]) for message in messages[::50]])).all()
    assert plan(messages[:0]).shape == (0, 700)
    verify(problem, plan)


@pytest.mark.parametrize("p", [2**31 - 1, 2**64 - 59])
def test_auto_reshapes_a_large_random_set_with_a_repeated_x(p):
    field, rng = make_field(p), np.random.default_rng(2)
    xs, ys = field.random((2, 6000), rng)
    xs[:2], ys[4] = xs[2:4], ys[5]
    problem = Evaluation(field, Support.box(79, 79), xs, ys)
    plan = plan_for(problem)
    assert plan.strategy == "reshape" and [(chain.n, chain.balanced) for chain in plan.chains] == [
        (5998, True),
        (2, True),
    ]
    assert_right(problem, plan, rng, [0, 1, 2, 3, 4, 5, 77, 5999])


def test_auto_gives_up_an_unbalanced_set_and_a_forced_strategy_does_not():
    rng = np.random.default_rng(3)
    xs = distinct(P31, 5000, rng)
    problem = Evaluation(P31, Support.box(79, 79), xs, P31.inv(xs))
    auto, forced = plan_for(problem), plan_for(problem, "reshape")
    assert auto.strategy != "reshape" and "reshape proved unbalanced" in auto.reason
    assert forced.strategy == "reshape" and not forced.chains[0].balanced
    for plan in (auto, forced):
        assert_right(problem, plan, rng, slice(None, None, 500))


@pytest.mark.parametrize("q", [16, 17])
def test_a_full_grid_is_unbalanced_and_still_right(q):
    field = make_field(q)
    problem = Evaluation(field, Support.box(7, 8), *grid(*[field.array(np.arange(q))] * 2))
    sheared = plan_for(problem, "shear", [16, 10, 6, 4, 2, 1])
    first = sheared.chains[0].describe(False, np.ndarray.tolist)["steps"][0]
    assert not sheared.chains[0].balanced and first["x_degree"] == q * (first["eta"] - first["delta"] + 1)
    assert_right(problem, sheared, np.random.default_rng(4))


def test_auto_computes_no_reshapers_for_a_grid():
    plan = plan_for(Evaluation(P31, Support.box(63, 63), *grid(*P31.random((2, 128), np.random.default_rng(4)))))
    assert plan.strategy == "fibre" and not plan.chains and not plan.batched.chains


@pytest.mark.parametrize("p", [2, 2**31 - 1])
def test_univariate_composition_equals_compose_mod(p):
    field, rng = make_field(p), np.random.default_rng(5)
    for _ in range(4 if p == 2 else 1):  # over GF(2), x and y can be exchanged only some of the time
        M, A, f = random_modulus(field, 1500, rng), field.random(1500, rng), field.random((1, 1500), rng)
        f_, A_, M_ = (flint.nmod_poly(a.tolist(), p) for a in (f[0], A, M))
        plan = plan_for(problem := Composition(field, Support.box(0, 1499), M, A), "reshape")
        assert flint.nmod_poly(plan(f)[0].tolist(), p) == f_.compose_mod(A_, M_)
        verify(problem, plan)


@pytest.mark.parametrize("degrees", [(0, 0), (2, 0), (0, 2), (9, 9)])
@pytest.mark.parametrize("n", [1, 3])
def test_auto_on_problems_with_next_to_no_work(n, degrees):
    rng, support = np.random.default_rng(n), Support.box(*degrees)
    xs, ys = P31.random((2, n), rng)
    for problem in (Evaluation(P31, support, xs, ys), Composition(P31, support, random_modulus(P31, n, rng), ys)):
        assert_right(problem, plan_for(problem), rng)


def test_the_reason_says_when_x_and_y_cannot_be_exchanged():
    rng = np.random.default_rng(7)
    M, A = random_modulus(P31, 2000, rng), P31.random(2000, rng)
    assert "quasi-linear" not in plan_for(Composition(P31, Support.box(0, 1999), M, A), "reshape").reason
    M[1::2] = A[1::2] = 0  # polynomials in x² do not generate K[x]/M
    plan = plan_for(problem := Composition(P31, Support.box(0, 1999), M, A), "reshape")
    assert "not quasi-linear" in plan.reason
    verify(problem, plan)


def test_a_huge_sparse_exponent_takes_no_long_table():
    field, rng, e = make_field(2**255 - 19), np.random.default_rng(9), 2**24 + 5
    support, (xs, ys), p = Support(np.array([[0, e], [0, 1]])), field.random((2, 20), rng), field.order
    M, ring = random_modulus(field, 20, rng), flint.fmpz_mod_poly_ctx(p)
    composed = ring(ys.tolist()).pow_mod(e, ring(M.tolist()))
    for problem, want in [
        (Evaluation(field, support, xs, ys), [pow(y, e, p) for y in ys]),
        (Composition(field, support, M, ys), [int(c) for c in composed.coeffs()]),
    ]:
        verify(problem, plan := plan_for(problem))
        assert plan(field.array([[1, 0]]))[0].tolist() == want


def test_a_very_unbalanced_pair_gets_reshapers_of_few_rows():
    M = random_modulus(P31, 1200, np.random.default_rng(10))
    problem = Composition(P31, Support.box(0, 299), M, P31.array([0, 0, 1] + [0] * 1197))
    verify(problem, plan := plan_for(problem, "reshape"))
    assert all(step.tails.shape[1] * step.tails.shape[2] <= 6 * 1200 for step in plan.chains[0].steps)


def test_a_sequence_far_above_the_number_of_ys_is_not_refused():
    field, rng, sequence = make_field("2^32"), np.random.default_rng(11), [540]
    while sequence[-1] > 1:
        sequence.append(max(1, sequence[-1] * 9 // 10))
    problem = Evaluation(field, Support.box(0, 539), distinct(field, 9, rng), field.array([0, 1] * 4 + [1]))
    assert_right(problem, plan_for(problem, "reshape", sequence), rng)


def test_interpolation_seeks_no_reshapers_on_few_ys_or_a_curve():
    xs = distinct(P31, 600, np.random.default_rng(12))
    for problem in (
        Evaluation(P31, Support.box(0, 0), xs, xs % 3),
        Evaluation(P31, Support.box(0, 0), P31.mul(xs, xs), xs, curve_y_degree=2),
    ):
        assert precompute_interpolation(problem, 100) == {"method": "fibres", "remark": None}


def test_verify_notices_a_damaged_reshaper():
    rng = np.random.default_rng(6)
    support, (xs, ys) = Support.box(9, 9), P31.random((2, 90), rng)
    for problem in (Evaluation(P31, support, xs, ys), Composition(P31, support, random_modulus(P31, 90, rng), ys)):
        state = planner.precompute(problem, "reshape")
        state["single"]["chains"][0][0]["tails"][0, 0, 0] ^= 1
        with pytest.raises(ArithmeticError):
            verify(problem, planner.Plan(problem, state))


def interpolation_for(field, xs, ys, y_degree):
    problem = Evaluation(field, Support.box(0, 0), xs, ys)
    return Interpolation(problem, unpack(pack(precompute_interpolation(problem, y_degree))))


@each_field
def test_interpolation(order):
    field, rng = make_field(order), np.random.default_rng(order % 107)
    slow, xs = SlowField(field), distinct(field, 90, rng)
    few_ys = xs, field.random(9, rng)[rng.integers(9, size=len(xs))]
    for xs, ys in [*point_lists(field, rng), few_ys, field.random((2, 150), rng)]:
        points = Evaluation(field, Support.box(0, 0), xs, ys).points
        for y_degree in (points.x_valency - 1, points.x_valency + 7, 200):
            interpolate = interpolation_for(field, xs, ys, y_degree)
            values = field.random((1, len(points)), rng)[:, points.places]
            (f,) = interpolate(values)
            assert f.shape == (interpolate.y_degree + 1, interpolate.x_degree + 1)
            assert interpolate.y_degree <= y_degree and interpolate.x_degree < len(points.fibre_sizes)
            assert slow.evaluate(f, xs, ys) == values[0].tolist()


@pytest.mark.parametrize(("order", "d"), [(2**31 - 1, 40), (2**31 - 1, 500), (65537, 25), (1021, 45)])
def test_interpolants_on_random_sets_are_narrow(order, d):
    field, rng, n = make_field(order), np.random.default_rng(d), 2000
    xs, ys = field.random((2, n), rng)
    interpolate = interpolation_for(field, xs, ys, d - 1)
    assert interpolate.chains and interpolate.x_degree <= 6 * n / min(d, n**0.5) + n**0.5
    values = field.add(field.power(xs, 1000), field.power(ys, 999))[None]
    assert SlowField(field).evaluate(interpolate(values)[0], xs[::40], ys[::40]) == values[0, ::40].tolist()


def test_verify_notices_a_damaged_interpolation():
    problem = Evaluation(P31, Support.box(0, 0), *P31.random((2, 200), np.random.default_rng(8)))
    state = precompute_interpolation(problem, 15)
    problem.verify_interpolator(Interpolation(problem, state))
    state["steps"][-1]["tails"][0, 0, 0] ^= 1
    with pytest.raises(ArithmeticError):
        problem.verify_interpolator(Interpolation(problem, state))


def test_interpolation_refuses_what_has_no_answer():
    xs, ys = P31.array([1, 2, 1, 1]), P31.array([5, 6, 7, 5])
    with pytest.raises(InputError, match="2 points share an x"):
        interpolation_for(P31, xs, ys, 0)
    with pytest.raises(InputError, match="points 0 and 3 are the same, but their values 8 and 9 differ"):
        interpolation_for(P31, xs, ys, 1)(P31.array([[8, 0, 0, 9]]))
