import threading
from math import inf

import numpy as np
import pytest

from planecode.algorithms.distance import codewords, columns, minimum, search, sums, syndromes
from planecode.algorithms.distance.minimum import lightest_codeword, proofs_for, weight_divisor
from planecode.algorithms.distance.search import Bounds, Budget, SearchTooLong
from planecode.algorithms.errors import InputError
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.distance.brute_force import (
    SHAPES,
    all_words,
    cyclic_generator,
    distance_of,
    small_codes,
    vandermonde,
)
from tests.slow_field import BLS


def is_codeword(form, word):
    return not form.field.nonzero(form.syndromes(word[None])).any()


def random_form(order, length, rank, seed=0):
    field = make_field(order)
    return StandardForm.from_generator(field, field.random((rank, length), np.random.default_rng(seed)))


@pytest.fixture
def small_pieces(monkeypatch):
    """So that small codes have heavy heads, cut heads and several pieces, as large ones do."""
    monkeypatch.setattr(sums, "_CACHED_BYTES", 2**10)
    monkeypatch.setattr(sums, "_HEAD_PLANES", 50)
    monkeypatch.setattr(sums, "_PIECE_SECONDS", 1e-6)
    monkeypatch.setattr(codewords, "_TAIL_PLANES", 40)
    monkeypatch.setattr(syndromes, "_RUN", 300)
    monkeypatch.setattr(columns, "_BATCH_ENTRIES", 2**11)
    monkeypatch.setattr(search, "_SHARED_SECONDS", 0)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_standard_forms_are_the_same_code(shape):
    for form, words in small_codes(*shape):
        field = form.field
        from_checks = StandardForm.from_parity_check(field, np.tile(form.dual().generator(), (2, 1)))
        assert (from_checks.generator() == form.generator()).all()
        moved = form.preferring(np.random.default_rng(0).permutation(form.length))
        assert (moved.encode(words[:, moved.information]) == words).all()


@pytest.mark.parametrize("shape", SHAPES)
def test_the_search_and_each_proof_alone_agree_with_brute_force(shape, small_pieces):
    for form, words in small_codes(*shape):
        distance = distance_of(words)
        word = lightest_codeword(form)
        assert np.count_nonzero(word) == distance and is_codeword(form, word)
        for proof in proofs_for(form):
            bounds = Bounds(form.lightest_row(), 2, 1)
            if not bounds.is_closed and proof.seconds(bounds, bounds.upper) < 0.03:
                for _ in proof.prove(bounds, bounds.upper, 2):
                    assert bounds.lower <= distance
                assert bounds.lower == bounds.upper == distance and is_codeword(form, bounds.word)


@pytest.mark.parametrize(("order", "rows", "weight"), [(2, 9, 5), (3, 6, 4), (4, 5, 3), (9, 4, 2), (7, 3, 1)])
def test_a_sweep_misses_no_pattern(order, rows, weight, small_pieces):
    """Each sum in turn is made the only one of weight 0."""
    field = make_field(order)
    matrix = np.concatenate([field.array(np.eye(rows, dtype=int))] * 15, axis=1)
    messages = all_words(field, matrix[:, :rows])
    messages = messages[np.count_nonzero(messages, axis=1) == weight]
    table = sums.RowSums(field, matrix)
    offsets = table.packing.pack(field.neg(field.matmul(messages, matrix)))
    found = [piece.run() for piece in table.sweep(weight, 1, 0, offsets)]
    assert np.concatenate([some.offsets for some in found]).tolist() == list(range(len(messages)))
    assert (np.concatenate([some.messages for some in found]) == messages).all()


@pytest.mark.parametrize(
    ("order", "length", "rank", "weight"), [(2, 70, 35, 6), (2, 300, 265, 4), (3, 44, 22, 6), (16, 40, 30, 4)]
)
def test_a_planted_word_is_found(order, length, rank, weight):
    field = make_field(order)
    for seed in range(3):
        rng = np.random.default_rng(seed)
        matrix = field.random((rank, length), rng)
        matrix[0] = 0
        matrix[0, rng.permutation(length)[:weight]] = field.array(rng.integers(1, order, weight))
        form = StandardForm.from_generator(field, matrix)
        word = lightest_codeword(form)
        assert 0 < np.count_nonzero(word) <= weight and is_codeword(form, word)


