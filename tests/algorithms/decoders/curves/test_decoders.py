import itertools
from dataclasses import replace

import numpy as np
import pytest

from planecode.algorithms.decoders.curves.decoders import FewErrorsDecoder, KeyEquationDecoder, VotingDecoder
from planecode.algorithms.errors import LimitError
from planecode.algorithms.polynomials import interpolants
from tests.algorithms.codes.reference import BLS, P61, build, messages
from tests.algorithms.decoders.reed_solomon.words import damaged, nonzero


def curve(field, equation, **members):
    return {"kind": "curve", "field": field, "equation": equation, **members}


SMALL = {
    "hermitian": {"kind": "hermitian", "field": 4, "pole_order": 3},
    "hermitian-odd": {"kind": "hermitian", "field": 9, "pole_order": 6, "systematic": True},
    "norm-trace": {"kind": "norm-trace", "field": 8, "subfield": 2, "dimension": 4},
    "elliptic": curve(7, "y^2 = x^3 + 3x + 1", dimension=4),
    "node": curve(11, "y^2 = x^3 + x^2", dimension=3),
    "uneven": curve(8, "y^3 + xy + x^4 + 1", dimension=2),
    "a-above-b": curve(7, "y^3 + y = x^2 + 3", dimension=3),
    "line": curve(8, "y = x^3", dimension=3),
    "order-bound": curve(7, "y^2 = x^7 - x", pole_order=7),
}
LARGER = {
    "hermitian": {"kind": "hermitian", "field": 16, "dimension": 30},
    "hermitian-low": {"kind": "hermitian", "field": 16, "dimension": 3},
    "hermitian-odd": {"kind": "hermitian", "field": 25, "dimension": 60},
    "hermitian-order-bound": {"kind": "hermitian", "field": 64, "pole_order": 512},
    "norm-trace-order-bound": {"kind": "norm-trace", "field": 16, "subfield": 2, "pole_order": 131},
    "uneven": curve(49, "2y^3 + xy + x^4 + 1", pole_order=14),
    "uneven-order-bound": curve(16, "y^5 + x^2y^3 + 7xy + x^7 + 3y = 1", dimension=9),
    "two-bytes": curve(2**12, "y^3 + x^2y + x^5 + 9", dimension=20, length=60),
    "cusp": curve(29, "y^2 = x^3", pole_order=8),
    "word-prime": curve(P61, "3y^2 = x^5 + x + 7", dimension=20, length=51),
    "large-prime": curve(BLS, "y^2 = x^3 + 7", dimension=6, length=15),
    "large-binary": curve("2^70", "y^2 + xy = x^3 + 1", dimension=4, length=11),
}


def only(code, kind):
    """Leaves the code with no other way to correct."""
    decoders = [decoder for decoder in code._correction.decoders if type(decoder) is kind]
    code._correction = replace(code._correction, decoders=decoders)
    return code


@pytest.fixture(params=["all", "voting", "voting-to-the-end"])
def make(request, monkeypatch):
    if request.param == "voting-to-the-end":
        monkeypatch.setattr(VotingDecoder, "sure_weight", lambda *_: -1)
    return build if request.param == "all" else lambda body: only(build(body), VotingDecoder)


def assert_decodes(code, sent, words, erased=None):
    result, wrong = code.decode(words, erased), words != code.encode(sent)
    assert result.ok.all() and (result.messages == sent).all()
    assert (result.errors == (wrong if erased is None else wrong & ~erased)).all()


