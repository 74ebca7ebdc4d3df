import numpy as np
import pytest

from planecode.algorithms.fields.construct import build_field
from planecode.algorithms.fields.moduli import default_modulus
from planecode.algorithms.fields.subfields import embedding, is_subfield
from planecode.algorithms.polynomials.arithmetic import total


def field(p, degree, modulus=None):
    return build_field(p, modulus or (default_modulus(p, degree) if degree > 1 else None))


AES = (1, 1, 0, 1, 1, 0, 0, 0, 1)
PAIRS = [
    ((2, 1), (2, 1)),
    ((2, 1), (2, 6)),
    ((2, 1), (2, 20)),
    ((2, 2), (2, 6)),
    ((2, 4), (2, 8, AES)),
    ((2, 8), (2, 8)),
    ((2, 8, AES), (2, 8)),
    ((2, 8), (2, 24)),
    ((2, 17), (2, 34)),
    ((3, 2), (3, 4)),
    ((2**61 - 1, 1), (2**61 - 1, 2)),
    ((2**89 - 1, 2), (2**89 - 1, 4)),
]


@pytest.mark.parametrize(("small", "large"), PAIRS)
def test_it_is_a_homomorphism_that_expansion_undoes(small, large):
    small, large, rng = field(*small), field(*large), np.random.default_rng(0)
    inside = embedding(small, large)
    a, b = small.random((2, 3, 5), rng)
    assert (inside.embed(small.mul(a, b)) == large.mul(inside.embed(a), inside.embed(b))).all()
    assert (inside.embed(small.add(a, b)) == large.add(inside.embed(a), inside.embed(b))).all()
    back, is_inside = inside.restrict(inside.embed(a))
    assert is_inside.all() and (back == a).all() and back.dtype == small.dtype

    c = large.random(40, rng)
    basis = large.powers(large.array([large.characteristic % large.order]), inside.degree)
    assert (total(large, large.mul(inside.embed(inside.expand(c)).T, basis)) == c).all()
    back, is_inside = inside.restrict(c)
    assert (is_inside == (large.power(c, small.order) == c)).all() and not back[~is_inside].any()
    assert (inside.expand_rows(c.reshape(4, 10))[: inside.degree] == inside.expand(c[:10]).T).all()


def test_which_root_is_taken():
    small, conway, other = field(2, 4), field(2, 8), field(2, 8, AES)
    assert embedding(small, conway).embed(small.array(2)) == conway.power(conway.array(2), 17)
    x = other.array(np.arange(256))
    assert embedding(small, other).embed(small.array(2)) == np.flatnonzero(other.power(x, 4) ^ x == 1)[0]
    assert not is_subfield(field(2, 3), conway) and not is_subfield(field(3, 1), conway)
