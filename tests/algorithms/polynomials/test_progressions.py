import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.polynomials.progressions import (
    ChirpEvaluator,
    ChirpInterpolator,
    PowerSums,
    find_progression,
    progression_slopes,
)
from tests.slow_field import BLS, SlowField, distinct


def terms(field, first, ratio, count):
    return field.mul(field.powers(field.array(ratio), count), field.array([first]))


def shuffled_coset(field, order, count, rng):
    return rng.permutation(terms(field, 5, pow(7, (field.order - 1) // order, field.order), order))[:count]


POINTS = {
    "in order": (2**31 - 1, lambda field, rng: terms(field, 9, 7, 37)),
    "two": (2**70, lambda field, rng: terms(field, 9, 7, 2)),
    "coset": (2**64 - 2**32 + 1, lambda field, rng: shuffled_coset(field, 64, 64, rng)),
    "part of a coset": (BLS, lambda field, rng: shuffled_coset(field, 32, 11, rng)),
    "binary field": (64, lambda field, rng: distinct(field, 64, rng)),
    "part of a field": (243, lambda field, rng: distinct(field, 40, rng)),
    "GF(2)": (2, lambda field, rng: distinct(field, 2, rng)),
}


@pytest.mark.parametrize("name", POINTS)
def test_chirps_agree_with_plain_arithmetic(name):
    field, rng = make_field(POINTS[name][0]), np.random.default_rng(1)
    points, slow = POINTS[name][1](field, rng), SlowField(field)
    progression, n = find_progression(field, points), len(points)
    for length in (1, 2 * n + 1, n):
        f = field.random((2, length), rng)
        values = ChirpEvaluator(field, progression, length)(f[:, None])[:, 0]
        assert values.tolist() == [slow.evaluate([row], points, points) for row in f]
    assert (ChirpInterpolator(field, points, progression)(values) == f).all()
    weights = field.random(n, rng)
    sums = field.matmul(field.mul(values, weights), field.powers(points, 5).T.copy())
    assert (PowerSums(field, progression, weights, 5)(values) == sums).all()


@pytest.mark.parametrize("order", [2**31 - 1, 2013265921, 2**16])
def test_scattered_points_are_in_no_progression(order):
    field = make_field(order)
    assert find_progression(field, distinct(field, 20, np.random.default_rng(0))) is None
    assert find_progression(field, np.append(terms(field, 1, 3, 20), field.array([5]))) is None


@pytest.mark.parametrize("points", [[4], [3, 9], [1, 2, 4, 8, 16], [7, 5, 3, 1], [0, 1, 4, 13, 40, 121]])
def test_slopes_are_products_of_differences(points):
    field = make_field(257)
    expected = [int(np.prod([x - y for y in points if y != x])) % 257 for x in points]
    assert progression_slopes(field, field.array(points)).tolist() == expected
