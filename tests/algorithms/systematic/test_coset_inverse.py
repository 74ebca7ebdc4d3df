import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.systematic.binary.coset_inverse import coset_inverse
from tests.algorithms.decoders.reed_solomon.words import nonzero, plain_codewords


@pytest.mark.parametrize(
    ("order", "points", "k"),
    [
        (2048, range(1, 2048), 1023),
        (2**16, range(1500), 600),
        (2**16, range(7000, 9300), 1024),
        (1024, range(1024), 999),
    ],
)
def test_a_whole_coset_among_the_points_gives_the_coefficients(order, points, k):
    field, rng = make_field(order), np.random.default_rng(k)
    points, multipliers = field.array(rng.permutation(points)), nonzero(field, len(points), rng)
    coefficients = field.random((2, k), rng)
    words = plain_codewords(field, points, multipliers, coefficients)
    inverse = coset_inverse(field, points, k, multipliers)
    assert (inverse(words[:1]) == coefficients[:1]).all()
    assert (inverse(np.tile(words, (35, 1))) == np.tile(coefficients, (35, 1))).all()


def test_without_a_whole_coset_there_is_none():
    field = make_field(2048)
    assert coset_inverse(field, field.array(range(1, 2048)), 1025, None) is None