@pytest.mark.parametrize("order", [65536, 2**61 - 1, BLS, 2**40, 3**20])
@pytest.mark.parametrize(("length", "rank"), [(9, 3), (9, 6)])
def test_large_fields(order, length, rank):
    """A Reed–Solomon code has distance n - k + 1. A column that is the sum of two others changes its dual's to 3."""
    field = make_field(order)
    matrix = vandermonde(field, length, rank)
    assert np.count_nonzero(lightest_codeword(StandardForm.from_generator(field, matrix))) == length - rank + 1
    matrix[:, 1] = field.add(matrix[:, 4], matrix[:, 7])
    form = StandardForm.from_parity_check(field, matrix)
    word = lightest_codeword(form)
    assert np.count_nonzero(word) == 3 and is_codeword(form, word)


def quadratic_residue_code(p):
    """Over GF(2), the span of the shifts of the residues."""
    row = np.isin(np.arange(p), np.arange(1, p) ** 2 % p)
    field = make_field(2)
    return StandardForm.from_generator(field, field.array([np.roll(row, i) for i in range(p)]))


@pytest.mark.parametrize(("p", "distance"), [(23, 7), (47, 11), (71, 11), (79, 15)])
def test_quadratic_residue_codes_and_their_extensions(p, distance):
    form = quadratic_residue_code(p)
    assert form.rank == (p + 1) // 2 and np.count_nonzero(lightest_codeword(form)) == distance
    rows = form.generator()
    extended = StandardForm.from_generator(form.field, np.column_stack([rows, rows.sum(axis=1) % 2]))
    assert weight_divisor(extended) == 4 and np.count_nonzero(lightest_codeword(extended)) == distance + 1


@pytest.mark.parametrize(
    ("order", "generator", "divisor"),
    [
        (2, [[1, 1, 1, 1, 0, 0, 0, 0], [0, 1, 0, 0, 1, 1, 1, 0]], 2),
        (2, [[1, 0, 1, 1, 1, 0, 0, 0], [0, 1, 0, 0, 1, 1, 1, 0]], 2),
        (3, [[1, 0, 1, 1], [0, 1, 1, 2]], 3),
        (3, [[1, 0, 1, 1], [0, 1, 1, 1]], 1),
        (4, [[1, 0, 0, 1, 2, 2], [0, 1, 0, 2, 1, 2], [0, 0, 1, 2, 2, 1]], 2),
        (4, [[1, 0, 1, 0], [0, 1, 1, 0]], 1),
    ],
)
def test_divisors_of_weights(order, generator, divisor):
    field = make_field(order)
    assert weight_divisor(StandardForm.from_generator(field, field.array(generator))) == divisor
    assert not (np.count_nonzero(all_words(field, field.array(generator)), axis=1) % divisor).any()


def test_crc_32_has_distance_6_up_to_300_bits_and_then_5():
    """Koopman, "32-bit cyclic redundancy codes for Internet applications": 268 bits of data."""
    field = make_field(2)
    polynomial = [int(bit) for bit in f"{0x104C11DB7:b}"]
    for length, distance in [(300, 6), (301, 5)]:
        form = StandardForm.from_generator(field, cyclic_generator(field, polynomial, length))
        assert np.count_nonzero(lightest_codeword(form)) == distance


def test_threads_do_not_change_the_word_and_progress_rises():
    form = random_form(2, 100, 50)
    shares = []
    bounds = []
    word = lightest_codeword(form, budget=Budget(inf, 3, shares.append, lambda *pair: bounds.append(pair)))
    assert (word == lightest_codeword(form)).all()
    assert shares == sorted(shares) and shares[-1] == 1
    assert all(lower <= np.count_nonzero(word) <= upper for lower, upper in bounds) and len(set(bounds)) > 1


def test_a_hopeless_search_is_refused_with_its_bounds():
    with pytest.raises(SearchTooLong, match=r"at least \d+ and at most \d+\) takes .* years") as refusal:
        lightest_codeword(random_form(2, 400, 200), budget=Budget(seconds=0.1))
    lower, upper = refusal.value.bounds
    assert 4 <= lower < 40 < upper < 90


def test_an_interruption_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(minimum, "_MOST_SCOUTING_SECONDS", 0)

    def interrupt(share):
        if any(thread.name.startswith("search") for thread in threading.enumerate()):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        lightest_codeword(random_form(2, 200, 100), budget=Budget(threads=2, progress=interrupt))
    assert not any(thread.name.startswith("search") for thread in threading.enumerate())


def test_the_extreme_ranks():
    field = make_field(5)
    assert np.count_nonzero(lightest_codeword(StandardForm.from_parity_check(field, field.zeros((1, 4))))) == 1
    assert lightest_codeword(StandardForm.from_generator(field, field.array([[0, 2, 4]]))).tolist() == [0, 1, 2]
    with pytest.raises(InputError, match="only the zero word"):
        lightest_codeword(StandardForm.from_generator(field, field.zeros((2, 4))))
