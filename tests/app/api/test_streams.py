"""encode-stream and recover-stream, with the clients that people use."""

import hashlib
import json
import shutil
import subprocess
import threading
import urllib.error
import urllib.request

import numpy as np
import pytest
import requests

from tests.app.support import (
    BINARY,
    NDJSON,
    P31,
    P64,
    P255,
    Code,
    RawRequest,
    assert_problem,
    integers,
    lines,
    metric,
    register,
)
from tests.processes import eventually


@pytest.fixture(scope="module")
def code():
    return Code(20)


@pytest.fixture(scope="module")
def path(client, code):
    return register(client, code.body)


def state(client, headers):
    return client.get(f"/v1/streams/{headers['stream-id']}").json()


@pytest.mark.parametrize("p", [251, P31, P64, P255])
def test_both_formats_in_ragged_pieces_and_back(client, p):
    code = Code(2, p)
    path, messages = register(client, code.body), code.messages(40)
    words = code.codewords(messages)
    holed = [[0, *word[1:3], 0, 0, 0, *word[6:]] for word in words]
    for route, rows, expected in (("encode-stream", messages, words), ("recover-stream?erased=0,3-5", holed, messages)):
        for headers, sent in ((BINARY, code.binary(rows)), (NDJSON, b"\r\n\n" + lines(rows)[:-1])):
            pieces = (sent[i : i + 37] for i in range(0, len(sent), 37))
            answer = client.post(f"{path}/{route}", content=pieces, headers=headers)
            assert answer.headers["content-type"] == headers["content-type"]
            if headers is BINARY:
                assert answer.content == code.binary(expected)
            else:
                assert integers(map(json.loads, answer.text.splitlines())) == expected
            assert state(client, answer.headers).items() >= {"status": "done", "messages": 40, "error": None}.items()


def test_an_empty_stream_has_an_empty_answer(client, path):
    for headers, body in ((BINARY, b""), (NDJSON, b""), (NDJSON, b"\n \n")):
        answer = client.post(f"{path}/encode-stream", content=body, headers=headers)
        assert (answer.status_code, answer.content) == (200, b"")


def test_many_lines_keep_their_order(client, code, path):
    messages = code.messages(997)
    answer = client.post(f"{path}/encode-stream", content=lines(messages) * 30, headers=NDJSON)
    assert list(map(json.loads, answer.text.splitlines())) == code.codewords(messages) * 30


def test_a_codeword_leaves_as_soon_as_its_message_is_in(client, code, path):
    with RawRequest(client, f"{path}/encode-stream", BINARY) as request:
        for number, message in enumerate(code.messages(3)):
            request.send(code.binary([message]))
            assert number or request.read_head() == 200
            assert request.read_chunk() == code.binary([code.codeword(message)])
        eventually(lambda: state(client, request.headers)["messages"] == 3)
        assert state(client, request.headers)["status"] == "running"
        request.send(b"")
        assert request.read_rest() == (b"", True)


def test_a_fault_at_the_start_is_an_ordinary_answer(client, code, path):
    stream, recover = f"{path}/encode-stream", f"{path}/recover-stream"
    assert_problem(client.post(stream, content=b"[1]", headers={"content-type": "image/png"}), 415, "image/png")
    assert_problem(client.post(stream, content=bytes(17), headers=BINARY), 422, "17", "16")
    assert_problem(client.post(stream, content=b"\xff" * 32, headers=BINARY), 422, "message 1", "4294967295")
    assert_problem(client.post(stream, content=b"\n\n[1,2,3,-5.5]\n", headers=NDJSON), 422, "line 3", "-5.5")
    for erased, word in (("12", "12"), ("3-1", "3-1"), ("1,,2", "ranges"), ("0-8", "more than one")):
        assert_problem(client.post(recover, params={"erased": erased}, content=bytes(48), headers=BINARY), 422, word)


def test_a_bad_line_is_named_last_and_the_break_does_not_wait_for_the_body(client, code, path):
    messages = code.messages(2)
    with RawRequest(client, f"{path}/encode-stream", NDJSON) as request:
        request.send(lines(messages) + b"\n[1, 2, oops\n" + lines(messages))
        assert request.read_head() == 200
        data, whole = request.read_rest()
    *words, last = map(json.loads, data.splitlines())
    assert (words, whole) == (code.codewords(messages), False)
    assert "line 4" in last["error"]["detail"]
    assert state(client, request.headers).items() >= {"status": "failed", "messages": 2, "error_status": 422}.items()


@pytest.mark.parametrize(
    ("tail", "named"), [(bytes(5), "5 bytes into message 500001"), (b"\xff" * 20_000_000, "message 500001")], ids=len
)
def test_a_late_fault_delivers_all_before_it_to_a_client_that_sends_first(client, code, path, tail, named):
    messages = code.messages(100)
    with RawRequest(client, f"{path}/encode-stream", BINARY) as request:
        request.send(code.binary(messages) * 5000 + tail)
        request.send(b"")
        assert request.read_head() == 200
        assert request.read_rest() == (code.binary(code.codewords(messages)) * 5000, False)
    assert named in state(client, request.headers)["error"]


def test_a_wrong_word_breaks_a_recover_stream_off(client, code, path):
    messages = code.messages(5)
    words = code.codewords(messages)
    words[3][7] ^= 1
    with RawRequest(client, f"{path}/recover-stream?erased=2", BINARY, length=5 * 48) as request:
        request.send(code.binary(words))
        assert request.read_head() == 200
        assert request.read_rest() == (code.binary(messages[:3]), False)
    assert "word 4: no codeword fits" in state(client, request.headers)["error"]


