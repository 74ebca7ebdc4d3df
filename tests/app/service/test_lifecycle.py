"""Starting, stopping and killing the whole service."""

import signal
import socket
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.app.support import (
    NDJSON,
    Code,
    RawRequest,
    assert_problem,
    children,
    connect,
    freeze_job,
    lines,
    log_lines,
    long_code,
    long_request,
    metric,
    register,
    slow_code,
)
from tests.processes import Service, Worker, eventually, is_alive


def refusal(process):
    process.launch()
    assert process.popen.wait(120) != 0
    assert "Traceback" not in process.log()
    return process.log()


def test_a_killed_service_leaves_no_orphan_and_loses_nothing(tmp_path):
    ready, running = Code(60), slow_code(61)
    deep = tmp_path / ("long-name " * 12) / "data"  # too long for a socket's path
    with Service(tmp_path.parent / "k", data_dir=deep, job_lease_seconds=2) as service, connect(service.url) as client:
        ready_path, running_path = register(client, ready.body), register(client, running.body, wait=0)
        freeze_job([service], running_path)
        family = service.family()
        service.kill()
        eventually(lambda: not any(map(is_alive, family)))
        service.start()
        ready.assert_encodes(client, ready_path)
        assert client.get(running_path, params={"wait": 100}).json()["status"] == "ready"
        running.assert_encodes(client, running_path)
        assert [line["encoder"] for line in log_lines(service, "job started")] == [running_path.rpartition("/")[2]]


def test_children_that_die_are_replaced_and_sigterm_lets_requests_finish(tmp_path):
    code = Code(62)
    with Service(tmp_path, shutdown_seconds=2) as service, connect(service.url) as client:
        path = register(client, code.body)
        for name in ("redis", "api", "short lane", "long lane"):
            children(service, name)[0].kill()
        eventually(lambda: len(log_lines(service, "process started")) == 8 and service.is_ready())
        with connect(service.url) as client:
            code.assert_encodes(client, path)
            unfinished = register(client, long_code(63).body, wait=0)
            freeze_job([service], unfinished)
            finishing, endless = (RawRequest(client, f"{path}/encode-stream", NDJSON) for _ in range(2))
        with finishing, endless:
            for request in (finishing, endless):
                request.send(lines(code.messages(1)))
                assert request.read_head() == 200 and request.read_chunk()
            family = service.family()
            service.popen.send_signal(signal.SIGTERM)
            eventually(lambda: not service.is_ready())
            finishing.send(b"[1,0,0,0]\n")
            finishing.send(b"")
            assert finishing.read_rest() == (b"[%b]\n" % b",".join([b"1"] * 12), True)
            data, whole = endless.read_rest()
            assert not whole and b"stopping" in data
        assert service.popen.wait(60) == 0
        eventually(lambda: not any(map(is_alive, family)))
        service.start()
        with connect(service.url) as client:
            freeze_job([service], unfinished)
            assert metric(client, "planecode_jobs_total", event="lost") == 0


SABOTAGE = """
from dataclasses import replace
from planecode.algorithms.strategies.planner import Plan
build = Plan.__init__
Plan.__init__ = lambda plan, on, state: build(plan, replace(on, xs=on.ys) if on.length == 13 else on, state)
"""


@pytest.fixture(scope="module")
def hasty(tmp_path_factory):
    """A service with short time limits, in which every plan of length 13 is wrong."""
    service = Service(tmp_path_factory.mktemp("hasty"), max_request_seconds=2, max_job_seconds=3)
    service.command[2] = SABOTAGE + service.command[2]
    with service, connect(service.url) as client:
        yield service, client


def test_a_wrong_plan_never_becomes_ready(hasty):
    answer = hasty[1].post("/v1/encoders?wait=100", json=Code(65, length=13, strategy="direct").body).json()
    assert answer["status"] == "failed" and "ArithmeticError" in answer["error"]


def test_requests_and_jobs_have_time_limits(hasty):
    service, client = hasty
    url, body = long_request(client)
    path = register(client, long_code(64).body, wait=0)
    _, job = freeze_job([service], path)
    assert_problem(client.post(url, content=body), 413, "PLANECODE_MAX_REQUEST_SECONDS")
    assert "PLANECODE_MAX_JOB_SECONDS" in client.get(path, params={"wait": 100}).json()["error"]
    job.wait(30)


def test_what_cannot_start_says_why_in_one_line(service, tmp_path):
    taken = Service(tmp_path / "port")
    cases = {
        Service(tmp_path / "directory", data_dir=service.data_dir): "in use by another",
        taken: "cannot listen",
        Service(tmp_path / "url", redis_url="redis://:pass/word@127.0.0.1"): "Redis URL",
        Worker(tmp_path / "worker"): "--redis-url",
    }
    with socket.create_server(("127.0.0.1", taken.port)), ThreadPoolExecutor() as pool:
        for output, expected in zip(pool.map(refusal, cases), cases.values(), strict=True):
            assert expected in output and "pass/word" not in output and "'pass'" not in output
    assert service.is_ready()


def test_only_the_api_listens_and_only_on_loopback(service):
    links = [link for process in service.family() for link in process.net_connections("inet")]
    assert {tuple(link.laddr) for link in links if link.status == psutil.CONN_LISTEN} == {("127.0.0.1", service.port)}


def test_the_embedded_server_is_private(service):
    for path in (service.data_dir / "redis", service.data_dir / "redis" / "socket"):
        assert not stat.S_IMODE(path.stat().st_mode) & 0o077
