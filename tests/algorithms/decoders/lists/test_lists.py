"""List decoding against a search of all codewords."""

import itertools
import re
from math import isqrt

import numpy as np
import pytest

from planecode import Encoder, InputError, LimitError
from planecode.algorithms.limits import Limits
from planecode.app.library import local
from tests.algorithms.codes.reference import BLS, P61

# Each with its largest weight.
SMALL = {
    "line": (2, {"kind": "reed-solomon", "field": 16, "length": 16, "dimension": 3}),
    "constants": (0, {"kind": "reed-solomon", "field": 5, "length": 5, "dimension": 1}),
    "cyclic": (
        2,
        {"kind": "reed-solomon", "field": 27, "length": 22, "dimension": 3, "first_root": 2, "systematic": True},
    ),
    "hermitian": (4, {"kind": "hermitian", "field": 9, "pole_order": 4}),
    "hermitian-even": (5, {"kind": "hermitian", "field": 16, "pole_order": 5, "systematic": True}),
    "norm-trace": (8, {"kind": "norm-trace", "field": 8, "subfield": 2, "pole_order": 8}),
    "vertical-tangents": (3, {"kind": "curve", "field": 23, "equation": "y^2 = x^3 - x", "pole_order": 3}),
    "only-vertical": (3, {"kind": "curve", "field": 32, "equation": "y^2 = x^3 + x + 1", "pole_order": 3}),
    "mixed-terms": (4, {"kind": "curve", "field": 25, "equation": "y^3 + xy + 2y^2 = x^4 + 7", "pole_order": 4}),
    "singular": (3, {"kind": "curve", "field": 29, "equation": "y^2 = x^3 + x^2", "pole_order": 3}),
}


def mixture(codewords, count, errors, order, rng):
    """A word that is made of `count` codewords in equal parts, and then has random errors."""
    n = codewords.shape[1]
    word = codewords[rng.integers(len(codewords), size=count)][rng.permutation(n) % count, np.arange(n)]
    word[rng.permutation(n)[:errors]] = rng.integers(min(order, 2**62), size=errors)
    return word


