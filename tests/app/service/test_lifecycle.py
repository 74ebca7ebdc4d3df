"""Starting, stopping and killing the whole service."""

import signal
import socket
import stat
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest

from tests.app.support import (
    NDJSON,
    P255,
    Code,
    RawRequest,
    assert_problem,
    children,
    connect,
    freeze_job,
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
    assert process.wait_for_exit() != 0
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
        assert {line["encoder"] for line in log_lines(service, "job started")} == {running_path.rpartition("/")[2]}


def open_stream(service, path):
    with connect(service.url) as client:
        request = RawRequest(client, f"{path}/encode-stream", NDJSON)
    request.send(b"[0,0,0,0]\n")
    assert request.read_head() == 200 and request.read_chunk()
    return request


def test_children_that_die_are_replaced_and_sigterm_lets_requests_finish(tmp_path):
    code = Code(62)
    with Service(tmp_path, shutdown_seconds=600) as service:
        with connect(service.url) as client:
            path = register(client, code.body)
        for name in ("redis", "api", "short lane", "long lane"):
            children(service, name)[0].kill()
        eventually(lambda: len(log_lines(service, "process started")) >= 8 and service.is_ready())
        with connect(service.url) as client:
            assert client.get(path, params={"wait": 100}).json()["status"] == "ready"
            code.assert_encodes(client, path)
            unfinished = register(client, long_code(63).body, wait=0)
            freeze_job([service], unfinished)
        with open_stream(service, path) as finishing:
            family = service.family()
            service.popen.send_signal(signal.SIGTERM)
            eventually(lambda: not service.is_ready())
            finishing.send(b"[1,0,0,0]\n")
            finishing.send(b"")
            assert finishing.read_rest() == (b"[%b]\n" % b",".join([b"1"] * 12), True)
        assert service.wait_for_exit() == 0
        eventually(lambda: not any(map(is_alive, family)))

        service.restart_with(shutdown_seconds=1)
        with connect(service.url) as client:
            freeze_job([service], unfinished)
            assert metric(client, "planecode_jobs_total", event="lost") == 0
        with open_stream(service, path) as endless:
            service.popen.send_signal(signal.SIGTERM)
            data, whole = endless.read_rest()
            assert not whole and b"stopping" in data
        assert service.wait_for_exit() == 0


def test_the_api_restarts_when_the_process_that_forks_its_helpers_dies(own_service):
    (api,) = children(own_service, "api")
    (forker,) = api.children()
    forker.kill()
    eventually(lambda: not is_alive(api) and own_service.is_ready())
    code = Code(66, P255)
    with connect(own_service.url) as client:
        code.assert_encodes(client, register(client, code.body))


SABOTAGE = """
from dataclasses import replace
from planecode.algorithms.strategies.planner import Plan
build = Plan.__init__
Plan.__init__ = lambda plan, on, state: build(plan, replace(on, xs=on.ys) if on.length == 13 else on, state)
"""


@pytest.fixture(scope="module")
def own_service(tmp_path_factory):
    """A service that tests may harm, and in which every plan of length 13 is wrong."""
    service = Service(tmp_path_factory.mktemp("own"))
    service.command[2] = SABOTAGE + service.command[2]
    with service:
        yield service


def test_a_wrong_plan_never_becomes_ready(own_service):
    with connect(own_service.url) as client:
        answer = client.post("/v1/encoders?wait=100", json=Code(65, length=13, strategy="direct").body).json()
    assert answer["status"] == "failed" and "ArithmeticError" in answer["error"]


def test_requests_and_jobs_have_time_limits(own_service):
    """The limits are lowered only after the registrations, which could pass them on a busy machine."""
    with connect(own_service.url) as client:
        url, body = long_request(client)
        path = register(client, long_code(64).body, wait=0)
        freeze_job([own_service], path)
    own_service.restart_with(max_request_seconds=1, max_job_seconds=1)
    with connect(own_service.url) as client:

        def answer_to_a_timely_body():
            answer = client.post(url, content=body)
            return answer.status_code != 408 and answer

        assert_problem(eventually(answer_to_a_timely_body), 413, "PLANECODE_MAX_REQUEST_SECONDS")
        assert "PLANECODE_MAX_JOB_SECONDS" in client.get(path, params={"wait": 100}).json()["error"]
    eventually(lambda: not any(psutil.pid_exists(line["pid"]) for line in log_lines(own_service, "job started")))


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
