"""The shipped configurations, with curl, `Client` and the commands, in front of a service that has a path prefix."""

import re
import subprocess
import tempfile
from urllib.parse import urljoin

import httpx
import numpy as np
import pytest

from planecode import Client
from tests.app.support import BINARY, NDJSON, Code, RawRequest, assert_problem, connect, lines, log_lines, register
from tests.processes import PATIENCE_SECONDS, PLANECODE, Service, eventually
from tests.proxies import HAProxy, Nginx, program

PREFIX, KEY, SPOOL_BYTES = "/tools/planecode", "key-31c9", 60_000_000
HALF = {"planecode-duplex": "half"}
CODE = Code(1400, length=6)


@pytest.fixture(scope="module")
def origin(tmp_path_factory):
    settings = {"path_prefix": f"{PREFIX}/", "api_key": KEY, "max_spool_bytes": SPOOL_BYTES}
    with Service(tmp_path_factory.mktemp("origin"), **settings) as service:
        with connect(service.url, KEY) as client:
            service.path = register(client, CODE.body)
        yield service


@pytest.fixture(scope="module")
def nginx(origin, tmp_path_factory):
    with Nginx(tmp_path_factory.mktemp("nginx"), origin) as proxy:
        yield proxy


@pytest.fixture(scope="module")
def haproxy(origin, tmp_path_factory):
    with HAProxy(tmp_path_factory.mktemp("haproxy"), origin) as proxy:
        yield proxy


@pytest.fixture(params=["nginx", "haproxy"])
def proxy(request):
    return request.getfixturevalue(request.param)


