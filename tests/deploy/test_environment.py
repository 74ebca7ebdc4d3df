"""A service and a worker with the variables that platforms set, on a Redis that others can write to."""

import json
import pickle
import socket
from contextlib import ExitStack
from types import SimpleNamespace

import httpx
import pytest
from pydantic import ValidationError

from planecode import Client
from planecode.app.runtime.settings import Settings
from tests.app.support import Code, assert_problem, children, connect, log_lines, metric, register
from tests.processes import RedisServer, Service, Worker, eventually, suspend

PLATFORM = {"WEB_CONCURRENCY": "", "FORWARDED_ALLOW_IPS": "127.0.0.5"}


@pytest.fixture(scope="module")
def platform(tmp_path_factory):
    root = tmp_path_factory.mktemp("platform")
    with ExitStack() as stack:
        redis = stack.enter_context(RedisServer(root / "redis"))
        url = f"{redis.url}?decode_responses=True&protocol=3\n"
        names = "Lab.test, other.test:8443"
        api = Service(root / "api", redis_url=url, no_worker=True, allowed_hosts=names, max_client_queued_jobs=4)
        worker = Worker(root / "worker", redis_url=url, port="tcp://192.0.2.1:8000")
        for process in (api, worker):
            process.environment |= PLATFORM | {"PYTHONPATH": str(root / "modules")}
        (root / "modules").mkdir()
        (root / "modules" / "planted.py").write_text(f"open({str(root / 'imported')!r}, 'w')\ndef call(*_): pass")
        for process in (api, worker):
            process.launch()
            stack.callback(process.kill)
        for process in (api, worker):
            process.wait_until_ready()
        client = stack.enter_context(connect(api.url))
        yield SimpleNamespace(
            root=root, redis=redis.client, redis_port=redis.port, api=api, worker=worker, client=client
        )


@pytest.fixture
def resume(platform):
    """Jobs wait in their queue until this is called."""
    lanes = [children(platform.worker, name)[-1] for name in ("short lane", "long lane")]
    for lane in lanes:
        suspend(lane)
    for link in platform.redis.client_list():
        if "b" in link["flags"]:
            platform.redis.client_unblock(link["id"])
    yield lanes[0].resume
    for lane in lanes:
        lane.resume()


def test_the_service_works(platform):
    code = Code(1430)
    code.assert_encodes(platform.client, register(platform.client, code.body))


def test_probes_answer_head(platform):
    for path in ("/healthz", "/readyz"):
        answer = platform.client.head(path)
        assert (answer.status_code, answer.content) == (200, b"")


@pytest.mark.parametrize(
    ("proxy", "seen"), [("127.0.0.1", "192.0.2.7"), ("127.0.0.5", "192.0.2.7"), ("127.0.0.6", None)]
)
def test_named_proxies_are_believed_as_well_as_loopback(platform, proxy, seen):
    with httpx.Client(transport=httpx.HTTPTransport(local_address=proxy, verify=False)) as client:
        answer = client.get(f"{platform.api.url}/v1/encoders", headers={"x-forwarded-for": "192.0.2.7"})
    (line,) = eventually(lambda: log_lines(platform.api, "request", request_id=answer.headers["x-request-id"]))
    assert line["client"] == (seen or proxy)


def test_allowed_hosts_admit_more_pages(platform):
    for headers in ({"host": "lab.test", "origin": "http://lab.test"}, {"origin": "https://other.test:8443"}):
        assert platform.client.get("/v1/encoders", headers=headers).is_success
    assert_problem(platform.client.get("/v1/encoders", headers={"origin": "https://third.test"}), 403)


def test_a_key_may_end_in_a_line_break(tmp_path, platform):
    url = platform.api.environment["PLANECODE_REDIS_URL"]
    with Service(tmp_path, api_key="key-77aa\n", redis_url=url, no_worker=True) as service:
        for key in ("key-77aa", "key-77aa\n"):
            with Client(service.url, api_key=key) as client:
                list(client.encoders())


def test_a_redis_user_needs_no_dangerous_command(tmp_path, platform):
    platform.redis.execute_command("ACL", "SETUSER", "tenant", "on", ">key-5c", "~*", "+@all", "-@dangerous")
    url = f"redis://tenant:key-5c@127.0.0.1:{platform.redis_port}/1"
    code = Code(1433)
    with Service(tmp_path, redis_url=url) as service, connect(service.url) as client:
        path = register(client, code.body)
        code.assert_encodes(client, path)
        assert metric(client, "planecode_redis_up") == 1
        assert client.delete(path).status_code == 204
        assert not log_lines(service, level="warning") + log_lines(service, level="error")
    platform.redis.acl_deluser("tenant")  # this closes its connections


@pytest.mark.parametrize("wrong", [{"api_key": " \n"}, {"path_prefix": "/a b"}, {"path_prefix": "/v1"}, {"port": "x"}])
def test_a_setting_that_cannot_work_is_refused(wrong):
    with pytest.raises(ValidationError):
        Settings(**wrong)


def test_a_worker_takes_nothing_from_a_job_but_its_id(platform, resume):
    code = Code(1431)
    path = register(platform.client, code.body, wait=0)
    (job,) = platform.redis.keys(f"rq:job:{path.rpartition('/')[2]}-*")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        hook = {"url": f"http://127.0.0.1:{listener.getsockname()[1]}/", "job_status": "finished", "timeout": 1}
        planted = {f"{event}_callback_name": "planted.call" for event in ("success", "failure", "stopped")}
        planted |= {"meta": pickle.GLOBAL + b"planted\ncall\n" + pickle.STOP, "webhooks": json.dumps([hook])}
        platform.redis.hset(job, mapping=planted | {"repeats_left": 5, "result_ttl": -1})
        resume()
        assert platform.client.get(path, params={"wait": 100}).json()["status"] == "ready"
        register(platform.client, Code(1432).body)  # the one lane that runs has now finished with the first
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()
    assert not (platform.root / "imported").exists() and not platform.redis.exists(job)


def test_addresses_take_turns_in_a_lane(platform, resume):
    def submit(address, number):
        body = Code(f"{address} {number}").body
        return platform.client.post("/v1/encoders", json=body, headers={"x-forwarded-for": f"192.0.2.{address}"})

    order = [(1, 0), (1, 1), (1, 2), (1, 3), (2, 0), (2, 1), (3, 0)]
    jobs = {submit(*job).json()["id"]: job for job in order}
    assert_problem(submit(1, 4), 429, "PLANECODE_MAX_CLIENT_QUEUED_JOBS")
    resume()

    def started():
        return [jobs[line["encoder"]] for line in log_lines(platform.worker, "job started") if line["encoder"] in jobs]

    eventually(lambda: len(started()) == len(order))
    assert started() == [(1, 0), (2, 0), (3, 0), (1, 1), (2, 1), (1, 2), (1, 3)]
