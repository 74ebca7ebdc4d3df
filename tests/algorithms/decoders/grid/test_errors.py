import numpy as np
import pytest

from tests.algorithms.codes.search import all_codewords
from tests.algorithms.decoders.grid.cases import (
    hard_damage,
    name,
    prepared,
    product,
    reed_muller,
    without_the_cheap_method,
)
from tests.algorithms.decoders.reed_solomon.words import damaged
from tests.slow_field import BLS

SMALL = [
    *(reed_muller(2, m, r) for m, r in [(1, 1), (3, 0), (3, 3), (4, 2), (6, 1)]),
    *(
        reed_muller(q, m, r)
        for q, m, r in [(3, 2, 2), (3, 2, 3), (3, 4, 1), (4, 2, 2), (4, 3, 1), (9, 2, 1), (7, 1, 2)]
    ),
    reed_muller(2, 5, 1, kept=27),
    reed_muller(5, 3, 1, kept=60, systematic=True),
    reed_muller(13, 2, 1, kept=30),
    reed_muller(11, 1, 2, kept=9),
    reed_muller(257, 3, 0, kept=9),
    product(5, 5, 2, 4, 2),
    product(8, 7, 2, 8, 2, systematic=True),
    product(4, 2, 2, 4, 2),
    product(9, 9, 3, 3, 1),
]
LARGER = [
    *(reed_muller(q, m, r) for q, m, r in [(2, 10, 4), (3, 6, 4), (4, 4, 5), (7, 3, 3), (7, 3, 8), (9, 3, 4)]),
    *(reed_muller(q, 2, r) for q, r in [(32, 12), (31, 3), (27, 13), (16, 17)]),
    reed_muller(2, 9, 2, kept=450),
    reed_muller(16, 2, 4, kept=200),
    reed_muller(8, 3, 2, kept=300),
    reed_muller(257, 2, 1, kept=400),
    product(256, 24, 9, 20, 11),
    product(2**61 - 1, 12, 3, 15, 6, systematic=True),
    product(BLS, 7, 3, 8, 2),
    product(2**32, 6, 2, 7, 3),
]


@pytest.mark.parametrize("body", SMALL, ids=name)
def test_a_word_is_decoded_exactly_when_a_search_finds_a_codeword_within_the_radius(body):
    (code, distance), rng = prepared(body), np.random.default_rng(1)
    messages, codewords = all_codewords(code)
    erasures = rng.integers(distance + 1, size=120) * rng.integers(2, size=120)
    errors = np.maximum((distance - 1 - erasures) // 2 + rng.integers(-1, 4, 120), 0)
    words, erased = damaged(code.field, codewords[rng.integers(len(codewords), size=120)], erasures, errors, rng)
    differences = (codewords != words[:, None]) & ~erased[:, None]
    nearest = differences.sum(axis=2).argmin(axis=1)
    wrong = differences[np.arange(120), nearest]
    is_near = 2 * wrong.sum(axis=1) + erasures < distance
    for decode in code.decode, without_the_cheap_method(code):
        result = decode(words, erased)
        assert (result.ok == is_near).all()
        assert (result.messages[is_near] == messages[nearest[is_near]]).all()
        assert (result.errors[is_near] == wrong[is_near]).all()
    further = code.decode(words, erased, beyond=True)
    assert (further.messages[is_near] == result.messages[is_near]).all()
    assert (((code.encode(further.messages) != words) & ~erased) == further.errors)[further.ok].all()


@pytest.mark.parametrize("body", LARGER, ids=name)
def test_hard_words_are_decoded_at_the_full_radius(body):
    (code, distance), rng = prepared(body), np.random.default_rng(2)
    changes, erased = hard_damage(code, distance, rng)
    messages = code.field.random((len(changes), code.message_length), rng)
    words = code.field.add(code.encode(messages), changes)
    for decode in code.decode, without_the_cheap_method(code):
        result = decode(words, erased)
        assert result.ok.all()
        assert (result.messages == messages).all()


def test_beyond_corrects_a_product_far_past_its_radius_and_gives_up_on_noise():
    (code, distance), rng = prepared(product(256, 32, 16, 32, 16)), np.random.default_rng(3)
    messages = code.field.random((4, code.message_length), rng)
    words, _ = damaged(code.field, code.encode(messages), 0, [230, 230, 230, 900], rng)
    assert distance // 2 == 144 and not code.decode(words).ok.any()
    result = code.decode(words, beyond=True)
    assert result.ok.tolist() == [True, True, True, False]
    assert (result.messages[:3] == messages[:3]).all()


def test_a_long_word_reports_each_stage_of_the_voting():
    (code, distance), rng, shares = (
        prepared(reed_muller(256, 2, 20, kept=50000, strategy="fibre")),
        np.random.default_rng(4),
        [],
    )
    message = code.field.random((1, code.message_length), rng)
    word, _ = damaged(code.field, code.encode(message), 0, (distance - 1) // 2, rng)
    assert (code.decode(word, progress=shares.append).messages == message).all()
    assert len(shares) > 20 and shares == sorted(shares)
