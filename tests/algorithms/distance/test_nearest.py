import numpy as np
import pytest

from planecode.algorithms.distance import nearest
from planecode.algorithms.distance.minimum import lightest_codeword
from planecode.algorithms.distance.nearest import NearestCodewords, decoding_seconds
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.distance.brute_force import SHAPES, distance_of, small_codes, vandermonde
from tests.slow_field import BLS


def damaged(form, distance, erasures, rng):
    """Codewords, and those with as many errors as can be corrected beside so many erasures each."""
    field = form.field
    codewords = form.encode(field.random((len(erasures), form.rank), rng))
    order = rng.random(codewords.shape).argsort(axis=1)
    erased = order < erasures[:, None]
    is_changed = order < (erasures + (distance - 1 - erasures) // 2)[:, None]
    noise = field.random(codewords.shape, rng)
    noise[~field.nonzero(noise) & ~erased] = 1
    return codewords, np.where(is_changed, field.add(codewords, noise), codewords), erased


@pytest.mark.parametrize("shape", SHAPES)
def test_each_method_finds_exactly_the_codewords_within_the_radius(shape, monkeypatch):
    rng = np.random.default_rng(0)
    methods = nearest.METHODS
    monkeypatch.setattr(nearest, "_MOST_GUESSES", 0)
    monkeypatch.setattr("planecode.algorithms.distance.codewords._TAIL_PLANES", 40)
    for form, codewords in small_codes(*shape):
        distance = distance_of(codewords)
        words = np.concatenate(
            [damaged(form, distance, np.zeros(30, int), rng)[1], form.field.random((10, form.length), rng)]
        )
        distances = np.array([(codewords != word).sum(axis=1) for word in words])
        near = np.flatnonzero(2 * distances.min(axis=1) < distance)
        for method in methods:
            if sum(method.seconds(form.field, form.rank, form.length, distance)) < 0.1:
                monkeypatch.setattr(nearest, "METHODS", (method,))
                rows, found = NearestCodewords(form, distance).correct(words)
                assert rows.tolist() == near.tolist()
                assert (found == codewords[distances.argmin(axis=1)[near]]).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_errors_and_erasures(shape):
    rng = np.random.default_rng(0)
    for form, all_codewords in small_codes(*shape, count=2):
        distance = distance_of(all_codewords)
        decoder = NearestCodewords(form, distance)
        codewords, words, erased = damaged(form, distance, rng.integers(distance, size=12), rng)
        rows, found = decoder.correct(words, erased)
        assert len(rows) == len(words) and (found == codewords).all()
        rows, found = decoder.correct(words[[0, 0]], erased[:1])
        assert rows.tolist() == [0, 1] and (found == codewords[0]).all()
        assert not len(decoder.correct(words, np.ones((1, form.length), bool))[0])


@pytest.mark.parametrize("order", [2**61 - 1, BLS, 2**40])
def test_large_fields(order):
    field = make_field(order)
    form = StandardForm.from_generator(field, vandermonde(field, 11, 4))
    codewords, words, erased = damaged(form, 8, np.array([0, 0, 0, 1, 2, 7]), np.random.default_rng(0))
    assert (NearestCodewords(form, 8).correct(words, erased)[1] == codewords).all()


@pytest.mark.parametrize(
    ("order", "length", "rank"), [(2, 90, 45), (2, 300, 16), (2, 200, 176), (3, 50, 20), (4096, 600, 2)]
)
def test_codes_beyond_brute_force(order, length, rank):
    field = make_field(order)
    rng = np.random.default_rng(0)
    form = StandardForm.from_generator(field, field.random((rank, length), rng))
    distance = int(np.count_nonzero(lightest_codeword(form)))
    codewords, words, _ = damaged(form, distance, np.zeros(200, int), rng)
    assert (NearestCodewords(form, distance).correct(words)[1] == codewords).all()


def test_hopeless_decoding_is_priced_so():
    assert decoding_seconds(make_field(2), 12, 24, 8) < 0.01
    assert decoding_seconds(make_field(256), 2000, 4000, 2001) > 1e20
