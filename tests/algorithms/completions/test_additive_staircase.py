import numpy as np
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.completions.additive_staircase import additive_solver
from planecode.algorithms.completions.staircases import first_staircase
from planecode.algorithms.strategies.planner import Plan, precompute


def solved(body):
    """Whether the additive solver takes this code, having checked it if so."""
    problem = resolve(body).family.problem
    staircase = first_staircase(problem)
    solve = staircase and additive_solver(staircase)
    if not solve:
        return False
    messages = problem.field.random((67, len(problem.support)), np.random.default_rng(len(problem.support)))
    messages[0] = problem.field.order - 1
    encode = Plan(problem, precompute(problem, "direct" if problem.length <= 4096 else "fibre"))
    values = encode(messages)[:, staircase.positions]
    assert (solve(values) == messages).all()
    assert (solve(values[:1]) == messages[:1]).all()
    return True


@pytest.mark.parametrize(
    "family, dimensions",
    [
        ({"kind": "hermitian", "field": 4}, range(1, 8)),
        ({"kind": "hermitian", "field": 16}, range(1, 59)),
        ({"kind": "hermitian", "field": {"order": 64, "modulus": 67}}, range(1, 485, 21)),
        ({"kind": "norm-trace", "field": 8, "subfield": 2}, range(1, 24)),
        ({"kind": "norm-trace", "field": 64, "subfield": 4}, range(1, 870, 97)),
    ],
)
def test_it_inverts_encoding_at_every_rate_that_it_takes(family, dimensions):
    assert sum(solved(family | {"dimension": k}) for k in dimensions) >= len(dimensions) // 4


@pytest.mark.parametrize("order, dimension", [(256, 2048), (4096, 8192)], ids=["tabulated corner", "solved corner"])
def test_it_takes_long_hermitian_codes(order, dimension):
    assert solved({"kind": "hermitian", "field": order, "dimension": dimension})


def test_it_declines_short_fibres_that_cannot_be_filled_up():
    points = [[x, y] for x in range(4) for y in range(4)] + [[4, 0], [5, 0], [5, 1], [5, 2]]
    monomials = [[i, j] for i in range(4) for j in range(4)] + [[4, 0]]
    assert not solved({"kind": "points", "field": 16, "points": points, "monomials": monomials})
