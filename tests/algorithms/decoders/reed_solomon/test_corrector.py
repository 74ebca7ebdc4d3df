import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from planecode.algorithms.decoders.reed_solomon import corrector as corrector_module
from planecode.algorithms.decoders.reed_solomon import key_equation
from planecode.algorithms.decoders.reed_solomon.corrector import Corrector
from planecode.algorithms.lines import code as line_code
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.notation.fields import make_field
from planecode.algorithms.progress import ignore_progress
from tests.algorithms.decoders.reed_solomon.words import damaged, plain_codewords, random_code
from tests.slow_field import BLS


@pytest.mark.parametrize(
    ("order", "n", "k"), [(2, 2, 1), (4, 4, 1), (4, 4, 2), (5, 5, 1), (5, 4, 2), (3, 3, 3), (7, 4, 1), (8, 4, 1)]
)
def test_every_word_of_a_small_code_is_decoded_exactly_when_a_search_finds_it_near(order, n, k):
    field, rng = make_field(order), np.random.default_rng(order)
    points, multipliers = random_code(field, n, rng)
    everything = plain_codewords(field, points, multipliers, field.array([*itertools.product(range(order), repeat=k)]))
    symbols = np.array([*itertools.product(range(order + 1), repeat=n)])
    words, erased = field.array(symbols % order), symbols == order
    distances = ((words[:, None] != everything) & ~erased[:, None]).sum(axis=2)
    is_near = 2 * distances.min(axis=1) + erased.sum(axis=1) <= n - k
    corrector = Corrector(LineCode(Line(field, points), k, multipliers))
    for found, expected in [
        (corrector.correct(words, erased), is_near),
        (corrector.fill(words, erased), is_near & (distances.min(axis=1) == 0)),
    ]:
        assert (found.ok == expected).all()
        assert (found.codewords == np.where(expected[:, None], everything[distances.argmin(axis=1)], words)).all()


@pytest.mark.parametrize("rows", [1, 70])
@pytest.mark.parametrize("order", [41, 64, 256, 243, 2**12, 2**31 - 1, 2**64 - 59, 2**20, 3**11, BLS])
def test_the_full_radius_is_reached_over_every_field(order, rows, monkeypatch):
    field, rng = make_field(order), np.random.default_rng(rows)
    n, k, rows = 40, 17, rows if field.releases_gil else min(rows, 4)
    monkeypatch.setattr(line_code, "DENSE_ENTRIES", 0 if rows == 1 else 2**20)
    points, multipliers = random_code(field, n, rng)
    corrector, coefficients = Corrector(LineCode(Line(field, points), k, multipliers)), field.random((rows, k), rng)
    codewords = plain_codewords(field, points, multipliers, coefficients)
    assert (corrector.coefficients(codewords) == coefficients).all()
    for erasures in (np.zeros(1, int), np.array([5]), np.array([n - k]), rng.integers(n - k + 1, size=rows)):
        found = corrector.correct(*damaged(field, codewords, erasures, (n - k - erasures) // 2, rng))
        assert found.ok.all() and (found.codewords == codewords).all()
        found = corrector.fill(*damaged(field, codewords, erasures, 0, rng))
        assert found.ok.all() and (found.codewords == codewords).all()


@pytest.mark.parametrize("order", [3, 16, 2**31 - 1])
def test_both_solvers_of_the_key_equation_agree(order):
    field, rng = make_field(order), np.random.default_rng(order)
    syndromes, counts = field.random((30, 70), rng), rng.integers(71, size=30)
    syndromes[rng.random(syndromes.shape) < rng.random((30, 1))] = 0
    ours, lengths = key_equation.berlekamp_massey(field, syndromes, counts, ignore_progress)
    theirs, their_lengths = key_equation.by_approximants(field, syndromes, counts, ignore_progress)
    is_unique = 2 * lengths <= counts
    assert is_unique.sum() > 5 and (lengths == their_lengths)[is_unique].all()
    assert (field.mul(ours, theirs[:, :1]) == field.mul(theirs, ours[:, :1]))[is_unique].all()


@pytest.mark.parametrize(
    ("order", "n", "k"),
    [(256, 255, 223), (256, 256, 100), (32, 30, 1), (256, 21, 13), (512, 400, 384), (2**16, 70, 41)],
)
def test_words_in_lanes_agree_with_the_general_method_within_the_radius_and_past_it(order, n, k, monkeypatch):
    field, rng, rows = make_field(order), np.random.default_rng(n), 600 if k == 223 else 130
    points, multipliers = random_code(field, n, rng)
    corrector = Corrector(LineCode(Line(field, points), k, multipliers))
    codewords = plain_codewords(field, points, multipliers, field.random((rows, k), rng))
    for erasures in (np.zeros(1, int), np.array([7]), rng.integers(n - k + 2, size=rows)):
        errors = np.maximum((n - k - erasures) // 2 + rng.choice([-99, -1, 0, 0, 1], rows), 0)
        words, erased = damaged(field, codewords, erasures, errors, rng)
        words[64:128] = codewords[64:128]  # a whole block with nothing to do
        for decode in (corrector.correct, corrector.fill):
            monkeypatch.setattr(corrector_module, "lanes_seconds", lambda *_: 0)
            ours = decode(words, erased)
            monkeypatch.setattr(corrector_module, "lanes_seconds", lambda *_: np.inf)
            theirs = decode(words, erased)
            assert ours.ok.any() and not ours.ok.all()
            assert (ours.ok == theirs.ok).all() and (ours.codewords == theirs.codewords).all()


def test_threads_share_a_corrector():
    field, rng = make_field(256), np.random.default_rng(0)
    points, multipliers = random_code(field, 250, rng)
    corrector = Corrector(LineCode(Line(field, points), 200, multipliers))
    codewords = plain_codewords(field, points, multipliers, field.random((700, 200), rng))
    batches = [damaged(field, codewords, erasures, 25 - erasures // 2, rng) for erasures in range(0, 48, 4)]
    with ThreadPoolExecutor(4) as pool:
        assert all(
            (found.codewords == codewords).all() for found in pool.map(corrector.correct, *zip(*batches, strict=True))
        )
