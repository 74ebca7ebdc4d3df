"""Any file through the streams, and what a stream tells of its damage and of its parameters."""

import json
import random
import re
import shutil
import subprocess
from pathlib import Path

import pytest
import yaml

from planecode import Encoder
from tests.app.support import BINARY, JSON, NDJSON, Code, RawRequest, assert_problem, log_lines, metric, register
from tests.processes import eventually

RS = {"kind": "reed-solomon", "field": 256, "length": 255, "dimension": 223, "systematic": True}
COUNTERS = ("corrected_symbols", "failed_words", "failed_streams")


@pytest.fixture(scope="module")
def path(client):
    return register(client, RS)


def state(client, headers):
    return client.get(f"/v1/streams/{headers['stream-id']}").json()


def counters(client):
    return [metric(client, f"planecode_{name}_total") for name in COUNTERS]


def growth(client, before):
    return [now - then for now, then in zip(counters(client), before, strict=True)]


@pytest.mark.skipif(not shutil.which("curl"), reason="needs curl")
@pytest.mark.parametrize("size", [0, 1, 223, 5_000_001])
def test_a_file_of_any_length_comes_back_to_curl_after_damage(client, service_url, path, size):
    def curl(route, data):
        options = ["-sS", "--fail", "--noproxy", "*", "-H", "Content-Type: application/octet-stream"]
        command = ["curl", *options, "--data-binary", "@-", f"{service_url}{path}/{route}?pad=true"]
        return subprocess.run(command, input=data, capture_output=True, check=True).stdout

    data = random.Random(size).randbytes(size)
    coded = bytearray(curl("encode-stream", data))
    assert coded == b"".join(Encoder(**RS).encode_bytes(data, pad=True))
    for place in (damaged := range(0, len(coded), 97)):
        coded[place] ^= 0x55
    before = counters(client)
    assert curl("decode-stream", coded) == data
    assert growth(client, before) == [len(damaged), 0, 0]


@pytest.mark.parametrize("query", ["pack=true", "pack=true&byteorder=big", "pad=true&byteorder=big"])
def test_the_service_frames_a_file_as_the_library_does(client, query):
    body = {"kind": "reed-solomon", "field": 65521, "length": 9, "dimension": 5}
    path = register(client, body)
    data = bytes(random.Random(1).choices(range(255), k=40_001))
    options = {"pad": True, "pack": "pack" in query, "byteorder": "big" if "big" in query else "little"}
    pieces = (data[start : start + 20_011] for start in range(0, len(data), 20_011))
    coded = client.post(f"{path}/encode-stream?{query}", content=pieces, headers=BINARY).content
    assert coded == b"".join(Encoder(**body).encode_bytes(data, **options))
    assert client.post(f"{path}/recover-stream?{query}&erased=1-4", content=coded, headers=BINARY).content == data
    assert client.post(f"{path}/decode-stream?{query}", content=b"\xff\xff" + coded[2:], headers=BINARY).content == data


def test_a_zeroed_sector_ends_the_stream_as_a_fault(client, service, path):
    coded = bytearray(client.post(f"{path}/encode-stream?pad=true", content=b"ab" * 9000, headers=BINARY).content)
    coded[2550 : 2550 + 4080] = bytes(4080)
    before = counters(client)
    refusals = metric(client, "planecode_requests_total", route="decode_stream", status="422")
    with RawRequest(client, f"{path}/decode-stream?pad=true", BINARY, len(coded)) as request:
        request.send(coded)
        assert request.read_head() == 200 and not request.read_rest()[1]
    ended = state(client, request.headers)
    assert (ended["status"], ended["error_status"]) == ("failed", 422) and "damaged" in ended["error"]
    assert growth(client, before) == [0, 0, 1]
    assert log_lines(service, "stream ended", stream=ended["id"], level="warning")
    eventually(lambda: metric(client, "planecode_requests_total", route="decode_stream", status="422") > refusals)


