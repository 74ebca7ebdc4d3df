"""Each limit refuses, names its setting, and leaves the service as it was."""

import json
import resource
import select
import socket
import sys
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack

import pytest

from tests.app.support import (
    BINARY,
    JSON,
    NDJSON,
    Code,
    RawRequest,
    assert_problem,
    connect,
    freeze_job,
    lines,
    long_code,
    metric,
    register,
)
from tests.processes import PATIENCE_SECONDS, Service, eventually


@pytest.fixture(scope="module")
def code():
    return Code(30)


@pytest.fixture(scope="module")
def path(strict, code):
    return register(strict, code.body)


@pytest.mark.parametrize(
    ("members", "setting"),
    [
        ({"points": [[[[[[1]]]]]]}, "MAX_JSON_DEPTH"),
        ({"x_degree": 10**100}, "MAX_DIGITS"),
        ({"x_degree": "1" * 101}, "MAX_DIGITS"),
        ({"field": "2^300"}, "MAX_FIELD_BITS"),
        ({"points": [[1, 2]] * 2001}, "MAX_POINTS"),
        ({"x_degree": 99, "y_degree": 99}, "MAX_MONOMIALS"),
        ({"points": [[1, 2]] * 70_000}, "MAX_BODY_BYTES"),
    ],
)
def test_limits_of_a_registration(strict, code, members, setting):
    assert_problem(strict.post("/v1/encoders", json=code.body | members), 413, "limit", f"PLANECODE_{setting}")


def test_limits_of_a_request(strict, code, path):
    for count, setting in ((12_501, "MAX_BATCH_SYMBOLS"), (8000, "MAX_ANSWER_BYTES")):
        assert_problem(strict.post(f"{path}/encode", json={"messages": [[0] * 4] * count}), 413, setting)
    assert_problem(strict.post(f"{path}/encode", content=iter([b" " * 400_001]), headers=JSON), 413, "MAX_BODY_BYTES")
    for ending in (b"", b"\n"):
        answer = strict.post(f"{path}/encode-stream", content=b"[0,0,0,0]" + b" " * 1000 + ending, headers=NDJSON)
        assert_problem(answer, 413, "line 1", "MAX_LINE_BYTES")
    code.assert_encodes(strict, path)


def test_a_stated_length_is_refused_before_the_body_is_sent(strict):
    with RawRequest(strict, "/v1/encoders", JSON, length=2**40) as request:
        assert_problem(request.read_answer(), 413, "MAX_BODY_BYTES")


def test_a_head_has_a_size_limit(strict):
    for path, headers in ((f"/v1/encoders?{'x' * 66_000}", {}), ("/v1/encoders", {"x": "y" * 140_000})):
        with socket.create_connection((strict.base_url.host, strict.base_url.port)) as link:
            head = f"GET {path} HTTP/1.1\r\n" + "".join(f"{name}: {value}" for name, value in headers.items())
            link.sendall(head.encode() + (b"" if headers else b"\r\n"))
            assert link.recv(12) == b"HTTP/1.1 413"


def test_a_full_spool_ends_the_stream_after_all_that_fitted(strict, code, path):
    messages = code.messages(100)
    with RawRequest(strict, f"{path}/encode-stream", BINARY, length=32_000_000) as request:
        request.send(code.binary(messages) * 20_000)
        assert request.read_head() == 200
        data, whole = request.read_rest()
    state = strict.get(f"/v1/streams/{request.headers['stream-id']}").json()
    assert not whole and state["error_status"] == 413 and "PLANECODE_MAX_SPOOL_BYTES" in state["error"]
    assert data == (code.binary(code.codewords(messages)) * 20_000)[: 48 * state["messages"]]


def test_concurrent_streams(strict, code, path):
    eventually(lambda: metric(strict, "planecode_streams") == 0)
    with ExitStack() as stack:
        for _ in range(3):
            request = stack.enter_context(RawRequest(strict, f"{path}/encode-stream", NDJSON))
            request.send(lines(code.messages(1)))
            assert request.read_head() == 200
        assert_problem(strict.post(f"{path}/encode-stream", headers=NDJSON), 429, "PLANECODE_MAX_CLIENT_STREAMS")
        assert strict.post(f"{path}/encode-stream", headers=NDJSON | {"x-forwarded-for": "127.0.0.2"}).is_success
    eventually(lambda: strict.post(f"{path}/encode-stream", headers=NDJSON).is_success)


