"""The streams' parameters for captures."""

import json

import httpx
import pytest

from planecode import Encoder
from tests.app.support import BINARY, NDJSON, assert_problem, register

RS = {"kind": "reed-solomon", "field": 256, "length": 12, "dimension": 4, "first_root": 0, "systematic": True}
RUINED = [t * t * 7 % 256 for t in range(12)]


@pytest.fixture(scope="module")
def path(client):
    return register(client, RS)


def test_a_short_last_word_in_chunks_that_are_cut_anywhere(client, path):
    data = bytes(range(1, 11))
    coded = b"".join(Encoder(**RS).encode_bytes(data, short_last=True))
    for route, given, answer in ("encode", data, coded), ("decode", coded, data), ("recover", coded, data):
        chunks = (given[t : t + 3] for t in range(0, len(given), 3))
        assert client.post(f"{path}/{route}-stream?short_last=true", content=chunks, headers=BINARY).content == answer
    assert_problem(client.post(f"{path}/decode-stream?short_last=true", content=bytes(20), headers=BINARY), 422, "cut")


def test_the_state_counts_words_and_names_the_one_that_failed(client, path):
    frames = bytes(24) + bytes(symbol for ruined in RUINED for symbol in (0, ruined))
    answer = client.post(f"{path}/decode-stream?interleave=2&keep_going=true", content=frames, headers=BINARY)
    state = client.get(f"/v1/streams/{answer.headers['stream-id']}").json()
    assert (state["status"], state["messages"], state["failed"]) == ("done", 4, 1)
    with (
        client.stream("POST", f"{path}/decode-stream?interleave=2", content=frames, headers=BINARY) as answer,
        pytest.raises(httpx.RemoteProtocolError),
    ):
        answer.read()
    state = client.get(f"/v1/streams/{answer.headers['stream-id']}").json()
    assert (state["messages"], state["error_fields"]["word"]) == (2, 3)


def test_lines(client, path):
    def answers(route):
        content = f"{[9] + [0] * 11}\n{RUINED}\n"
        return list(map(json.loads, client.post(f"{path}/{route}", content=content, headers=NDJSON).text.splitlines()))

    mended = {"codeword": [0] * 12, "error_positions": [0]}
    assert answers("decode-stream?codewords=true") == [mended, {"codeword": None, "error_positions": None}]
    assert answers("decode-stream?keep_going=true")[1] == {"message": RUINED[:4], "error_positions": None}
    assert answers("recover-stream?erased=0&codewords=true&keep_going=true") == [[0] * 12, RUINED]


def test_what_is_refused(client, path):
    for query, cause in [
        ("interleave=2&short_last=true", "does not combine"),
        ("interleave=0", "at least 1"),
        ("interleave=99999999999", "too large"),
        ("interleave=2", "frames of 8 bytes"),
    ]:
        assert_problem(client.post(f"{path}/encode-stream?{query}", content=bytes(4), headers=BINARY), 422, cause)
    assert_problem(client.post(f"{path}/encode-stream?interleave=2", content=b"", headers=NDJSON), 422, "octet-stream")
    plain = register(client, RS | {"systematic": False})
    assert_problem(client.post(f"{plain}/encode-stream?short_last=true", content=b"", headers=BINARY), 422, "first")


def test_encoding_goes_on_ignoring_what_is_about_words(client, path):
    answer = client.post(f"{path}/encode-stream?codewords=1&keep_going=x", content=bytes(4), headers=BINARY)
    assert answer.content == bytes(12) and answer.headers["planecode-ignored"] == "codewords, keep_going"