def test_corrected_symbols_and_failed_words_are_counted_on_every_route(client, service, path):
    words = [[1, 2, 3] + [0] * 252, list(random.Random(2).randbytes(255)), [7] + [0] * 254]
    before = counters(client)
    client.post(f"{path}/decode", json={"words": words})
    assert growth(client, before) == [4, 1, 0]
    answer = client.post(f"{path}/decode-stream", content="\n".join(map(json.dumps, words)), headers=NDJSON)
    assert state(client, answer.headers).items() >= {"messages": 3, "corrected": 4, "failed": 1}.items()
    assert log_lines(service, stream=answer.headers["stream-id"], level="warning", corrected=4, failed=1)
    with RawRequest(client, f"{path}/decode-stream", BINARY, 3 * 255) as request:
        request.send(b"".join(map(bytes, words)))
        assert request.read_head() == 200 and request.read_rest() == (bytes(223), False)
    assert state(client, request.headers).items() >= {"messages": 1, "corrected": 3, "failed": 1}.items()
    assert_problem(client.post(f"{path}/decode-stream", content=bytes(words[1]), headers=BINARY), 422, "word 1")
    assert growth(client, before) == [11, 4, 2]


def test_what_cannot_be_padded_says_what_to_do(client, path):
    assert_problem(client.post(f"{path}/encode-stream", content=b"abc", headers=BINARY), 422, "pad=true")
    assert_problem(client.post(f"{path}/encode-stream?pad=true", content=b"[]", headers=NDJSON), 422, "octet-stream")
    assert_problem(client.post(f"{path}/decode-stream?pad=true", content=b"", headers=BINARY), 422, "padded")
    small = register(client, {"kind": "reed-solomon", "field": 16, "length": 15, "dimension": 3})
    assert_problem(client.post(f"{small}/encode-stream?pad=true", content=b"abc", headers=BINARY), 422, "pack=true")


@pytest.mark.parametrize(("route", "size"), [("encode-stream", 223), ("recover-stream", 255)])
def test_an_ignored_parameter_is_named(client, service, path, route, size):
    answer = client.post(f"{path}/{route}?byte_order=big&a%0Ab=1", content=bytes(size), headers=BINARY)
    assert answer.status_code == 200 and answer.headers["planecode-ignored"] == "a%0Ab, byte_order"
    assert state(client, answer.headers)["ignored"] == ["a%0Ab", "byte_order"]
    assert log_lines(
        service, level="warning", ignored=["a%0Ab", "byte_order"], request_id=answer.headers["x-request-id"]
    )
    assert "planecode-ignored" not in client.post(f"{path}/{route}", content=bytes(size), headers=BINARY).headers


@pytest.mark.parametrize("headers", [BINARY, NDJSON])
def test_an_empty_decode_stream_needs_a_distance_too(client, path, headers):
    assert client.post(f"{path}/decode-stream", content=b"", headers=headers).status_code == 200
    without = register(client, Code(20).body)
    assert_problem(client.post(f"{without}/decode-stream", content=b"", headers=headers), 422, "distance")


def test_a_member_may_not_have_two_values(client, path):
    def post(url, text):
        return client.post(url, content=text, headers=JSON)

    start = '{"kind": "reed-solomon", "length": 15, "dimension": 3, '
    assert_problem(post("/v1/encoders", start + '"field": 16, "dimension": 4}'), 422, "'dimension' twice", "3", "4")
    assert_problem(post("/v1/encoders", start + '"field": {"order": 16, "order": 32}}'), 422, "'order' twice")
    assert_problem(post("/v1/encoders", start + f'"field": {2**89 - 1}, "f\\u0069eld": 17}}'), 422, "'field' twice")
    assert_problem(post(f"{path}/decode", '{"words": [], "beyond": true, "beyond": false}'), 422, "'beyond' twice")
    assert post("/v1/encoders", start + '"field": 16, "dimension": 3}').is_success


def test_the_alert_rules_name_metrics_that_exist(client, path):
    rules = yaml.safe_load((Path(__file__).parents[3] / "deploy/alerts.yml").read_text())["groups"][0]["rules"]
    named = {name for rule in rules for name in re.findall(r"planecode_\w+", rule["expr"])}
    assert named and named <= set(re.findall(r"^planecode_\w+", client.get("/metrics").text, re.M))
