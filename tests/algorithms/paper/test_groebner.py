"""The Gröbner and Popov bases of a point set's ideal."""

import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.groebner import GroebnerIdeal, groebner_basis
from planecode.algorithms.paper.ideals import VanishingIdeal
from planecode.algorithms.polynomials.arithmetic import significant_length
from tests.algorithms.paper.reference import point_sets
from tests.slow_field import SlowField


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
