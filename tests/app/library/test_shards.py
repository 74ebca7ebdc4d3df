"""Shards are the columns of `encode` and `recover`, for every kind and field, in process and on a service."""

import array

import numpy as np
import pytest

from planecode import InputError

GRID = {"xs": range(5), "ys": range(4), "x_degree": 2, "y_degree": 1}
CODES = [
    ("hermitian", {"field": 16, "dimension": 15, "systematic": True}),
    ("reed-muller", {"field": 9, "degree": 3}),
    ("product", {"field": 2**16, **GRID, "systematic": True}),
    ("product", {"field": 2**31 - 1, **GRID, "systematic": True}),
    ("product", {"field": 2**127 - 1, **GRID}),
]


@pytest.fixture(scope="module")
def code(make):
    return make(CODES[0][0], **CODES[0][1])


def message_shards(code, width):
    return np.random.default_rng(width).integers(min(code.order, 2**62), size=(code.k, width)).astype(code.dtype)


def as_bytes(code, shards):
    return [b"".join(int(symbol).to_bytes(code.symbol_bytes, "little") for symbol in shard) for shard in shards]


@pytest.mark.parametrize(("kind", "members"), CODES)
def test_shards_are_the_columns_of_words(make, kind, members, monkeypatch):
    code = make(kind, **members)
    monkeypatch.setattr(code, "_batch", 8)
    message = message_shards(code, 70)
    expected = code.encode(message.T).T
    for given in (message, np.asfortranarray(message), list(message), message.tolist(), as_bytes(code, message)):
        shards = code.encode_shards(given)
        assert shards.flags.c_contiguous and shards.dtype == code.dtype and np.array_equal(shards, expected)
    if members.get("systematic"):
        parity = np.delete(expected, code.information_set(), axis=0)
        assert np.array_equal(code.encode_shards(message, parity_only=True), parity)
    for given in (list(expected), as_bytes(code, expected)):
        given[0] = given[2] = given[-1] = None
        assert np.array_equal(code.recover_shards(given), message)
    assert np.array_equal(code.recover_shards(expected), message)


def test_any_buffer_is_a_shard(code):
    message = message_shards(code, 5000)
    spaced = memoryview(message[3].repeat(2).tobytes())[::2]
    given = [bytearray(message[0]), memoryview(message[1]), array.array("i", message[2].tolist()), spaced]
    assert np.array_equal(code.encode_shards(iter(given + as_bytes(code, message[4:]))), code.encode(message.T).T)


def test_empty_shards_give_empty_shards(code):
    assert code.encode_shards([b""] * code.k).shape == (code.n, 0)
    assert code.recover_shards([None] + [b""] * (code.n - 1)).shape == (code.k, 0)


@pytest.mark.parametrize("lost", [[], [1], [63]])
def test_a_surplus_shard_that_disagrees_names_its_column(code, lost):
    shards = code.encode_shards(message_shards(code, 200))
    shards[50, [131, 190]] ^= 1
    with pytest.raises(InputError, match="column 131 of the shards: no codeword fits") as caught:
        code.recover_shards([None if position in lost else shard for position, shard in enumerate(shards)])
    assert caught.value.word == 131


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        ([], "14 entries, but must have 15"),
        ([None], r"shards\[14\] is None"),
        ([b"\0"], r"shards\[14\] has 1 symbols, but shards\[0\] has 2"),
        (["ab"], r"shards\[14\] is .*must be a buffer"),
        ([[0.5, 1]], r"shards\[14\]\[0\] is 0.5"),
    ],
)
def test_bad_shards_are_refused(code, last, cause):
    with pytest.raises(InputError, match=cause):
        code.encode_shards([b"\0\0"] * 14 + last)


@pytest.mark.parametrize("form", [bytes, list, lambda row: np.array(row, np.uint8)])
def test_a_symbol_out_of_range_is_named(code, form):
    with pytest.raises(InputError, match=r"shards\[14\]\[1\] is 16, out of range") as caught:
        code.encode_shards([form([0, 0])] * 14 + [form([0, 16])])
    assert (caught.value.word, caught.value.position, caught.value.value) == (1, 14, 16)


def test_what_cannot_be_done_is_refused(make, code):
    with pytest.raises(InputError, match="only 14 of the 64 shards are left"):
        code.recover_shards([b"\0"] * 14 + [None] * 50)
    with pytest.raises(InputError, match="more than one message"):
        code.recover_shards([b"\0"] * 16 + [None] * 48)
    with pytest.raises(InputError, match="parity_only needs a systematic encoder"):
        make(CODES[1][0], **CODES[1][1]).encode_shards([], parity_only=True)
    for out in np.zeros((code.n, 4), np.uint8), [bytearray(4) for _ in range(code.n)]:
        with pytest.raises(InputError, match="give the buffers to be filled as out="):
            code.encode_shards([bytes(4)] * code.k, out)
    with pytest.raises(InputError, match="3 bytes, which are no whole number of symbols of 2 bytes"):
        make(CODES[2][0], **CODES[2][1]).encode_shards([b"abc"] * 6)