@pytest.mark.parametrize("name", SMALL)
def test_decoding_agrees_with_a_search_of_all_codewords(name, make):
    code, rng = make(SMALL[name]), np.random.default_rng(0)
    field, d = code.field, code.describe()["designed_distance"]
    every = field.array(list(itertools.product(range(field.order), repeat=code.message_length)))
    codewords, erasures = code.encode(every), rng.integers(d + 1, size=16) * (np.arange(16) % 2)
    errors = np.maximum((d - 1 - erasures) // 2 + rng.integers(-1, 2, size=16), 0)
    words, erased = damaged(field, codewords[rng.integers(len(every), size=16)], erasures, errors, rng)
    result = code.decode(words, erased)
    for t, word in enumerate(words):
        near = np.flatnonzero(2 * ((codewords != word) & ~erased[t]).sum(axis=1) + erasures[t] < d)
        assert every[near].tolist() == ([result.messages[t].tolist()] if result.ok[t] else [])


@pytest.mark.parametrize("name", LARGER)
def test_the_full_radius_with_erasures(name, make):
    code, rng = make(LARGER[name]), np.random.default_rng(1)
    d, sent = code.describe()["designed_distance"], messages(code, 4)
    erasures = np.array([0, 1, d // 2, d - 1]) % d
    assert_decodes(code, sent, *damaged(code.field, code.encode(sent), erasures, (d - 1 - erasures) // 2, rng))


def hard_errors(code, rng):
    """On whole fibres in x and in y, and half of a lightest codeword, whose other half is then nearly as near."""
    field, (xs, ys), d = code.field, code.points().T, code.describe()["designed_distance"]
    lightest = field.ones(code.length)
    for x in np.unique(xs)[: code.monomials()[-1, 0]]:
        lightest = field.mul(lightest, field.sub(xs, field.array([x])))
    support = np.flatnonzero(lightest)
    assert len(support) == d
    errors, noise = field.zeros((10, code.length)), nonzero(field, code.length, rng)
    places = [(np.argsort(xs), noise), (np.argsort(ys), noise), (support, lightest), (support[::-1], lightest)]
    places += [(rng.permutation(support), values) for values in (lightest, noise) * 3]
    for row, (positions, values) in zip(errors, places, strict=True):
        row[positions[: (d - 1) // 2]] = values[positions[: (d - 1) // 2]]
    return errors


@pytest.mark.parametrize(
    "body",
    [
        {"kind": "hermitian", "field": 9, "pole_order": 12},
        {"kind": "hermitian", "field": 16, "pole_order": 32},
        {"kind": "norm-trace", "field": 8, "subfield": 2, "pole_order": 16},
    ],
)
def test_hard_words(body, make):
    code, rng = make(body), np.random.default_rng(2)
    sent = messages(code, 10)
    assert_decodes(code, sent, code.field.add(code.encode(sent), hard_errors(code, rng)))


def test_voting_takes_what_the_key_equation_leaves():
    body, rng = {"kind": "hermitian", "field": 64, "pole_order": 280}, np.random.default_rng(3)
    code = build(body)
    sent = messages(code, 10)
    words = code.field.add(code.encode(sent), hard_errors(code, rng))
    assert 0 < only(build(body), KeyEquationDecoder).decode(words).ok.sum() < 10
    assert_decodes(code, sent, words)


@pytest.mark.parametrize("name", ["hermitian", "hermitian-odd", "uneven", "word-prime"])
def test_the_key_equation_alone_within_its_proof_and_in_halves(name, monkeypatch):
    monkeypatch.setattr(interpolants, "_leaf_runs", lambda *_: 3)
    code, rng, shares = only(build(LARGER[name]), KeyEquationDecoder), np.random.default_rng(4), []
    sure, sent = code.describe()["designed_distance"] - 1 - code.registration.family.ring.genus, messages(code, 2)
    words, erased = damaged(code.field, code.encode(sent), [0, 5], [sure // 2, (sure - 5) // 2], rng)
    assert (code.decode(words, erased, progress=shares.append).messages == sent).all()
    assert len(set(shares)) > 8 and np.diff(shares).min() > -1e-9 and shares[-1] == 1


@pytest.mark.parametrize(("field", "subfield", "dimension"), [(32, 2, 200), (32, 2, 300), (27, 3, 140)])
def test_a_heavy_locator_gives_erasures_and_spares_the_vote(field, subfield, dimension):
    code = only(
        build({"kind": "norm-trace", "field": field, "subfield": subfield, "dimension": dimension}), KeyEquationDecoder
    )
    sent, radius = messages(code, 2), (code.describe()["designed_distance"] - 1) // 2
    errors = [radius, radius - 1]
    assert_decodes(code, sent, *damaged(code.field, code.encode(sent), [0, 2], errors, np.random.default_rng(7)))


@pytest.mark.parametrize(("field", "subfield", "dimension"), [(32, 2, 400), (27, 3, 225)])
def test_one_error_spares_the_vote_where_a_fibre_is_longer_than_the_distance(field, subfield, dimension):
    code = only(
        build({"kind": "norm-trace", "field": field, "subfield": subfield, "dimension": dimension}), KeyEquationDecoder
    )
    sent = messages(code, 4)
    assert_decodes(code, sent, *damaged(code.field, code.encode(sent), [0] * 4, [1] * 4, np.random.default_rng(8)))


def test_light_damage_to_a_long_word_takes_a_part_of_it():
    code, rng = (
        only(build({"kind": "hermitian", "field": 1024, "dimension": 2**14}), FewErrorsDecoder),
        np.random.default_rng(6),
    )
    sent = messages(code, 2)
    assert_decodes(code, sent, *damaged(code.field, code.encode(sent), [0, 2], [300, 1], rng))


def test_progress_does_not_fall_when_the_next_decoder_starts():
    code, shares = build(LARGER["hermitian"]), []
    assert not code.decode(code.field.random((1, 64), np.random.default_rng(5)), progress=shares.append).ok.any()
    assert shares == sorted(shares) and len(set(shares)) > 1


def test_beyond_gives_no_codeword_that_is_merely_a_failed_guess():
    code = build(LARGER["hermitian"])
    assert not code.decode(code.field.random((3, 64), np.random.default_rng(5)), beyond=True).ok.any()


def test_a_basis_too_large_for_the_memory_is_refused():
    code = build(curve(7, "y^1001 = x^1000 + 1", dimension=1), max_precompute_bytes=2**27)
    with pytest.raises(LimitError, match=r"decoding takes.*PRECOMPUTE_BYTES"):
        code.decode(code.field.array([[1] + [0] * (code.length - 1)]))