@pytest.mark.parametrize(("addresses", "setting"), [([1] * 4, "MAX_CLIENT_BUFFERED"), (range(1, 6), "MAX_BUFFERED")])
def test_bodies_in_memory_are_bounded_and_small_requests_pass(strict, code, path, addresses, setting):
    padded = b'{"messages": []}' + b" " * 300_000
    with ExitStack() as stack:
        senders = [JSON | {"x-forwarded-for": f"127.0.0.{address}"} for address in addresses]
        requests = [stack.enter_context(RawRequest(strict, f"{path}/encode", headers)) for headers in senders]
        for request in requests:
            request.send(b" " * 390_000)
        refused = select.select(requests, [], [], PATIENCE_SECONDS)[0][0]
        assert_problem(refused.read_answer(), 429, f"PLANECODE_{setting}_BYTES")
        code.assert_encodes(strict, path)
        if "CLIENT" in setting:
            assert strict.post(f"{path}/encode", content=padded, headers={"x-forwarded-for": "127.0.0.2"}).is_success
    eventually(lambda: strict.post(f"{path}/encode", content=padded).is_success)


def test_queue_length_and_waiting_requests(strict_service, strict):
    first = register(strict, long_code(31).body, wait=0)
    freeze_job([strict_service], first)
    second = register(strict, long_code(32).body, wait=0)
    assert_problem(strict.post("/v1/encoders", json=long_code(33).body), 429, "PLANECODE_MAX_QUEUED_JOBS")
    register(strict, Code(34).body)  # a long job on the only worker, and a full queue of them, delay no tiny one
    with ThreadPoolExecutor(5) as pool:
        answers = [pool.submit(strict.get, second, params={"wait": 100}) for _ in range(5)]
        assert_problem(next(as_completed(answers)).result(), 429, "MAX_CLIENT_WAITING_REQUESTS")
        assert [strict.delete(path).status_code for path in (second, first)] == [204, 204]


def test_the_plan_cache_is_bounded(strict):
    codes = [Code(seed) for seed in range(35, 40)]
    paths = [register(strict, code.body) for code in codes]
    for code, path in [*zip(codes, paths, strict=True)] * 2:
        code.assert_encodes(strict, path)
        assert 0 < metric(strict, "planecode_cache_bytes") <= 200_000


def test_the_defaults_admit_a_million_point_code(client):
    path = register(client, {"kind": "reed-muller", "field": 1021, "degree": 1})
    answer = client.post(f"{path}/encode-stream", content=bytes([0, 0, 1, 0, 0, 0]), headers=BINARY)
    assert answer.content == b"".join(x.to_bytes(2, "little") for x in range(1021)) * 1021
    client.delete(path)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_refusals_come_before_the_memory_is_taken(tmp_path):
    limits = {"max_precompute_bytes": 10**9, "max_precompute_seconds": 100, "max_points": 2**21}
    with Service(tmp_path, **limits) as service, connect(service.url) as client:
        code = Code(40, length=2000)
        path = register(client, code.body)
        code.assert_encodes(client, path)
        for process in service.family():
            cap = process.memory_info().vms + 400 * 2**20
            process.rlimit(resource.RLIMIT_AS, (cap, cap))
        million = {"kind": "reed-muller", "field": 1021, "degree": 1000}
        many_points = json.dumps(code.body | {"points": None}).replace("null", "[" + "[1,2]," * 8_000_000 + "[1,2]]")
        for url, body, setting in [
            ("/v1/encoders", json.dumps({"kind": "reed-muller", "field": 2**20, "degree": 1}), "MAX_POINTS"),
            ("/v1/encoders", json.dumps(code.body | {"x_degree": 2**20, "y_degree": 2**20}), "MAX_MONOMIALS"),
            ("/v1/encoders", json.dumps(code.body | {"field": "2^1000000000000"}), "MAX_FIELD_BITS"),
            ("/v1/encoders", json.dumps(million | {"strategy": "shear"}), "MAX_PRECOMPUTE_"),
            ("/v1/encoders", many_points, "MAX_POINTS"),
            ("/v1/encoders", '{"kind": "modular", "M": [' + "1," * 25_000_000 + "1]}", "MAX_POINTS"),
            ("/v1/encoders", '{"reshaping_sequence": [' + "1," * 25_000_000 + "1]}", "MAX_SEQUENCE_LENGTH"),
            ("/v1/encoders", '{"field": {"modulus": [' + "1," * 25_000_000 + "1]}}", "MAX_FIELD_BITS"),
            ("/v1/encoders", '{"equation": [' + "[]," * 15_000_000 + "[1]]}", "MAX_POINTS"),
            ("/v1/encoders", "[" * 20_000_000, "MAX_JSON_DEPTH"),
            (f"{path}/encode", json.dumps({"messages": [[0] * 4] * 200_000}), "MAX_ANSWER_BYTES"),
        ]:
            assert_problem(client.post(url, content=body, headers=JSON), 413, f"PLANECODE_{setting}")
        within_limits = '{"equation": [[' + "1," * 30_000_000 + "1]]}"
        assert_problem(client.post("/v1/encoders", content=within_limits, headers=JSON), 503, "memory")
        code.assert_encodes(client, path)
