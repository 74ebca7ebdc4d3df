"""The memory of a step's reshapers: the model bounds it, and the search heeds the model."""

import tracemalloc
from dataclasses import replace
from math import inf

import numpy as np
import pytest

from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.paper.ideals import VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.reshapers.basis_costs import BASIS_BYTES, step_bytes
from planecode.algorithms.reshapers.routes import Goal, cheapest_route
from planecode.algorithms.reshapers.solver import Request, compute_reshapers
from tests.slow_field import distinct

P31 = make_field(2**31 - 1)


def random_ideal(field, n, fibre=1):
    rng = np.random.default_rng(n)
    xs = distinct(field, n, rng)
    xs[:fibre] = xs[0]
    return VanishingIdeal(PointSet(field, xs, distinct(field, n, rng)))


@pytest.mark.parametrize(("order", "fibre"), [(2**31 - 1, 1), (2**31 - 1, 40), (2**16, 1)])
def test_a_step_takes_no_more_than_its_model_even_with_a_long_fibre(order, fibre):
    field, request = make_field(order), Request(50, 40, count=5, block=11, minimal=False)
    ideal = random_ideal(field, 8192, fibre)
    compute_reshapers(ideal, request)  # loads the kernels and their tables
    tracemalloc.start()
    try:
        compute_reshapers(ideal, request)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak / 1.5 < step_bytes(field, 8192, 40, 5) < 3 * peak


def test_the_search_takes_only_steps_that_fit():
    goal = Goal(2**20, 1024, 1024)
    assert cheapest_route(P31, goal).peak <= BASIS_BYTES
    free = cheapest_route(P31, replace(goal, max_bytes=inf))
    cramped = cheapest_route(P31, replace(goal, max_bytes=0.7 * free.peak))
    assert cramped.peak <= 0.7 * free.peak and cramped.steps[-1][0] == 1
