"""What only the client does. Faults that a sound service never shows come from a scripted server on a real socket."""

import gc
import json
import subprocess
import sys
import threading
import time
import weakref
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from planecode import Client, InputError, NotFoundError, ServiceError
from tests.processes import free_port

READY = {
    "id": "e1",
    "kind": "points",
    "status": "ready",
    "progress": 1.0,
    "field": {"order": 7, "characteristic": 7, "degree": 1, "modulus": None},
    "length": 3,
    "message_length": 2,
    "symbol_bytes": 1,
}


def answer(status, body, **headers):
    data = body if isinstance(body, bytes) else json.dumps(body).encode()
    fields = {"Content-Length": len(data), "Connection": "close"} | {k.replace("_", "-"): v for k, v in headers.items()}
    if isinstance(body, dict) and status >= 400:
        fields["Content-Type"] = "application/problem+json"
    return f"HTTP/1.1 {status} X\r\n{''.join(f'{k}: {v}{CRLF}' for k, v in fields.items())}\r\n".encode() + data


CRLF = "\r\n"
BROKEN_OFF = b"HTTP/1.1 200 OK\r\nStream-Id: s1\r\nTransfer-Encoding: chunked\r\n\r\n3\r\n\1\2\3\r\n"


class Scripted(BaseHTTPRequestHandler):
    def do_GET(self):
        self.rfile.read(int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((time.monotonic(), self.path, self.headers))
        self.wfile.write(self.server.answers.pop(0))

    do_POST = do_GET


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Scripted) as running:
        running.requests, running.url = [], f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=(0.01,)).start()
        yield running
        running.shutdown()


def test_a_busy_service_is_asked_again_when_it_says(server):
    server.answers = [answer(503, {}, Retry_After=1), answer(429, {}, Retry_After=0), answer(200, READY)]
    assert Client(server.url).describe("e1") == READY
    assert server.requests[1][0] - server.requests[0][0] >= 1


def test_retries_end_with_the_detail(server):
    server.answers = [answer(503, {"detail": "Redis is full"}, Retry_After=5)]
    with pytest.raises(ServiceError, match=r"^Redis is full$") as raised:
        Client(server.url, retry_seconds=2).describe("e1")
    assert raised.value.status == 503


def test_a_dropped_connection_is_tried_once_more(server):
    server.answers = [b"", answer(200, READY), b"", b""]
    client = Client(server.url)
    assert client.describe("e1") == READY
    with pytest.raises(ServiceError, match="no answer"):
        client.describe("e1")


@pytest.mark.parametrize(
    ("answers", "kind", "cause"),
    [
        ([BROKEN_OFF, answer(200, {"error": "message 2 is bad", "error_status": 422})], InputError, "message 2 is bad"),
        ([BROKEN_OFF, answer(404, {})], ServiceError, "broke off"),
        ([answer(200, b"\1\2\3")], ServiceError, "3 bytes came back, not 6"),
    ],
)
def test_a_stream_that_breaks_off_raises(server, answers, kind, cause):
    server.answers = [answer(200, READY), *answers]
    with pytest.raises(kind, match=cause):
        list(Client(server.url).encoder("e1").encode_stream([[1, 2], [3, 4]]))


def test_waiting_reports_progress_and_a_failure(server):
    running = READY | {"status": "running", "progress": 0.5}
    failed = READY | {"status": "failed", "error": "too few points"}
    server.answers = [answer(200, state) for state in (running, READY, running, failed, running)]
    client, shares = Client(server.url), []
    assert client.encoder("e1", progress=shares.append).n == 3 and shares == [0.5, 1.0]
    with pytest.raises(ServiceError, match="failed: too few points"):
        client.encoder("e1")
    with pytest.raises(ServiceError, match="still running after 0 s"):
        client.encoder("e1", timeout=0)


def test_every_page_is_listed_with_the_key_from_the_environment(server, monkeypatch):
    monkeypatch.setenv("PLANECODE_URL", server.url)
    monkeypatch.setenv("PLANECODE_API_KEY", "sesame")
    server.answers = [answer(200, {"encoders": [1], "next": "c"}), answer(200, {"encoders": [2], "next": None})]
    assert list(Client().encoders()) == [1, 2]
    _, path, headers = server.requests[1]
    assert path == "/v1/encoders?cursor=c" and headers["Authorization"] == "Bearer sesame"


@pytest.mark.parametrize(("status", "cause"), [(200, "no Planecode service"), (502, "answered 502")])
def test_an_answer_from_something_else(server, status, cause):
    server.answers = [answer(status, b"<html>")]
    with pytest.raises(ServiceError, match=cause):
        Client(server.url).describe("e1")


def test_another_program_s_404_is_no_missing_encoder(server):
    server.answers = [answer(404, b'{"detail": "Not Found"}')]
    with pytest.raises(ServiceError, match="not as Planecode does") as raised:
        Client(server.url).describe("e1")
    assert not isinstance(raised.value, NotFoundError)


def test_a_request_under_way_does_not_hold_up_the_exit():
    script = "import time; from planecode.app.client import encoder as c; c._in_background(lambda: time.sleep(600))"
    subprocess.run([sys.executable, "-c", script], check=True, timeout=60)


def test_an_answer_is_freed_without_a_garbage_collection(server):
    server.answers = [answer(200, READY)]
    gc.disable()
    try:
        received = weakref.ref(Client(server.url)._transport.send("GET", "/"))
        assert received() is None
    finally:
        gc.enable()


def test_no_secret_is_in_an_error():
    url = f"http://me:sesame@127.0.0.1:{free_port()}"
    with pytest.raises(ServiceError, match=r"cannot reach http://127"):
        Client(url).describe("e1")
    with pytest.raises(InputError, match=r"^the API key holds a character that no HTTP header can carry$"):
        Client(url, api_key="ses\name")


def test_register_list_and_delete(service_url):
    with Client(service_url) as client:
        id = client.register("reed-muller", field=11, degree=3).id
        assert id in [description["id"] for description in client.encoders()]
        client.delete(id)
        for missing in (id, "../streams"):
            with pytest.raises(NotFoundError):
                client.describe(missing)
