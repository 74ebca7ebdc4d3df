"""Slow, stalled, vanished and greedy clients cost the others nothing."""

import asyncio
import json
import os
import socket
from contextlib import ExitStack, suppress
from pathlib import Path

import psutil
import pytest

from planecode.algorithms.catalogue.registration import resolve
from planecode.app.compute.threads import Turns
from tests.app.support import (
    BINARY,
    JSON,
    NDJSON,
    P255,
    Code,
    RawRequest,
    all_helpers,
    assert_problem,
    children,
    connect,
    freeze_job,
    lines,
    long_code,
    long_request,
    metric,
    register,
    slow_code,
    working_helpers,
)
from tests.processes import PATIENCE_SECONDS, Service, eventually, is_alive


@pytest.fixture(scope="module")
def code():
    return Code(50)


def test_clients_that_stall_are_dropped(tmp_path, code):
    """This service is the test's own, since on a busy machine its time-out could drop other tests' clients."""
    with ExitStack() as stack:
        service = stack.enter_context(Service(tmp_path, stall_seconds=3, max_spool_bytes=2_000_000))
        client = stack.enter_context(connect(service.url))
        path = register(client, code.body)
        silent = stack.enter_context(socket.create_connection(("127.0.0.1", service.port), timeout=PATIENCE_SECONDS))
        silent.sendall(b"GET /heal")
        half_body = stack.enter_context(RawRequest(client, f"{path}/encode", JSON, length=100))
        half_body.send(b"{")
        idle = stack.enter_context(RawRequest(client, f"{path}/encode-stream", NDJSON))
        idle.send(lines(code.messages(1)))
        deaf = stack.enter_context(RawRequest(client, f"{path}/encode-stream", BINARY))
        deaf.send(bytes(5_000_000))
        assert deaf.read_head() == idle.read_head() == 200
        with suppress(ConnectionResetError):
            assert silent.recv(1) == b""
        assert_problem(half_body.read_answer(), 408, "PLANECODE_STALL_SECONDS")
        data, whole = idle.read_rest()
        assert not whole and b"PLANECODE_STALL_SECONDS" in data
        eventually(lambda: metric(client, "planecode_streams") == 0)
        assert "stopped reading" in client.get(f"/v1/streams/{deaf.headers['stream-id']}").json()["error"]


@pytest.mark.skipif(not psutil.LINUX, reason="reads /proc")
def test_a_client_that_vanishes_frees_its_stream_and_its_spool(service, client, code):
    path, (api,) = register(client, code.body), children(service, "api")

    def spool_files():
        with suppress(FileNotFoundError):
            return [fd for fd in Path(f"/proc/{api.pid}/fd").iterdir() if os.readlink(fd).endswith("(deleted)")]

    with RawRequest(client, f"{path}/encode-stream", BINARY) as request:
        request.send(bytes(40_000_000))
        eventually(lambda: metric(client, "planecode_spool_bytes") and spool_files())
    eventually(lambda: spool_files() == [])
    eventually(lambda: metric(client, "planecode_spool_bytes") == metric(client, "planecode_streams") == 0)


def test_small_requests_pass_while_long_ones_fill_every_helper_and_leaving_stops_them(service, client, code):
    """The helpers are suspended, so the long requests cannot end first, however slow the machine."""
    big_field = Code(2, P255)
    small_paths = register(client, code.body), register(client, big_field.body)
    url, body = long_request(client)
    with ExitStack() as stack:
        for _ in range(os.cpu_count() + 3):
            stack.enter_context(RawRequest(client, url, JSON, length=len(body))).send(body)
        helpers = working_helpers(service, 2)
        for helper in helpers:
            helper.suspend()
        assert client.get("/healthz").status_code == 200
        code.assert_encodes(client, small_paths[0])
        big_field.assert_encodes(client, small_paths[1])
        register(client, Code(51).body)
    eventually(lambda: not any(map(is_alive, helpers)))


def test_registrations_that_are_slow_for_their_size_make_way(service, client, code):
    """The search for a modulus of this degree is long, and suspending it makes it endless."""
    body = json.dumps(code.body | {"field": "2^2000"}).encode()
    with ExitStack() as stack:
        for _ in range(max(os.cpu_count(), 2)):
            stack.enter_context(RawRequest(client, "/v1/encoders", JSON, length=len(body))).send(body)
        helpers = working_helpers(service, 2)
        for helper in helpers:
            helper.suspend()
        assert client.post("/v1/encoders", json=code.body).is_success
    eventually(lambda: not any(map(is_alive, helpers)))


def test_a_job_that_was_under_estimated_makes_way(service, client):
    slow = Code(53, P255, length=1200, side=34, strategy="reshape")
    assert resolve(slow.body).estimate.seconds < 2, "it must start in the short lane"
    long = register(client, long_code(52).body, wait=0)
    with ExitStack() as stack:
        stack.callback(client.delete, long)
        freeze_job([service], long)
        late = register(client, slow.body, wait=0)
        freeze_job([service], late)
        register(client, Code(54).body)
        assert client.get(late).json()["status"] == "queued"
    assert client.get(late, params={"wait": 100}).json()["status"] == "ready"
    slow.assert_encodes(client, late)


def test_deleting_an_encoder_frees_its_plan_in_the_helpers(service, client):
    code = slow_code(55)
    path = register(client, code.body)
    code.assert_encodes(client, path)
    helpers = all_helpers(service)
    client.delete(path)
    eventually(lambda: not all(map(is_alive, helpers)))


def test_a_helper_that_dies_costs_only_its_request(service, client):
    url, body = long_request(client)
    with RawRequest(client, url, JSON, length=len(body)) as request:
        request.send(body)
        working_helpers(service, 1)[0].kill()
        assert_problem(request.read_answer(), 503, "died")
    assert client.post(url, content=json.dumps({"messages": []})).json() == {"codewords": []}


def test_one_clients_backlog_does_not_stand_before_anothers_task():
    async def order_of_service():
        turns, order = Turns(1), []

        async def task(client):
            async with turns.take(client):
                order.append(client)
                await asyncio.sleep(0)

        await asyncio.gather(*map(task, ["greedy"] * 10 + ["other"]))
        return order

    assert asyncio.run(order_of_service()).index("other") == 1
