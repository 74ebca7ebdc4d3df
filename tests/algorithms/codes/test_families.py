import itertools
from math import inf

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import PreparedCode, prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.codes import curve_points, curves
from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.codes.monomials import by_weight, largest_weight, weighted_count
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.notation.polynomials import parse
from planecode.storage.format import pack, unpack
from tests.algorithms.codes.reference import BLS, P61, Slow, build, messages


def scanned_points(field, text):
    slow, terms = Slow(field), parse(field, text, is_equation=True)
    return [[x, y] for x in range(field.order) for y in range(field.order) if slow.value(terms, x, y) == 0]


def assert_encodes_by_evaluation(code):
    message, places = messages(code, 1), slice(None, None, code.length // 25 + 1)
    expected = Slow(code.field).encode(code.monomials(), code.points()[places], message[0])
    assert code.encode(message)[0, places].tolist() == expected


@pytest.mark.parametrize("q", [2, 3, 4, 7, 9])
def test_reed_muller_orders(q):
    for r in range(2 * q - 1):
        problem = resolve({"kind": "reed-muller", "field": q, "degree": r}).family.problem
        monomials = [[i, j] for i in range(q) for j in range(q) if i + j <= r]
        assert problem.support.exponents.tolist() == sorted(monomials, key=lambda e: (sum(e), -e[0]))
        assert list(zip(problem.xs, problem.ys, strict=True)) == [(x, y) for y in range(q) for x in range(q)]
    assert_encodes_by_evaluation(build({"kind": "reed-muller", "field": q, "degree": q}))


def test_curve_monomials():
    for a, b in [(1, 1), (1, 4), (3, 1), (2, 3), (3, 2), (4, 5), (7, 3), (4, 15)]:
        listed = sorted((a * i + b * j, i, j) for i in range(100) for j in range(a))
        for bound in range(70):
            expected = [[i, j] for weight, i, j in listed if weight <= bound]
            assert by_weight(Limits(), a, b, bound).exponents.tolist() == expected
            assert weighted_count(a, b, bound) == len(expected)
            assert largest_weight(a, b, bound + 1) == listed[bound][0]


@pytest.mark.parametrize(
    ("body", "text"),
    [
        ({"kind": "hermitian", "field": 16}, "y^4 + y = x^5"),
        ({"kind": "hermitian", "field": 25}, "y^5 + y = x^6"),
        ({"kind": "hermitian", "field": {"order": 9, "modulus": [1, 0, 1]}}, "y^3 + y = x^4"),
        ({"kind": "norm-trace", "field": 16, "subfield": 2}, "y^8 + y^4 + y^2 + y = x^15"),
        ({"kind": "norm-trace", "field": 27, "subfield": 3}, "y^9 + y^3 + y = x^13"),
        ({"kind": "curve", "field": 31, "equation": "2y^3 + xy = x^4 + 5"}, "2y^3 + xy = x^4 + 5"),
    ],
)
def test_curve_codes(body, text):
    code = build({**body, "dimension": 11})
    assert code.points().tolist() == scanned_points(code.field, text)
    assert_encodes_by_evaluation(code)


@pytest.mark.parametrize("order", [2, 3, 8, 17, 25, 27, 43])
@pytest.mark.parametrize("text", ["y^2 + y = x^3 + 1", "y^2 + xy = x^3 + 1", "y^2 = x^5 - x", "y^3 = x^2", "y = x^2"])
def test_each_way_of_finding_points_agrees_with_a_scan(order, text):
    field = make_field(order)
    equation, expected = Equation(field, parse(field, text, is_equation=True)), scanned_points(field, text)
    methods = [curve_points._RootFibres]
    methods += [curve_points._TableFibres] * equation.is_separated
    methods += [curve_points._QuadraticFibres] * (equation.a == 2 and order % 2)
    for method in methods:
        search = curve_points.PointSearch(equation, None)
        search.method = method(equation)
        assert search.run(inf, 10**6).tolist() == expected


@pytest.mark.parametrize("order", [P61, 2**64 - 2**32 + 1, BLS])
def test_the_quadratic_formula_agrees_with_root_finding_in_large_fields(order):
    field = make_field(order)
    equation, xs = Equation(field, parse(field, "y^2 + 3xy - x^3 - x")), field.array(np.arange(40))
    fast, slow = curve_points._QuadraticFibres(equation)(xs), curve_points._RootFibres(equation)(xs)
    assert [part.tolist() for part in fast] == [part.tolist() for part in slow]


def test_a_slow_search_is_left_to_the_job_and_its_points_are_kept(monkeypatch):
    body = {"kind": "curve", "field": 43, "equation": "y^2 = x^3 + 7", "dimension": 5, "length": 21}
    quick = build(body)
    monkeypatch.setattr(curves, "_QUICK_SECONDS", 0)
    registration = resolve(body)
    assert registration.id == quick.registration.id
    assert registration.describe()["length"] is registration.describe()["designed_distance"] is None
    stored = pack({"code": prepare(registration).state()})
    for changed, cause in [
        ({"length": 31}, "too few points: 30"),
        ({"interpolation_y_degree": 0}, "share an x"),
    ]:
        admitted = resolve(body | changed)
        with pytest.raises(InputError, match=cause):
            prepare(admitted)
    monkeypatch.setattr(curve_points.PointSearch, "run", None)
    code = PreparedCode.from_state(restore(registration.stored_body()), unpack(stored)["code"])
    assert code.describe() == quick.describe() and code.describe()["designed_distance"] == 16
    assert code.points().tolist() == scanned_points(code.field, body["equation"])[:21]
    assert (PreparedCode.from_state(registration, quick.state()).points() == code.points()).all()


def test_a_search_gives_up_when_its_time_is_spent():
    field = make_field(P61)
    assert curve_points.PointSearch(Equation(field, parse(field, "y^3 - x^4 - 1")), 10**6).run(0.001, 10**6) is None
    with pytest.raises(LimitError, match="MAX_POINTS"):
        resolve({"kind": "curve", "field": 16, "equation": "y^4 + y = x^5", "dimension": 1}, Limits(max_points=63))


@pytest.mark.parametrize(
    ("body", "is_exact"),
    [
        *(({"kind": "reed-muller", "field": 3, "degree": r}, True) for r in range(5)),
        ({"kind": "reed-muller", "field": 4, "degree": 2}, True),
        ({"kind": "product", "field": 5, "xs": [4, 1, 2, 0], "ys": [3, 1, 0], "x_degree": 2, "y_degree": 1}, True),
        ({"kind": "reed-muller", "field": 3, "degree": 1, "points": [[t % 3, t // 3 % 2] for t in range(9)]}, False),
        ({"kind": "hermitian", "field": 4, "pole_order": 5}, False),
    ],
)
def test_designed_distance_against_all_codewords(body, is_exact):
    code = build(body)
    words = code.encode(code.field.array(list(itertools.product(range(code.field.order), repeat=code.message_length))))
    distance, designed = np.count_nonzero(words[1:], axis=1).min(), code.describe()["designed_distance"]
    assert designed == distance if is_exact else 0 < designed <= distance


def test_the_hermitian_curve_over_4096_elements():
    problem = resolve({"kind": "hermitian", "field": "2^12", "dimension": 2**17}).family.problem
    assert problem.length == 2**18 and (np.diff(problem.xs.astype(int) * 4096 + problem.ys) > 0).all()
    slow = Slow(problem.field)
    for x, y in zip(problem.xs[::4099], problem.ys[::4099], strict=True):
        assert slow(y) ** 64 + slow(y) == slow(x) ** 65
