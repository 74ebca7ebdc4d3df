"""The planner over GF(2^m), whose costs depend on the CPU, with those of every CPU."""

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.fields.reference import on_path
from tests.slow_field import SlowField, random_modulus

pytestmark = pytest.mark.usefixtures("costs_of_each_path")


def test_fields_have_the_costs_of_the_path(costs_of_each_path):
    assert make_field(256).costs == on_path(256, costs_of_each_path).costs


@pytest.mark.parametrize("q", [4, 16, 256, 2**16])
@pytest.mark.parametrize("n", [6000, 9000, 12000])
def test_auto_never_prepares_for_long_where_reshaping_is_quick(q, n):
    body = {"kind": "modular", "field": q, "M": [1] * (n + 1), "A": [2] * n, "x_degree": 0, "y_degree": n - 1}
    assert resolve(body).estimate.seconds < max(25, 2 * resolve(body | {"strategy": "reshape"}).estimate.seconds)


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "hermitian", "field": 256, "dimension": 2048},
        {"kind": "reed-muller", "field": 256, "degree": 127},
        {"kind": "product", "field": 256, "xs": range(256), "ys": range(256), "x_degree": 127, "y_degree": 127},
    ],
    ids=lambda body: body["kind"],
)
def test_structured_codes_get_additive_ffts(body):
    assert "additive" in prepare(resolve(body)).describe()["reason"]


@pytest.mark.parametrize("strategy", ["auto", "direct", "reshape"])
@pytest.mark.parametrize("q", [4, 256, 2**16])
def test_whatever_is_chosen_is_right(q, strategy):
    field, rng = make_field(q), np.random.default_rng(q)
    slow, box = SlowField(field), {"field": q, "x_degree": 9, "y_degree": 19, "strategy": strategy}
    points, M, A = field.random((200, 2), rng), random_modulus(field, 200, rng), field.random(200, rng)
    messages = field.random((70, 200), rng)
    f = messages[-1].reshape(20, 10)
    for members, codeword in [
        ({"kind": "points", "points": points}, slow.evaluate(f, *points.T)),
        ({"kind": "modular", "M": M, "A": A}, slow.compose(f, M, A)),
    ]:
        code = prepare(resolve(box | members))
        assert code.encode(messages)[-1].tolist() == code.encode(messages[-1:])[0].tolist() == codeword


@pytest.mark.parametrize(
    ("order", "call", "element"),
    [
        (2**61 - 1, 3000, 1),
        (256, 3000, 0.5),
        (243, 4000, 1.5),
        (2**255 - 19, 59824.21875, 294.21913146972656),
        (2**128, 20000, 335.2),
        (3**11, 56000, 605.37),
        (7**30, 56000, 1419.65),
        ((2**89 - 1) ** 2, 111289.0625, 1776.5892791748047),
    ],
)
def test_the_reference_costs_are_those_that_stored_registrations_rely_on(order, call, element):
    costs = make_field(order).reference_costs
    assert (costs.call, costs.element) == pytest.approx((call, element), rel=1e-12)
