"""Algorithm 7 against linear algebra on the values."""

import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.compute_reshaper import Fail, compute_reshaper
from planecode.algorithms.paper.groebner import GroebnerIdeal, groebner_basis
from tests.algorithms.paper.reference import least_x_degree, point_sets
from tests.slow_field import SlowField


@pytest.mark.parametrize("p", [5, 2**31 - 1])
def test_the_reshaper_has_the_least_x_degree_or_there_is_none(p):
    field, failures = make_field(p), 0
    for points in point_sets(field, np.random.default_rng(p)):
        ideal = GroebnerIdeal(field, groebner_basis(points))
        for eta, delta in [(1, 1), (3, 2), (6, 4), (20, 11)]:
            if (least := least_x_degree(points, eta, delta)) is None:
                failures += 1
                with pytest.raises(Fail):
                    compute_reshaper(ideal, eta, delta)
                continue
            tail = compute_reshaper(ideal, eta, delta)
            assert len(tail) <= delta and tail.shape[1] - 1 == least
            assert SlowField(field).evaluate(tail, points.xs, points.ys) == field.power(points.ys, eta).tolist()
    assert failures