def test_thousands_of_scattered_places_fit(client):
    path = register(client, {"kind": "reed-muller", "field": 127, "degree": 2})
    word = np.array(client.post(f"{path}/encode", json={"messages": [[1, 2, 3, 4, 5, 6]]}).json()["codewords"][0], "u1")
    word[::2] = 255
    url = f"{path}/recover-stream?erased=" + ",".join(map(str, range(0, len(word), 2)))
    assert client.post(url, content=word.tobytes(), headers=BINARY).content == bytes([1, 2, 3, 4, 5, 6])


def test_requests_and_urllib_get_large_answers_and_refusals(service_url, code, path):
    messages, url = code.messages(100), f"{service_url}{path}/encode-stream"
    sent, expected = code.binary(messages) * 10_000, code.binary(code.codewords(messages)) * 10_000
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with requests.Session() as session:
        session.trust_env = False
        assert session.post(url, sent, headers=BINARY).content == expected
    assert opener.open(urllib.request.Request(url, sent, BINARY)).read() == expected
    with pytest.raises(urllib.error.HTTPError, match="422") as refusal:
        opener.open(urllib.request.Request(url, b"\xff" * 16 + sent, BINARY))
    assert "message 1" in json.load(refusal.value)["detail"]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
def test_200_megabytes_come_back_right_to_curl_and_httpx_in_little_memory(service, client, tmp_path):
    code = Code(21, length=20, side=4)
    path, messages = register(client, code.body), code.messages(625)
    sent, block, expected = tmp_path / "messages", code.binary(code.codewords(messages)), hashlib.sha256()
    sent.write_bytes(code.binary(messages) * 5000)
    for _ in range(5000):
        expected.update(block)
    readings, done = [service.memory()], threading.Event()

    def measure():
        while not done.wait(0.1):
            readings.append(service.memory())

    meter = threading.Thread(target=measure)
    meter.start()
    try:
        curl = ["curl", "-sS", "--noproxy", "*", "-H", "Content-Type: application/octet-stream"]
        url = f"{service.url}{path}/encode-stream"
        with subprocess.Popen([*curl, "--data-binary", f"@{sent}", url], stdout=subprocess.PIPE) as process:
            assert hashlib.file_digest(process.stdout, "sha256").digest() == expected.digest()
        assert process.returncode == 0
        received = hashlib.sha256()
        with sent.open("rb") as file, client.stream("POST", url, content=file, headers=BINARY) as answer:
            for piece in answer.iter_raw():
                received.update(piece)
        assert received.digest() == expected.digest()
    finally:
        done.set()
        meter.join()
        sent.unlink()
    assert max(readings) - readings[0] < 200 * 2**20
    eventually(lambda: metric(client, "planecode_spool_bytes") == 0)


@pytest.mark.parametrize("byteorder", ["little", "big"])
def test_large_prime_on_roots_of_unity(client, byteorder):
    """Its bytes take a way of their own, which leaves faults to the general one."""
    p, axis = 2**64 * 25 + 1, {"roots_of_unity": 32, "bit_reversed": True}
    body = {"kind": "product", "field": str(p), "xs": axis, "ys": axis, "x_degree": 15, "y_degree": 15}
    path, messages = register(client, body), [[p - 1 - i * j for i in range(256)] for j in range(3)]
    assert "number-theoretic" in client.get(path).json()["reason"]
    words = integers(client.post(f"{path}/encode", json={"messages": messages}).json()["codewords"])
    sent, expected = (b"".join(s.to_bytes(9, byteorder) for row in rows for s in row) for rows in (messages, words))
    route = f"{path}/encode-stream?byteorder={byteorder}"
    assert client.post(route, content=sent, headers=BINARY).content == expected
    refused = client.post(route, content=p.to_bytes(9, byteorder) + sent[9:], headers=BINARY)
    assert refused.status_code == 422 and "message 1 has" in refused.json()["detail"]

    body = {"kind": "reed-solomon", "field": str(p), "xs": axis, "dimension": 16, "systematic": True}
    path, query = register(client, body), {"byteorder": byteorder, "erased": "4-15"}
    words = client.post(f"{path}/encode-stream?byteorder={byteorder}", content=sent, headers=BINARY).content
    assert client.post(f"{path}/recover-stream", params=query, content=words, headers=BINARY).content == sent
    refused = client.post(f"{path}/recover-stream", params=query, content=bytes(9) + words[9:], headers=BINARY)
    assert refused.status_code == 422 and "no codeword fits" in refused.json()["detail"]


def test_every_erased_counts_and_a_misspelt_one_is_refused(client):
    path = register(client, {"kind": "reed-solomon", "field": 16, "length": 15, "dimension": 3})
    near_zero, mask = bytes([0] * 12 + [8, 9, 0]), [True] * 12 + [False] * 3  # the end of the codeword of 1, 2, 3

    def post(route, **query):
        return client.post(f"{path}/{route}-stream", params=query, content=near_zero, headers=BINARY)

    for erased in (["0-10", 11], list(range(12)), mask, list(map(int, mask)), ["1," * 11 + "0,0,0,0", 11]):
        assert [post(route, erased=erased).content for route in ("decode", "recover")] == [b"\1\2\3"] * 2
    assert_problem(post("decode", erasures="0-11"), 422, "'erasures'", "erased")
    assert post("recover", erased="0-11", note="as released").content == b"\1\2\3"
