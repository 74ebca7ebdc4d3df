import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.shear import ShearPoly
from tests.slow_field import SlowField


@pytest.mark.parametrize("order", [3, 256, 2**31 - 1])
@pytest.mark.parametrize("shape", [(1, 1), (1, 6), (7, 1), (5, 9), (3, 300)])
def test_shear_poly(order, shape):
    field, rng = make_field(order), np.random.default_rng(1)
    f, (a, b), (xs, ys) = field.random((2, *shape), rng), field.random((2, 1), rng), field.random((2, 9), rng)
    sheared, slow = ShearPoly(field, shape[1], a, b)(f), SlowField(field)
    assert slow.evaluate(sheared[1], xs, ys) == slow.evaluate(f[1], field.add(field.mul(a, xs), field.mul(b, ys)), ys)
