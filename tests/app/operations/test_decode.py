"""Decoding as its users reach it: both Python encoders, the routes and the stream."""

import json
import select

import numpy as np
import pytest

from planecode import Client, DecodingError, Encoder, InputError
from tests.algorithms.codes.reference import BLS
from tests.app.support import JSON, RawRequest, children, register
from tests.processes import suspended

BODIES = {
    "bytes": {"kind": "reed-solomon", "field": 256, "length": 40, "dimension": 20, "first_root": 0, "systematic": True},
    "large": {"kind": "reed-solomon", "field": BLS, "length": 24, "dimension": 4},
}


@pytest.fixture(params=[(place, name) for place in ("local", "remote") for name in BODIES], ids="-".join)
def code(request, service_url):
    """Each has distance 21."""
    place, name = request.param
    with Client(service_url) as client:
        yield (Encoder if place == "local" else client.register)(**BODIES[name])


def damaged(code, counts):
    messages = np.random.default_rng(0).integers(256, size=(len(counts), code.k))
    words, errors = code.encode(messages), np.arange(code.n) < np.array(counts)[:, None]
    words[errors] = [(int(symbol) + 1 + t % 7) % code.order for t, symbol in enumerate(words[errors])]
    return messages, words, errors


def test_a_word_that_fails_does_not_fail_the_others(code):
    messages, words, errors = damaged(code, [0, 10, 11, 3])
    found, ok = code.try_decode(words), np.array([True, True, False, True])
    assert (found.ok == ok).all() and found.messages.dtype == code.dtype
    assert (found.messages == messages * ok[:, None]).all() and (found.errors == errors & ok[:, None]).all()
    with pytest.raises(DecodingError, match="not decoded") as fault:
        code.decode(words)
    assert fault.value.word == 2 and (code.decode(words[ok]) == messages[ok]).all()


def test_one_word_no_words_and_every_way_to_erase(code):
    (message,), (word,), (errors,) = damaged(code, [9])
    listed, shares = [*word.tolist()[:-1], None], []
    one = code.try_decode(listed, erased=[20], progress=shares.append)
    assert one.ok and (one.messages == message).all() and (one.errors == errors).all() and shares[-1] == 1
    assert not code.try_decode(listed, erased=[20, 21]).ok
    assert (code.decode([listed, [None] * 20 + word.tolist()[20:]]) == message).all()
    assert [part.shape for part in code.try_decode([])] == [(0, code.k), (0,), (0, code.n)]
    assert code.list_decode(listed, 9).tolist() == [message.tolist()] and code.list_decode(word, 8).shape == (0, code.k)


def test_bytes_are_numbered_in_the_whole_input(code):
    messages, words, _ = damaged(code, [9] * 6 + [10])
    sent, data = (b"".join(int(s).to_bytes(code.symbol_bytes, "little") for s in a.flat) for a in (messages, words))
    code._batch = 2
    assert b"".join(code.decode_bytes(data)) == sent
    with pytest.raises(DecodingError) as fault:
        list(code.decode_bytes(data, erased=[22]))
    assert fault.value.word == 6


def test_a_code_with_no_distance_is_refused(service_url):
    body = {"kind": "points", "field": 7, "points": [[1, 2], [3, 4]], "x_degree": 0, "y_degree": 0}
    with Client(service_url) as client:
        for code in (Encoder(**body), client.register(**body)):
            for call in (code.decode, code.try_decode):
                with pytest.raises(InputError, match="designed distance"):
                    call([1, 1])


def test_the_route_and_the_stream(client):
    path, (messages, words, _) = register(client, BODIES["bytes"]), damaged(Encoder(**BODIES["bytes"]), [2, 11])
    rows = [[*word[:-1], None] for word in words.tolist()]
    answer = client.post(f"{path}/decode", json={"words": rows}).json()
    assert answer == {"messages": [messages[0].tolist(), None], "error_positions": [[0, 1], None]}
    lines, ndjson = "\n".join(map(json.dumps, rows)), {"Content-Type": "application/x-ndjson"}
    streamed = client.post(f"{path}/decode-stream?erased=0", content=lines, headers=ndjson).text.splitlines()
    assert list(map(json.loads, streamed)) == [
        {"message": messages[0].tolist(), "error_positions": [1]},
        {"message": None, "error_positions": None},
    ]
    for route, body in [("decode", {"beyond": 1}), ("list-decode", {}), ("list-decode", {"radius": 13})]:
        assert client.post(f"{path}/{route}", json={"words": rows} | body).status_code == 422


def test_a_long_word_leaves_the_service_free(service, client):
    """The helpers are suspended, so the word can have an answer only if the API process itself decodes it."""
    path = register(client, {"kind": "reed-solomon", "field": 65537, "length": 8192, "dimension": 2048})
    word = np.random.default_rng(0).integers(65537, size=8192).tolist()
    body = json.dumps({"words": [word], "radius": 3700}).encode()
    (api,) = children(service, "api")
    with RawRequest(client, f"{path}/list-decode", JSON, length=len(body)) as request:
        with suspended(*api.children(recursive=True)):
            request.send(body)
            for _ in range(20):
                assert client.get("/healthz").is_success
                assert not select.select([request], [], [], 0.01)[0]
        assert request.read_answer().json() == {"lists": [[]]}
