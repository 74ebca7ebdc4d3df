import numpy as np
import pytest

from planecode import DecodingError, InputError
from planecode.algorithms.notation.elements import Alphabet
from planecode.algorithms.notation.symbols import from_bits, to_bits


def as_bits(rows, m, filling="0"):
    texts = ("".join(f"{symbol:0{m}b}" for symbol in row) for row in np.asarray(rows).tolist())
    return b"".join(int(text + filling * (-len(text) % 8), 2).to_bytes((len(text) + 7) // 8) for text in texts)


@pytest.mark.parametrize("m", [1, 2, 3, 7, 8, 9, 10, 16, 17, 25, 26, 32, 57, 58, 64, 65, 128])
def test_symbols_of_any_size(m):
    field = Alphabet.described({"order": 2**m, "characteristic": 2, "degree": m, "modulus": [1] * (m + 1)})
    rng = np.random.default_rng(m)
    for width in (1, 7, 8, 19):
        rows = np.array([[2**m - 1] * width, [int.from_bytes(rng.bytes(16)) % 2**m for _ in range(width)]], field.dtype)
        assert to_bits(field, rows) == as_bits(rows, m)
        assert from_bits(field, as_bits(rows, m, "1"), width).tolist() == rows.tolist()
        assert to_bits(field, from_bits(field, b"", width)) == b""


def test_methods(make):
    code = make("reed-solomon", field=1024, length=15, dimension=9)
    messages = np.random.default_rng(0).integers(1024, size=(5, 9))
    words, given = code.encode(messages), as_bits(messages, 10)
    assert b"".join(code.encode_bytes(as_bits(messages, 10, "1"), bits=True)) == as_bits(words, 10)
    words[:, [2, 11]] ^= 513
    assert b"".join(code.recover_bytes(as_bits(words, 10, "1"), [2, 11], bits=True)) == given
    counts = {}
    assert b"".join(code.decode_bytes(as_bits(words, 10), bits=True, counts=counts)) == given
    assert counts == {"messages": 5, "corrected": 10, "failed": 0}
    words[3, :6] ^= 77
    with pytest.raises(DecodingError) as caught:
        list(code.decode_bytes(as_bits(words, 10), bits=True))
    assert caught.value.word == 3
    with pytest.raises(InputError, match="messages of 12 bytes"):
        list(code.encode_bytes(given[1:], bits=True))
    with pytest.raises(InputError, match="does not combine with pad"):
        code.encode_bytes(given, bits=True, pad=True)
    with pytest.raises(InputError, match=r"2\^m elements"):
        make("reed-solomon", field=7, length=6, dimension=2).encode_bytes(b"", bits=True)


def test_streams(client):
    code = client.post("/v1/encoders?wait=60", json={"kind": "reed-solomon", "field": 8, "length": 7, "dimension": 2})
    route, binary = f"/v1/encoders/{code.json()['id']}", {"Content-Type": "application/octet-stream"}
    word = as_bits(client.post(f"{route}/encode", json={"messages": [[5, 3]]}).json()["codewords"], 3)
    assert client.post(f"{route}/encode-stream?bits=true", content=b"\xaf", headers=binary).content == word
    assert (
        client.post(f"{route}/recover-stream?bits=true&erased=0-2", content=b"\0" + word[1:], headers=binary).content
        == b"\xac"
    )
    assert client.post(f"{route}/encode-stream?bits=true&pack=true", content=b"", headers=binary).status_code == 422
    lines = {"Content-Type": "application/x-ndjson"}
    assert client.post(f"{route}/encode-stream?bits=true", content=b"[5, 3]", headers=lines).status_code == 422


@pytest.mark.parametrize("systematic", [False, True])
@pytest.mark.parametrize("count", [1, 3, 20_000])
def test_a_binary_code_that_stays_packed(make, systematic, count):
    code = make("bch", field=2, length=31, dimension=21, systematic=systematic)
    messages = np.tile(np.random.default_rng(1).integers(2, size=(min(count, 4), 21)), (max(count // 4, 1), 1))
    words = code.encode(messages)
    given, sent = (np.packbits(rows.astype(np.uint8), axis=1) for rows in (messages, words))
    assert b"".join(code.encode_bytes(bytearray(given | np.uint8([0, 0, 7])), bits=True)) == sent.tobytes()
    received = (sent ^ np.uint8([64, 0, 0, 3])).tobytes()  # two errors, and a bit that only fills the row
    assert b"".join(code.decode_bytes(received, bits=True)) == given.tobytes()
    counts = {}
    assert b"".join(code.decode_bytes(received, [1, 7], bits=True, counts=counts)) == given.tobytes()
    assert counts == {"messages": count, "corrected": count, "failed": 0}
    assert b"".join(code.recover_bytes(received, [1, 30], bits=True)) == given.tobytes()
    with pytest.raises(InputError, match="no codeword fits"):
        list(code.recover_bytes(received, [1], bits=True))
    for method, data in (code.encode_bytes, given.tobytes()), (code.decode_bytes, received):
        assert list(method(b"", bits=True)) == []
        with pytest.raises(InputError, match="no whole number"):
            list(method(data + b"\0", bits=True))
