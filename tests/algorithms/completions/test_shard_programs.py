"""Shards and batches over GF(2^m), against the same code under a forced strategy, which takes no program."""

import numpy as np
import pytest

from planecode import Encoder, InputError
from planecode.algorithms.completions import combinations
from planecode.algorithms.completions import shards as on_shards
from planecode.algorithms.completions.planner import Completer
from planecode.algorithms.completions.shards import ByProgram
from planecode.algorithms.fields.binary.program import ShardMap
from planecode.app.library import shards as shard_methods

GRID = {"kind": "product", "field": 256, "xs": range(100), "ys": range(70), "x_degree": 36, "y_degree": 40}
REED_SOLOMON = [
    {"kind": "reed-solomon", "field": 256, "length": 14, "dimension": 10},
    {"kind": "reed-solomon", "field": 256, "length": 255, "dimension": 223, "first_root": 1},
    {"kind": "reed-solomon", "field": 1024, "length": 1000, "dimension": 100},
    {"kind": "reed-solomon", "field": 2**16, "length": 2200, "dimension": 2000},
]
ON_THE_PLANE = [
    {"kind": "hermitian", "field": 64, "dimension": 200},
    {"kind": "reed-muller", "field": 32, "degree": 19},
    GRID,
    GRID | {"xs": range(192), "ys": range(201), "x_degree": 128, "y_degree": 99},
    GRID | {"field": 2**16, "xs": range(300), "y_degree": 31},
    GRID | {"xs": range(33), "x_degree": 9},
]


@pytest.fixture
def no_words(monkeypatch):
    """And batches of any size take the programs."""
    cheapest = Completer.cheapest

    def programs_first(self, offers, task):
        return cheapest(self, [offer for offer in offers if "program" in offer.name] or offers, task)

    monkeypatch.setattr(on_shards, "_FEWEST_SYMBOLS", 0)
    monkeypatch.setattr(combinations, "_MOST_ENTRIES", 0)
    monkeypatch.setattr(Completer, "cheapest", programs_first)
    monkeypatch.setattr(shard_methods, "through_words", lambda *_: pytest.fail("the shards were turned into words"))


def encoded(body, count, systematic=True):
    code, slow = Encoder(**body, systematic=systematic), Encoder(**body, systematic=systematic, strategy="fibre")
    messages = np.random.default_rng(count).integers(code.order, size=(count, code.k)).astype(code.dtype)
    return code, messages, slow.encode(messages)


@pytest.mark.parametrize("body", REED_SOLOMON + ON_THE_PLANE, ids=str)
def test_batches_and_shards_of_any_width(body, no_words):
    code, messages, words = encoded(body, 333)
    for count in (1, 16, 64, 65, 333):
        assert np.array_equal(code.encode(messages[:count]), words[:count])
        assert np.array_equal(code.recover(words[:count]), messages[:count])
        shards = np.ascontiguousarray(messages.T)[:, :count]  # a stripe of longer ones
        assert np.array_equal(code.encode_shards(shards), words[:count].T)
        assert np.array_equal(code.recover_shards(words[:count].T), shards)


def test_a_product_on_points_in_any_order():
    code, messages, words = encoded(GRID | {"xs": range(255, 0, -2), "ys": [*range(50, 70), *range(50)]}, 3)
    assert np.array_equal(code.encode(messages), words)


@pytest.mark.parametrize("body", REED_SOLOMON, ids=str)
def test_reed_solomon_recovers_from_any_k_and_checks_the_rest(body, no_words):
    (code, messages, words), rng = encoded(body, 700), np.random.default_rng(0)
    for count in (1, (code.n - code.k) // 2, code.n - code.k):
        lost = np.isin(np.arange(code.n), rng.choice(code.n, count, replace=False))
        received = words ^ lost.astype(words.dtype)
        shards = [None if gone else shard for gone, shard in zip(lost, received.T, strict=True)]
        assert np.array_equal(code.recover_shards(shards), messages.T)
        assert np.array_equal(code.recover(received, lost), messages)
        assert b"".join(code.recover_bytes(received.tobytes(), lost)) == messages.tobytes()
        for position in np.flatnonzero(~lost)[[0, -1]] if count < code.n - code.k else []:
            received[690, position] ^= 1
            for recover, arguments in ((code.recover_shards, [shards]), (code.recover, [received, lost])):
                with pytest.raises(InputError, match="no codeword fits") as caught:
                    recover(*arguments)
                assert caught.value.word == 690
            received[690, position] ^= 1


def test_only_large_batches_with_one_pattern_take_a_program(monkeypatch):
    code, messages, words = encoded(REED_SOLOMON[1], 700)
    erased = np.arange(code.n) == np.arange(700)[:, None] % 7
    with monkeypatch.context() as patched:
        patched.setattr(ShardMap, "__init__", lambda *_: pytest.fail("a program was written"))
        assert np.array_equal(code.recover(code.encode(messages[:9]), [0]), messages[:9])
    assert isinstance(code._code.encoding.completion(700), ByProgram)
    monkeypatch.setattr(ShardMap, "__init__", lambda *_: pytest.fail("a pattern got a program"))
    assert np.array_equal(code.recover(words, erased), messages)


def test_a_pattern_s_program_is_written_once(monkeypatch):
    code, messages, words = encoded(REED_SOLOMON[2], 5)
    shards = [None, *words.T[1:]]
    code.recover_shards(shards)
    monkeypatch.setattr(ShardMap, "__init__", lambda *_: pytest.fail("it was written again"))
    assert np.array_equal(code.recover_shards(shards), messages.T)


@pytest.mark.parametrize("field", [256, 1024])
def test_plain_additive_codes_take_shards_as_they_are(field, no_words):
    code, messages, words = encoded({"kind": "hermitian", "field": field, "dimension": 2048}, 150, systematic=False)
    assert np.array_equal(code.encode_shards(list(messages.T)), words.T)
