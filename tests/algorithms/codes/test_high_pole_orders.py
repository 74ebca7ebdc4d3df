import itertools

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve, restore
from planecode.algorithms.codes import curves
from planecode.algorithms.completions import staircase_solvers
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from tests.algorithms.codes.reference import P61, Slow, build, messages

HERMITIAN = {"kind": "hermitian", "field": 4}
HYPERELLIPTIC = {"kind": "curve", "field": 7, "equation": "y^2 = x^7 - x"}
CURVES = [
    HERMITIAN,
    {"kind": "hermitian", "field": 9},
    {"kind": "norm-trace", "field": 8, "subfield": 2},
    HYPERELLIPTIC,
    {"kind": "curve", "field": 5, "equation": "y^2 = x^3"},
    {"kind": "curve", "field": 8, "equation": "y^3 + xy + x^4 + 1"},
    {"kind": "curve", "field": 3, "equation": "y^5 + xy = x^2 + 2"},
    {"kind": "curve", "field": 4, "equation": "y^2 + y = x^3", "points": [[2, 3], [0, 1], [3, 2], [0, 0], [1, 2]]},
    {"kind": "curve", "field": P61, "equation": "y^2 = x^5 + 7", "length": 7},
]


@pytest.mark.parametrize("body", CURVES)
def test_every_pole_order_against_the_definitions(body):
    family = resolve(body | {"dimension": 1}).family
    a, b, n, slow = family.equation.a, family.equation.b, family.length, Slow(family.field)
    points, top = family.problem.coordinates(), n + 2 * a * b
    monomials = {a * i + b * j: (i, j) for j in range(a) for i in range(top) if a * i + b * j <= top}
    weights = sorted(monomials)
    columns = [[slow.value({monomials[h]: 1}, x, y) for x, y in points] for h in weights]
    kept, distances = [weights[t] for t in slow.independent(columns)], {}
    assert len(kept) == n
    for pole_order in (*range(max(n - 3, 0), top), 10**30):
        registration, own = resolve(body | {"pole_order": pole_order}), [s for s in kept if s <= pole_order]
        is_new = any(n <= h <= pole_order for h in weights)
        bound = min(sum(h - s in monomials for h in kept) for s in own) if is_new else n - own[-1]
        assert registration.family.support.exponents.tolist() == [list(monomials[s]) for s in own]
        assert registration.describe()["designed_distance"] == distances.setdefault(registration.id, bound) == bound
        assert restore(registration.stored_body()).id == registration.id
        is_short = is_new and own[-1] < n
        assert registration.body().get("pole_order") == (min(h for h in weights if h >= n) if is_short else None)
        assert (resolve(body | {"dimension": len(own)}).id == registration.id) != is_short


@pytest.mark.parametrize("body", [HERMITIAN, *CURVES[3:8]])
def test_the_designed_distance_against_all_codewords(body):
    first = resolve(body | {"dimension": 1})
    q, n = first.field.order, first.length
    for members in [{"dimension": k} for k in range(1, n + 1)] + [{"pole_order": n + 1}]:
        code = build(body | members)
        if q**code.message_length <= 2**16:
            words = code.encode(code.field.array(list(itertools.product(range(q), repeat=code.message_length))))
            assert 1 <= code.describe()["designed_distance"] <= np.count_nonzero(words[1:], axis=1).min()


@pytest.mark.parametrize("body", CURVES)
def test_encoding_and_the_systematic_form(body):
    n = resolve(body | {"dimension": 1}).length
    for k in (n - 1, n):
        code, systematic = build(body | {"dimension": k}), build(body | {"dimension": k, "systematic": True})
        sent, slow = messages(code, 1), Slow(code.field)
        assert code.encode(sent)[0].tolist() == slow.encode(code.monomials(), code.points(), sent[0])
        positions, word = systematic.information_set(), systematic.encode(sent)
        assert positions.tolist() == slow.independent(code.generator_matrix().T)
        assert (word[:, positions] == sent).all() and (code.encode(code.recover(word)) == word).all()


@pytest.mark.parametrize(("field", "subfield", "dimension"), [(32, 2, 300), (32, 2, 500), (81, 3, 1200)])
def test_short_fibres_share_their_tables_where_their_own_are_too_large(field, subfield, dimension, monkeypatch):
    body = {"kind": "norm-trace", "field": field, "subfield": subfield, "dimension": dimension, "systematic": True}
    own = build(body)
    sent = messages(own, 2)
    expected = own.encode(sent)
    monkeypatch.setattr(staircase_solvers, "_MOST_TABLE_ENTRIES", 7000)
    monkeypatch.setattr(staircase_solvers, "_BLOCK", 5)
    assert (build(body, max_solve_dimension=1).encode(sent) == expected).all()


def test_a_slow_search_needs_a_length(monkeypatch):
    body = {"kind": "curve", "field": 43, "equation": "y^2 = x^3 + 7", "pole_order": 31}
    quick = resolve(body | {"length": 30})
    monkeypatch.setattr(curves, "_QUICK_SECONDS", 0)
    slow = resolve(body | {"length": 30})
    assert (slow.id, slow.length, slow.message_length) == (quick.id, 30, 30)
    with pytest.raises(InputError, match="which is 30, unless length or points"):
        prepare(resolve(body))
    with pytest.raises(InputError, match="at most 86, unless length or points"):
        resolve(body | {"pole_order": 86})


def test_limits_refuse_at_once():
    with pytest.raises(LimitError, match="MAX_MONOMIALS"):
        resolve(HERMITIAN | {"pole_order": 99}, Limits(max_monomials=7))
    with pytest.raises(LimitError, match="searches for the points"):
        resolve({"kind": "curve", "field": P61, "equation": "y^3 = x^4 + 1", "length": 2**22, "dimension": 2**22})
