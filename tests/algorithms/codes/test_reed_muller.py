import itertools

import numpy as np
import pytest

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import System, eliminate
from tests.algorithms.codes.search import all_codewords
from tests.slow_field import BLS, SlowField

SMALL = [(2, 1, 1), (2, 3, 0), (2, 3, 1), (2, 4, 2), (2, 3, 3), (3, 3, 1), (3, 2, 3), (4, 3, 1), (7, 1, 3), (5, 2, 2)]
LARGER = [(2, 7, 3), (2, 9, 1), (3, 4, 5), (4, 3, 7), (5, 3, 2), (9, 3, 2), (257, 1, 9)]


def body(q, m, r, **members):
    return {"kind": "reed-muller", "field": q, "variables": m, "degree": r, **members}


def plain_codeword(code, message, positions):
    slow, monomials, symbols = SlowField(code.field), code.monomials().tolist(), []
    for point in code.points()[positions]:
        coordinates, value = [slow.element(x) for x in point], slow.element(0)
        for coefficient, exponents in zip(message, monomials, strict=True):
            term = slow.element(coefficient)
            for x, e in zip(coordinates, exponents, strict=True):
                term *= x**e if e else 1
            value += term
        symbols.append(slow.integer(value))
    return symbols


@pytest.mark.parametrize("strategy", ["direct", "fibre"])
@pytest.mark.parametrize(("q", "m", "r"), SMALL + LARGER)
def test_codewords_are_values_and_the_systematic_form_holds_its_message(q, m, r, strategy):
    rng = np.random.default_rng(q + m + r)
    plain, systematic = (prepare(resolve(body(q, m, r, strategy=strategy, systematic=s))) for s in (False, True))
    assert plain.points().tolist() == [list(point[::-1]) for point in itertools.product(range(q), repeat=m)]
    messages, sample = plain.field.random((3, plain.message_length), rng), rng.permutation(q**m)[:30]
    words = plain.encode(messages)
    assert words[2, sample].tolist() == plain_codeword(plain, messages[2], sample)
    first = eliminate(System(plain.field, plain.message_length, q**m, plain.encode), np.arange(q**m), Limits())[0]
    assert systematic.information_set().tolist() == first.tolist()
    assert (systematic.encode(words[:, first]) == words).all()
    assert (plain.recover(words) == messages).all()
    assert not plain.field.matmul(words, plain.parity_check_matrix().T.copy()).any()


@pytest.mark.parametrize(("q", "m", "r"), [(2, 6, 2), (2, 80, 1), (5, 3, 3), (16, 4, 2), (BLS, 3, 2), (2**40, 1, 5)])
def test_a_punctured_code_has_the_given_points(q, m, r):
    rng = np.random.default_rng(m)
    points = resolve(body(q, 1, 0, points=[[0]])).field.random((100, m), rng)
    points[:, 1:] = points[rng.integers(9, size=100), 1:] if q == BLS else points[:, 1:]  # a small grid, for `fibre`
    points[-1] = points[0]
    for strategy in ["auto", "direct", "fibre"][: 2 if m == 80 else 3]:
        code = prepare(resolve(body(q, m, r, points=points, strategy=strategy)))
        message = code.field.random((1, code.message_length), rng)
        assert (code.points() == points).all()
        assert code.encode(message)[0, -5:].tolist() == plain_codeword(code, message[0], slice(-5, None))
    code = prepare(resolve(body(q, m, r, points=points, systematic=True)))
    assert (code.encode(message)[:, code.information_set()] == message).all()
    assert (code.recover(code.encode(message)) == message).all()


@pytest.mark.parametrize(("q", "m", "r"), SMALL)
def test_the_designed_distance_is_exact_and_bounds_that_of_a_punctured_code(q, m, r):
    code = prepare(resolve(body(q, m, r)))
    words, distance = all_codewords(code)[1][1:], code.describe()["designed_distance"]
    assert np.count_nonzero(words, axis=1).min() == distance
    # Puncturing in the support of a lightest word meets the bound. A repeated point adds nothing to it.
    kept = np.delete(np.arange(q**m), np.flatnonzero(words[np.count_nonzero(words, axis=1).argmin()])[1:])
    assert resolve(body(q, m, r, points=code.points()[[*kept, kept[0]]])).describe()["designed_distance"] == 1


def test_spellings_of_one_code_have_one_id():
    assert resolve(body(5, 2, 3)).body() == resolve({"kind": "reed-muller", "field": 5, "degree": 3}).body()
    assert "variables" not in resolve(body(5, 2, 3)).body()
    points = prepare(resolve(body(3, 3, 2))).points()
    assert resolve(body(3, 3, 2, points=points)).id == resolve(body(3, 3, 2)).id
    assert resolve(body(3, 3, 2, points=points[::-1])).id != resolve(body(3, 3, 2)).id


@pytest.mark.parametrize(
    ("registration", "error", "cause"),
    [
        (body(2, 0, 0), InputError, "variables is 0, but must be at least 1"),
        (body(3, 4, 9), InputError, r"at most 4\(q - 1\) = 8"),
        (body(3, 3, 1, points=[[0, 1]]), InputError, r"points\[0\]"),
        (body(3, 3, 1, strategy="reshape"), InputError, "auto, direct, fibre"),
        (body(3, 3, 1, interpolation_y_degree=2), InputError, "two variables"),
        (body(2, 200, 1), LimitError, "MAX_POINTS"),
        (body(2, 10**30, 10**29), LimitError, "MAX_VARIABLES"),
        (body(2, 23, 12), LimitError, "MAX_MONOMIALS"),
        (body(BLS, 1000, BLS, points=[[0] * 1000]), LimitError, "MAX_MONOMIALS"),
        (body(2, 1000, 2, points=[[0] * 1000]), LimitError, "MAX_BOX"),
        (body(2, 1000, 1, points=[[0] * 1000], strategy="fibre"), LimitError, "MAX_PRECOMPUTE"),
        (body(257, 900, 1, points=[[i] * 900 for i in range(9)], strategy="fibre"), LimitError, "MAX_PRECOMPUTE"),
        (body(2, 20, 8, strategy="direct"), LimitError, "MAX_PRECOMPUTE"),
    ],
)
def test_refusals_name_their_cause(registration, error, cause):
    with pytest.raises(error, match=cause):
        resolve(registration)
