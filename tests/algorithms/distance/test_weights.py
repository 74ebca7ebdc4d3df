import numpy as np
import pytest

from planecode.algorithms.distance import codewords, columns, weights
from planecode.algorithms.distance.search import Budget, SearchTooLong
from planecode.algorithms.distance.weights import dual_weights, mds_weights, weight_distribution
from planecode.algorithms.linear.standard_form import StandardForm
from planecode.algorithms.notation.fields import make_field
from tests.algorithms.distance.brute_force import SHAPES, small_codes, vandermonde, weights_of
from tests.slow_field import BLS


@pytest.mark.parametrize("shape", SHAPES)
def test_each_method_agrees_with_brute_force(shape, monkeypatch):
    monkeypatch.setattr(codewords, "_TAIL_PLANES", 40)
    monkeypatch.setattr(codewords, "_PIECE_SECONDS", 1e-6)
    monkeypatch.setattr(columns, "_BATCH_ENTRIES", 2**11)
    for form, words in small_codes(*shape):
        expected = weights_of(words)
        assert weight_distribution(form) == expected
        assert weights.weights_by_words(form, Budget()) == expected
        assert dual_weights(weight_distribution(form.dual()), form.field.order) == expected
        if form.rank > 1 and columns.walk_seconds(form.field, form.rank, form.length, form.rank - 2) < 0.05:
            assert weights.weights_by_columns(form, Budget()) == expected


@pytest.mark.parametrize("order", [11, 256, 2**61 - 1, BLS, 2**40])
@pytest.mark.parametrize("rank", [1, 2, 4, 7, 9])
def test_the_formula_for_mds_codes(order, rank):
    field = make_field(order)
    form = StandardForm.from_generator(field, vandermonde(field, 9, rank))
    assert weight_distribution(form) == mds_weights(order, rank, 9)


def test_a_long_hamming_code():
    field = make_field(2)
    checks = field.array(np.arange(1, 2048) >> np.arange(11)[:, None] & 1)
    found = weight_distribution(StandardForm.from_parity_check(field, checks))
    assert found[:5] == [1, 0, 0, 2047 * 2046 // 6, 2047 * 2046 * 2044 // 24] and found == found[::-1]


def test_threads_progress_and_refusal():
    field = make_field(2)
    form = StandardForm.from_generator(field, field.random((26, 60), np.random.default_rng(0)))
    shares = []
    assert weight_distribution(form, Budget(threads=3, progress=shares.append)) == weight_distribution(form)
    assert shares == sorted(shares) and shares[-1] == 1
    with pytest.raises(SearchTooLong, match="the weight distribution takes an estimated"):
        weight_distribution(form, Budget(seconds=1e-3))
