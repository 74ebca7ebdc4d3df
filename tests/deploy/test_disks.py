"""A service whose root is read-only, and whose data directory and TMPDIR are on small disks that fill up."""

import os
import shlex
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest
import redis

from tests.app.support import (
    BINARY,
    NDJSON,
    Code,
    assert_problem,
    children,
    connect,
    freeze_job,
    lines,
    log_lines,
    metric,
    register,
    slow_code,
)
from tests.processes import COLD_START_SECONDS, Service, eventually, filled_kernel_cache, succeeds


@contextmanager
def small_disk(path):
    path.mkdir()
    if not succeeds("unshare", "--mount", "true") or not succeeds("mount", "-t", "tmpfs", "-o", "size=16m", "x", path):
        pytest.skip("needs the right to mount")
    try:
        yield path
    finally:
        subprocess.run(["umount", "--lazy", path], check=True)


@contextmanager
def filled(*disks):
    for disk in disks:
        with (disk / "ballast").open("wb", buffering=0) as file, suppress(OSError):
            while True:
                file.write(bytes(1 << 20))
    try:
        yield
    finally:
        for disk in disks:
            (disk / "ballast").unlink()


@pytest.fixture(scope="module")
def confined(tmp_path_factory):
    root, cache = tmp_path_factory.mktemp("confined"), filled_kernel_cache()
    with ExitStack() as stack:
        data, scratch = (stack.enter_context(small_disk(root / name)) for name in ("data", "scratch"))
        service = Service(root, data_dir=data)
        service.scratch, service.environment["TMPDIR"] = scratch, str(scratch)
        # Only the service's own view of the mounts changes.
        script = f'mount --bind {shlex.join([str(cache)] * 2)} && mount -o remount,bind,ro / && exec "$@"'
        service.command = ["unshare", "--mount", "--propagation", "private", "sh", "-c", script, "sh", *service.command]
        yield stack.enter_context(service)


def test_the_service_needs_only_its_volumes(confined):
    assert not os.access(f"/proc/{confined.popen.pid}/root/etc", os.W_OK)
    code = Code(1410)
    with connect(confined.url) as client:
        path, messages = register(client, code.body), code.messages(100)
        headers = BINARY | {"planecode-duplex": "half"}
        answer = client.post(f"{path}/encode-stream", content=code.binary(messages) * 5000, headers=headers)
    assert answer.content == code.binary(code.codewords(messages)) * 5000


def test_a_full_disk_refuses_only_what_needs_room(confined):
    kept, new, slow = Code(1411), Code(1412), slow_code(1413)
    with connect(confined.url) as client:
        path, unfinished = register(client, kept.body), register(client, slow.body, wait=0)
        _, job = freeze_job([confined], unfinished)
        refused = metric(client, "planecode_requests_total", status="503") + 4
        with filled(confined.data_dir, confined.scratch):
            job.resume()
            assert_problem(client.post("/v1/encoders", json=new.body), 503, "disk", "PLANECODE_DATA_DIR")
            assert_problem(client.get("/readyz"), 503, "disk")
            eventually(lambda: "MISCONF" in _write(confined))
            assert_problem(client.delete(path), 503, "disk")
            assert client.get(unfinished, params={"wait": 2.5}).json()["status"] != "failed"
            kept.assert_encodes(client, path)
            assert client.post(f"{path}/encode-stream", content=lines(kept.messages(2)), headers=NDJSON).is_success
            headers = BINARY | {"planecode-duplex": "half"}
            assert_problem(client.post(f"{path}/encode-stream", content=bytes(8 << 20), headers=headers), 503, "TMPDIR")
            assert not log_lines(confined, "process died", process="redis")
            assert not log_lines(confined, "process died", process="api")
            # The stream is counted only once the rest of its body has been read.
            eventually(lambda: metric(client, "planecode_requests_total", status="503") == refused)
            children(confined, "api")[0].kill()
            eventually(lambda: _answers(confined))
            kept.assert_encodes(client, path)
            assert metric(client, "planecode_requests_total", status="503") == refused
        eventually(confined.is_ready)
        new.assert_encodes(client, register(client, new.body))
        assert client.get(unfinished, params={"wait": 100}).json()["status"] == "ready"
        slow.assert_encodes(client, unfinished)


def test_a_service_starts_on_a_full_disk_with_all_that_it_acknowledged(confined):
    code = Code(1414)
    with connect(confined.url) as client:
        path = register(client, code.body)
    with filled(confined.data_dir, confined.scratch):
        confined.popen.terminate()
        assert confined.wait_for_exit() == 0
        confined.launch()
        eventually(lambda: confined.popen.poll() is not None or _answers(confined), COLD_START_SECONDS)
        with connect(confined.url) as client:
            code.assert_encodes(client, path)
    eventually(confined.is_ready)


def _answers(service):
    with suppress(httpx.TransportError), connect(service.url) as client:
        return client.get("/healthz").is_success


def _write(service):
    """The server notices a full disk only when a write needs a new block."""
    with redis.Redis(unix_socket_path=str(service.data_dir / "redis" / "socket")) as server:
        try:
            return str(server.set("filler", bytes(8192)))
        except redis.ResponseError as refusal:
            return str(refusal)