def repeated(size):
    """About so many bytes of messages, and their codewords."""
    messages = CODE.messages(125)
    return CODE.binary(messages) * (size // 2000), CODE.binary(CODE.codewords(messages)) * (size // 2000)


def curl(url, body, *options):
    command = [program("curl"), "-sS", "--noproxy", "*", "--max-time", "100", "-X", "POST", "-T", "-", *options]
    command += ["-H", f"Authorization: Bearer {KEY}", "-H", "Content-Type: application/octet-stream", url]
    with tempfile.TemporaryFile() as file:  # a pipe is too slow for the body ever to block
        file.write(body)
        file.seek(0)
        return subprocess.run(command, stdin=file, capture_output=True)


def test_curl_gets_the_whole_of_a_long_stream(origin, proxy):
    messages, codewords = repeated(50_000_000)
    done = curl(f"{proxy.url}{origin.path}/encode-stream", messages, "--fail")
    assert (done.returncode, done.stdout == codewords) == (0, True), done.stderr


def test_a_fault_in_mid_stream_breaks_the_answer_off(origin, proxy):
    messages, codewords = repeated(2_000_000)
    done = curl(f"{proxy.url}{origin.path}/encode-stream", messages + b"\xff" * 16)
    assert done.returncode != 0 and done.stdout and codewords.startswith(done.stdout)


def test_the_client_and_the_commands_work(origin, proxy, tmp_path):
    (messages, codewords), url, encoder = repeated(20_000_000), proxy.url + PREFIX, origin.path.rpartition("/")[2]
    with Client(url, api_key=KEY) as client:
        found = client.encoder(encoder).encode(np.frombuffer(messages, "<u4").reshape(-1, 4))
    assert found.astype("<u4").tobytes() == codewords
    (tmp_path / "in.bin").write_bytes(messages)
    command = [*PLANECODE, "encode", encoder, tmp_path / "in.bin", "--binary", "-o", tmp_path / "out.bin", "--url", url]
    subprocess.run(command, env=origin.environment, check=True)
    assert (tmp_path / "out.bin").read_bytes() == codewords


def test_large_bodies_and_long_urls_pass(origin, proxy):
    messages = CODE.messages(1)
    with connect(proxy.url, KEY) as client:
        answer = client.post(f"{origin.path}/encode", json={"messages": messages * 40_000})
        assert answer.json()["codewords"] == CODE.codewords(messages) * 40_000
        url = f"{origin.path}/recover-stream?erased={','.join(['0'] * 32_000)}"
        assert client.post(url, content=lines(CODE.codewords(messages)), headers=NDJSON).json() == messages[0]


def test_a_client_cannot_choose_its_address(origin, proxy):
    transport = httpx.HTTPTransport(local_address="127.0.0.9", verify=False)
    with httpx.Client(transport=transport) as client:
        answer = client.get(f"{proxy.url}/docs", headers={"x-forwarded-for": "192.0.2.7"})
    (line,) = eventually(lambda: log_lines(origin, "request", request_id=answer.headers["x-request-id"]))
    assert line["client"] == "127.0.0.9"


def test_behind_nginx_the_spool_limit_is_named(origin, nginx):
    messages, _ = repeated(SPOOL_BYTES + 10_000_000)
    url = f"{nginx.url}{origin.path}/encode-stream"
    assert b'"status": 413' in (answer := curl(url, messages).stdout) and b"PLANECODE_MAX_SPOOL_BYTES" in answer
    with connect(nginx.url, KEY) as client:
        assert_problem(client.post(url, content=messages, headers=BINARY), 413, "PLANECODE_MAX_SPOOL_BYTES")


def test_nginx_refuses_a_stream_whose_end_it_could_not_show(origin, nginx, tmp_path):
    url = f"{nginx.url}{origin.path}/encode-stream"
    command = [program("curl"), "-si", "--noproxy", "*", "--http1.0", "--data", "", url]
    assert b" 505 " in subprocess.run(command, capture_output=True).stdout


def test_behind_haproxy_a_stream_is_prompt_and_has_no_limit(origin, haproxy):
    with connect(haproxy.url, KEY) as client, RawRequest(client, f"{origin.path}/encode-stream", NDJSON) as request:
        request.send(b"[1,0,0,0]\n")
        assert request.read_head() == 200 and request.read_chunk() == b"[1,1,1,1,1,1]\n"
    messages, codewords = repeated(SPOOL_BYTES + 20_000_000)
    assert curl(f"{haproxy.url}{origin.path}/encode-stream", messages).stdout == codewords


def test_half_duplex_holds_the_answer_until_the_request_ends(origin):
    with connect(origin.url, KEY) as client:
        with RawRequest(client, f"{origin.path}/encode-stream", NDJSON | HALF) as request:
            request.send(b"[1,0,0,0]\n")
            request.socket.settimeout(1)
            with pytest.raises(TimeoutError):
                request.socket.recv(1)
            request.socket.settimeout(PATIENCE_SECONDS)
            request.send(b"")
            assert request.read_head() == 200 and request.read_rest() == (b"[1,1,1,1,1,1]\n", True)
        answer = client.post(f"{origin.path}/encode-stream", headers=NDJSON | {"planecode-duplex": "none"})
        assert_problem(answer, 400, "half or full")


def test_a_stream_that_stalls_in_a_proxy_logs_the_cause(tmp_path):
    """This service is the test's own, since on a busy machine its time-out could drop other tests' clients."""
    with Service(tmp_path / "origin", api_key=KEY, stall_seconds=3) as origin, connect(origin.url, KEY) as client:
        path = register(client, CODE.body)
        with Nginx(tmp_path, origin, lambda text: re.sub(".*Planecode-Duplex.*", "", text)) as proxy:
            assert curl(f"{proxy.url}{path}/encode-stream", repeated(50_000_000)[0]).returncode != 0
        eventually(lambda: any("Planecode-Duplex: half" in line["message"] for line in log_lines(origin)))


@pytest.mark.parametrize("strips", [False, True])
def test_every_link_keeps_the_prefix(origin, strips, tmp_path):
    def edit(text):
        text = text.replace("location / {", f"location {PREFIX}/ {{")
        return text.replace("http://planecode;", "http://planecode/;") if strips else text

    with Nginx(tmp_path, origin, edit) as proxy, connect(proxy.url, KEY) as client, connect(proxy.url) as stranger:
        assert client.get(f"{PREFIX}/", follow_redirects=True).is_success
        links = re.findall(r"""(?:href=|src=|url: )["']([^"']+)""", client.get(f"{PREFIX}/docs").text)
        assert len(links) >= 4 and all(client.get(urljoin(f"{PREFIX}/docs", link)).is_success for link in links)
        assert client.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]
        CODE.assert_encodes(client, client.post(f"{PREFIX}/v1/encoders", json=CODE.body).headers["location"])
        for path in (f"{PREFIX}/v1/encoders", f"{PREFIX}/metrics", f"{origin.path}/encode"):
            assert_problem(stranger.post(path), 401)
        assert stranger.get(f"{PREFIX * 2}/v1/encoders").status_code in (401, 404)
    with connect(origin.url) as stranger:
        assert stranger.get(PREFIX).headers["location"] == f"{PREFIX}/"
        assert stranger.get(f"{PREFIX * 2}/v1/encoders").status_code == 404
