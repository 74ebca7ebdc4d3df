"""The less usual ways to speak HTTP."""

import json
import socket
from contextlib import suppress

import pytest

from tests.app.support import (
    JSON,
    NDJSON,
    Code,
    RawRequest,
    assert_problem,
    lines,
    long_request,
    register,
    working_helpers,
)
from tests.processes import eventually, is_alive

H2C = {"connection": "Upgrade, HTTP2-Settings", "upgrade": "h2c", "http2-settings": "AAMAAABk"}


@pytest.fixture(scope="module")
def code():
    return Code(90)


@pytest.fixture(scope="module")
def path(client, code):
    return register(client, code.body)


def all_answers(service, sent):
    """The time-out tells a connection that was closed from one that was kept alive, which ends after 30 s."""
    with socket.create_connection(("127.0.0.1", service.port), timeout=28) as link, link.makefile("rb") as reader:
        link.sendall(sent)
        return reader.read()


def test_an_offer_to_upgrade_is_declined_and_the_body_is_kept(client, code, path):
    messages = code.messages(3)
    for content in (lines(messages), iter([lines(messages)])):
        answer = client.post(f"{path}/encode-stream", content=content, headers=NDJSON | H2C)
        assert list(map(json.loads, answer.text.splitlines())) == code.codewords(messages)
    answer = client.post(f"{path}/encode", json={"messages": messages}, headers=H2C)
    assert answer.json() == {"codewords": code.codewords(messages)}


def test_connect_is_refused(service):
    assert all_answers(service, b"CONNECT / HTTP/1.1\r\n\r\n").startswith(b"HTTP/1.1 400")


def test_http_1_0_has_every_route_but_the_streams(service, path):
    def post(route, media, body):
        head = f"POST {path}/{route} HTTP/1.0\r\ncontent-type: {media}\r\ncontent-length: {len(body)}\r\n\r\n"
        return all_answers(service, head.encode() + body)

    assert post("encode", "application/json", b'{"messages": []}').endswith(b'{"codewords":[]}')
    answer = post("encode-stream", "application/x-ndjson", b"[0,0,0,0]\n")
    assert answer.startswith(b"HTTP/1.1 400") and b"needs HTTP/1.1" in answer


def test_a_client_that_expects_100_gets_it_unless_it_is_refused(client, code, path):
    expect = NDJSON | {"expect": "100-continue"}
    with RawRequest(client, f"{path}/encode-stream", expect, length=10) as request:
        assert request.read_head() == 100
        request.send(b"[0,0,0,0]\n")
        assert request.read_head() == 200 and request.read_rest()[1]
    with RawRequest(client, "/v1/encoders/unknown/encode-stream", expect, length=10) as request:
        assert_problem(request.read_answer(), 404)


def test_pipelined_requests_get_the_first_answer_and_a_closed_connection(service):
    answers = all_answers(service, b"GET /healthz HTTP/1.1\r\n\r\n" * 100)
    assert answers.count(b"HTTP/1.1 ") == 1 and b"connection: close" in answers and answers.endswith(b'"ok"}')


def test_a_pipelining_client_that_leaves_stops_its_work(service, client):
    url, body = long_request(client)
    with RawRequest(client, url, JSON, length=len(body)) as request:
        request.send(body + b"GET /healthz HTTP/1.1\r\n\r\n")
        (helper,) = working_helpers(service, 1)
        helper.suspend()
    eventually(lambda: not is_alive(helper), 50)  # at 60 s the client would be dropped as stalled


def test_trailers_have_a_size_limit(client, path):
    with RawRequest(client, f"{path}/encode", JSON) as request:
        with suppress(ConnectionError):
            request.socket.sendall(b"0\r\n" + b"a: b\r\n" * 100_000)
        assert_problem(request.read_answer(), 413, "headers")
