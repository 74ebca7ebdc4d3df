import numpy as np
import pytest

from planecode.algorithms.completions import ideal
from planecode.algorithms.errors import LimitError, RecoveryError
from tests.algorithms.codes.reference import P31, P61, build, messages


def scattered(order, count, **members):
    points = np.random.default_rng(count).integers(order, size=(count, 2)).tolist()
    return {"kind": "points", "field": order, "points": points, **members}


def assert_recovers(code, erased):
    sent = messages(code, 3)
    words = np.where(erased, code.field.ones(()), code.encode(sent))
    assert (code.recover(words, np.stack([erased] * 3)) == sent).all()
    assert (code.recoverer(np.flatnonzero(erased))(words) == sent).all()


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "hermitian", "field": 256, "dimension": 2048},
        {"kind": "hermitian", "field": 64, "dimension": 12, "systematic": True},
        {"kind": "hermitian", "field": 49, "pole_order": 345},
        {"kind": "norm-trace", "field": 32, "subfield": 2, "pole_order": 530},
        {"kind": "curve", "field": P61, "equation": "y^2 = x^3 + 7", "length": 1200, "dimension": 500},
        {"kind": "curve", "field": 256, "equation": "y^5 + x^2y^2 + y = x^4 + 1", "dimension": 100},
        {"kind": "curve", "field": 101, "equation": "y^2 = x^3", "dimension": 40},
        {"kind": "reed-muller", "field": 16, "degree": 6, "points": [[t % 16, t // 16] for t in range(5, 230)]},
    ],
)
def test_any_erasures_below_the_distance_take_no_dense_solve(body):
    code = build(body, max_solve_dimension=1)
    n, d, (xs, ys) = code.length, code.describe()["designed_distance"], code.points().T
    for order in (np.random.default_rng(0).permutation(n), np.argsort(xs), np.argsort(ys)):
        assert_recovers(code, np.argsort(order) < d - 1)
    assert_recovers(code, np.arange(n) % 7 < min(1, d // (n // 7 + 2)))


@pytest.mark.parametrize(
    ("body", "survivors"),
    [
        (scattered(P31, 900, x_degree=23, y_degree=23), 576),
        (scattered(2**16, 3000, x_degree=3, y_degree=199), 2900),
        (scattered(27, 500, monomials=[[i, j] for j in range(12) for i in range(12 - j)]), 200),
    ],
)
def test_arbitrary_points_take_no_dense_solve(body, survivors):
    code = build(body, max_solve_dimension=1)
    assert_recovers(code, np.random.default_rng(1).permutation(code.length) >= survivors)


def test_all_survivors_are_used_where_a_sample_is_too_dependent():
    points = [[t, 0] for t in range(1, 400)] + [[t, 1] for t in range(5)]
    code = build(
        {"kind": "points", "field": P31, "points": points, "x_degree": 4, "y_degree": 1}, max_solve_dimension=1
    )
    assert_recovers(code, np.arange(404) < 3)
    with pytest.raises(RecoveryError, match="more than one"):
        code.recover(code.encode(messages(code, 1)), np.arange(404)[None] == 403)


def test_words_with_one_pattern_share_one_basis_and_progress_is_told(monkeypatch):
    code, bases, shares = build(scattered(P61, 700, x_degree=79, y_degree=7), max_solve_dimension=1), [], []
    point_ideal = ideal.point_ideal
    monkeypatch.setattr(ideal, "point_ideal", lambda *arguments: bases.append(1) or point_ideal(*arguments))
    sent, erased = messages(code, 20), np.tile(np.arange(700) < 50, (20, 1))
    for count in (1, 20):
        assert (code.recover(code.encode(sent[:count]), erased[:count], shares.append) == sent[:count]).all()
    assert (code.recoverer(range(50))(code.encode(sent)) == sent).all()
    assert len(bases) == 1 and len(set(shares)) > 4


def test_patterns_that_take_too_long_together_are_refused():
    code = build(scattered(P31, 700, x_degree=24, y_degree=24), max_solve_dimension=100, max_precompute_seconds=5)
    erased = np.random.default_rng(2).random((3000, 700)) < 0.03
    with pytest.raises(LimitError, match=r"patterns take.*PRECOMPUTE_SECONDS"):
        code.recover(code.field.zeros(erased.shape), erased)
