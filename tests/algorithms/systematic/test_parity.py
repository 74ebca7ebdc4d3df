import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.systematic import parity
from tests.algorithms.decoders.reed_solomon.words import nonzero, plain_codewords
from tests.slow_field import BLS, distinct


def assert_extends(field, points, k):
    rng = np.random.default_rng(k)
    multipliers = nonzero(field, len(points), rng)
    words = plain_codewords(field, points, multipliers, field.random((3, k), rng))
    assert (parity.parity_encoder(field, points, k, multipliers)(words[:, :k]) == words).all()


@pytest.mark.parametrize(
    ("order", "n", "k"), [(256, 255, 223), (256, 200, 3), (16, 9, 9), (2**12, 70, 69), (257, 9, 4)]
)
def test_a_matrix_extends_any_points(order, n, k):
    field = make_field(order)
    assert_extends(field, distinct(field, n, np.random.default_rng(0)), k)


@pytest.mark.parametrize("k", [1, 2, 11, 19])
@pytest.mark.parametrize("order", [2**31 - 1, BLS, 256, 243])
def test_one_product_extends_a_progression(order, k, monkeypatch):
    monkeypatch.setattr(parity, "DENSE_ENTRIES", 0)
    field = make_field(order)
    geometric = field.mul(field.powers(field.array(7), 20), field.array([9]))
    for points in (
        geometric,
        field.add(geometric, field.ones(1)),
        *[field.array(range(5, 65, 3))] * (field.degree == 1),
    ):
        assert_extends(field, points, k)
    assert parity.parity_encoder(field, geometric[[1, 0, *range(2, 20)]], k, None) is None
