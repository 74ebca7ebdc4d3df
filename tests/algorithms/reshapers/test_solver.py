"""The tuned solver against the paper's Algorithm 7."""

import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.compute_reshaper import Fail, compute_reshaper
from planecode.algorithms.paper.groebner import GroebnerIdeal, groebner_basis
from planecode.algorithms.paper.ideals import ModularIdeal, VanishingIdeal
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.reshapers.solver import Request, compute_reshapers
from tests.algorithms.paper.reference import point_sets
from tests.slow_field import random_modulus


def ideals(field, rng):
    """Each as the solver takes it, and by its Gröbner basis."""
    for points in point_sets(field, rng):
        yield VanishingIdeal(points), GroebnerIdeal(field, groebner_basis(points))
    for M in (random_modulus(field, 20, rng), field.array([0] * 20 + [1])):
        A = field.random(20, rng)
        y_minus_A = np.stack([field.neg(A), pad(field.ones(1), 20)])
        yield ModularIdeal(field, M, A), GroebnerIdeal(field, [M[None], y_minus_A])


@pytest.mark.parametrize("order", [2, 9, 256, 2**61 - 1])
def test_it_fails_where_the_paper_does_and_else_is_as_narrow(order):
    field = make_field(order)
    for ideal, by_basis in ideals(field, np.random.default_rng(order)):
        for eta, delta, count in [(1, 1, 1), (3, 2, 1), (6, 4, 3), (12, 9, 2)]:
            request, etas = Request(eta, delta, count, block=2), range(eta, eta + 2 * count, 2)
            try:
                wanted = [compute_reshaper(by_basis, exponent, delta) for exponent in etas]
            except Fail:
                with pytest.raises(Fail):
                    compute_reshapers(ideal, request)
                continue
            tails = compute_reshapers(ideal, request)
            assert tails.shape[1] <= delta and tails.shape[2] == max(tail.shape[1] for tail in wanted)
            for pair in zip(tails, wanted, strict=True):  # two reshapers of least degree may differ within the ideal
                assert np.array_equal(*(by_basis.remainder(pad(tail, delta, axis=0)) for tail in pair))