@pytest.mark.parametrize("name", SMALL)
def test_lists_are_those_of_a_search(name):
    (weight, body), rng, longest = SMALL[name], np.random.default_rng(len(name)), 0
    code = Encoder(**body)
    everything = np.array(list(itertools.product(range(code.order), repeat=code.k)))
    codewords = code.encode(everything)
    for count, errors, erasures in [(1, 0, 0), (1, 3, 0), (2, 0, 0), (2, 1, 2), (3, 0, 1), (1, code.n, 0)]:
        word, erased = mixture(codewords, count, errors, code.order, rng), rng.permutation(code.n) < erasures
        survivors, distances = code.n - erasures, ((codewords != word) & ~erased).sum(axis=1)
        johnson = survivors - isqrt(survivors * weight) - 1
        for radius in (1, johnson // 2 + 1, johnson - code.n // 12):
            near = np.flatnonzero(distances <= radius)
            wanted = everything[near[np.argsort(distances[near], kind="stable")]]
            assert code.list_decode(word, radius, erased).tolist() == wanted.tolist()
            longest = max(longest, len(wanted))
    assert longest > 1 or name == "norm-trace"


@pytest.mark.parametrize(
    ("body", "radius"),
    [
        ({"kind": "reed-solomon", "field": 256, "length": 255, "dimension": 40}, 135),
        ({"kind": "reed-solomon", "field": P61, "length": 120, "dimension": 20}, 65),
        ({"kind": "reed-solomon", "field": BLS, "length": 24, "dimension": 4}, 13),
        ({"kind": "reed-solomon", "field": "2^70", "length": 24, "dimension": 4}, 13),
        ({"kind": "hermitian", "field": 49, "dimension": 30}, 175),
        ({"kind": "curve", "field": P61, "equation": "y^2 = x^3 - x", "length": 90, "dimension": 12}, 48),
    ],
)
def test_a_word_between_two_codewords_lists_both(body, radius):
    code, rng, shares = Encoder(**body), np.random.default_rng(radius), []
    sent = sorted([int(value) % code.order for value in row] for row in rng.integers(2**62, size=(2, code.k)))
    first, second = code.encode(sent)
    word = np.where(rng.permutation(code.n) % 2, first, second)
    assert sorted(code.list_decode(word, radius, progress=shares.append).tolist()) == sent
    assert shares == sorted(shares) and shares[-1] == 1
    assert code.list_decode(first, radius).tolist() == sent[:1]


def test_refusals_name_the_radius_that_would_do(monkeypatch):
    code, word = Encoder("reed-solomon", field=256, length=255, dimension=64), [0] * 255
    with pytest.raises(InputError, match=r"radius is 129.*Johnson.*the largest is 128"):
        code.list_decode(word, 129)
    with pytest.raises(InputError, match="no radius is"):
        code.list_decode(word, 0, erased=range(200))
    with pytest.raises(InputError, match="radius is -1"):
        code.list_decode(word, -1)
    with pytest.raises(InputError, match="one word"):
        code.list_decode([word, word], 1)
    with pytest.raises(LimitError, match=r"radius 12\d would do.*MAX_LIST_SECONDS"):
        code.list_decode(word, 128)


@pytest.mark.parametrize(
    "body", [{"kind": "reed-muller", "field": 4, "degree": 1}, {"kind": "hermitian", "field": 4, "dimension": 8}]
)
def test_other_codes_have_no_lists(body):
    code = Encoder(**body)
    with pytest.raises(InputError, match="list decoding needs"):
        code.list_decode([0] * code.n, 0)


def test_constants_on_a_curve_with_vertical_tangents():
    """At the largest radius every symbol of the word is listed. With so few rows left, NumPy changes their layout."""
    code = Encoder("curve", field=5, equation="y^2 + xy = x^3 + 1", pole_order=0)
    assert code.list_decode([2, 4, 1, 4, 3, 0, 1, 4, 2], 8).tolist() == [[4], [1], [2], [0], [3]]


def damaged(code, errors, rng):
    """A message, and its codeword with so many errors."""
    message = rng.integers(code.order, size=code.k)
    word = code.encode(message).astype(np.int64)
    wrong = rng.permutation(code.n)[:errors]
    word[wrong] = (word[wrong] + rng.integers(1, code.order, size=errors)) % code.order
    return message.tolist(), word


@pytest.mark.parametrize(
    "body",
    [
        *(
            {"kind": "reed-solomon", "field": order, "length": n, "dimension": k}
            for order, n, k in [
                *((7, 7, 1), (16, 15, 2), (27, 10, 9), (64, 55, 6), (125, 86, 14), (251, 250, 70), (251, 96, 63)),
                *((256, 255, 16), (256, 230, 1), (256, 141, 93), (1024, 177, 6), (65537, 121, 3), (P61, 205, 2)),
            ]
        ),
        {"kind": "hermitian", "field": 16, "dimension": 8},
        {"kind": "hermitian", "field": 64, "dimension": 3},
        {"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 3},
        {"kind": "curve", "field": 64, "equation": "y^2 = x^3 + x + 1", "dimension": 4},
    ],
    ids=lambda body: "-".join(map(str, body.values())),
)
def test_the_largest_radius_that_a_refusal_names_gives_the_list(body, monkeypatch):
    monkeypatch.setattr(local, "limits_from_environment", lambda: Limits(max_list_seconds=0.1))
    code, rng = Encoder(**body), np.random.default_rng(0)
    radius = code.n
    while True:
        message, word = damaged(code, radius, rng)
        try:
            assert message in code.list_decode(word, radius).tolist()
            return
        except (InputError, LimitError) as refusal:
            smaller = int(re.search(r"(?:the largest is|where radius) (\d+)", str(refusal))[1])
            assert smaller < radius
            radius = smaller
