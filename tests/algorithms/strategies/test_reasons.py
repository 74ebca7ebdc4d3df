"""A plan that is not quasi-linear says so, and one that is does not."""

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.notation.fields import make_field
from tests.slow_field import SlowField

P, N = 2**31 - 1, 1024
XS, YS = np.random.default_rng(0).choice(P, (2, N), replace=False).astype(np.uint64)


def code_on(xs, ys, degree=0, **members):
    body = {"kind": "points", "field": P, "points": np.stack([xs, ys], 1), "x_degree": degree, "y_degree": degree}
    return prepare(resolve(body | members))


def sharing(coordinates, count):
    return np.concatenate([coordinates[:1].repeat(count), coordinates[count:]])


@pytest.mark.parametrize(
    ("xs", "ys", "strategy", "cause"),
    [
        (XS, YS, "reshape", None),
        (XS[:32].repeat(32), np.tile(YS[:32], 32), "fibre", None),
        (XS, YS, "direct", "product of the sizes"),
        (XS, YS, "fibre", "at every x"),
        (XS[:32].repeat(32), np.tile(YS[:32], 32), "reshape", "each of 32 parts"),
    ],
    ids=range(5),
)
def test_encoding(xs, ys, strategy, cause):
    reason = code_on(xs, ys, 31, strategy=strategy).describe()["reason"]
    assert cause in reason and "not quasi-linear" in reason if cause else "quasi-linear" not in reason


def test_wide_reshapers_are_named():
    code = code_on(XS, make_field(P).inv(XS), 11, strategy="reshape", reshaping_sequence=[12, 8, 5, 3, 2, 1])
    assert "not quasi-linear here: the reshapers are far wider than their bound" in code.describe()["reason"]


@pytest.mark.parametrize(("xs", "ys"), [(sharing(XS, 8), YS), (sharing(XS, 32), YS), (XS, sharing(YS, 64))])
def test_one_long_fibre_leaves_interpolants_narrow(xs, ys):
    code, values = code_on(xs, ys, interpolation_y_degree=31), YS[::-1]
    f = code.interpolate(values)
    assert len(f) <= 32 and f.size <= 5 * N and "Interpolation" not in code.describe()["reason"]
    assert SlowField(code.field).evaluate(f, xs[:80], ys[:80]) == values[:80].tolist()


def test_interpolation_says_when_it_falls_back_and_a_stored_plan_still_does():
    xs = sharing(XS, 30)
    code = code_on(xs, np.where(np.arange(N) < 30, YS, xs), interpolation_y_degree=31)  # a line and a fibre
    reason = PreparedCode.from_state(code.registration, code.state()).describe()["reason"]
    assert "fibre by fibre, with x-degree 994" in reason and reason.endswith("not quasi-linear.")


def test_a_split_set_says_that_the_verdict_is_that_of_its_parts():
    grid = [[x, y] for x in range(4) for y in range(4)]
    body = {"kind": "points", "field": 7, "x_degree": 1, "y_degree": 2, "strategy": "reshape"}
    body |= {"reshaping_sequence": [3, 2, 1]}
    split = prepare(resolve(body | {"points": grid})).describe()
    assert split["parts"] == 4 and split["balanced"] is True
    assert "4 parts with distinct x's" in split["reason"] and "not on the whole set" in split["reason"]
    for whole in ({"points": grid[::5]}, {"points": grid, "strategy": "shear", "reshaping_sequence": None}):
        described = prepare(resolve(body | whole)).describe()
        assert described["parts"] == 1 and "parts" not in described["reason"]
    direct = body | {"points": grid, "strategy": "direct", "reshaping_sequence": None}
    assert prepare(resolve(direct)).describe()["parts"] is None
