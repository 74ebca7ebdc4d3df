"""A primary, its replica and three Sentinels, with a service and a worker that know only the Sentinels."""

import itertools
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest
import redis

from planecode.app.runtime.settings import Settings
from planecode.app.service.startup import StartupError, check_redis_url
from tests.app.support import Code, assert_problem, connect, freeze_job, integers, log_lines, register, slow_code
from tests.processes import Process, RedisServer, Service, Worker, eventually, free_port
from tests.proxies import program


class Sentinel(Process):
    password = "watch-41d2"

    def __init__(self, directory, primary):
        super().__init__([program("redis-sentinel"), directory / "sentinel.conf"], directory)
        self.port = free_port()
        self.client = redis.Redis("127.0.0.1", self.port, password=self.password, retry=None)
        (directory / "sentinel.conf").write_text(f"""
            bind 127.0.0.1
            port {self.port}
            dir "{directory}"
            requirepass {self.password}
            sentinel monitor codes 127.0.0.1 {primary.port} 2
            sentinel auth-pass codes {primary.password}
            sentinel down-after-milliseconds codes 2000
            sentinel failover-timeout codes 4000
        """)

    def is_ready(self):
        with suppress(redis.RedisError):
            return self.client.ping()

    def knows_everyone(self):
        state = self.client.sentinel_master("codes")
        return (state["num-slaves"], state["num-other-sentinels"]) == (1, 2)


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    root = tmp_path_factory.mktemp("sentinel")
    with ExitStack() as stack:
        primary, replica = (stack.enter_context(RedisServer(root / name)) for name in ("primary", "replica"))
        primary.client.config_set("repl-diskless-sync-delay", 0)
        replica.client.config_set("masterauth", primary.password)
        replica.client.replicaof("127.0.0.1", primary.port)
        eventually(lambda: replica.client.info()["master_link_status"] == "up")
        sentinels = [stack.enter_context(Sentinel(root / f"sentinel{number}", primary)) for number in range(3)]
        hosts = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in sentinels)
        url = f"redis+sentinel://:{primary.password}@{hosts}/codes/2?sentinel_password={Sentinel.password}"
        api = Service(root / "api", redis_url=url, no_worker=True, job_lease_seconds=3)
        worker = Worker(root / "worker", redis_url=url, job_lease_seconds=3)
        for process in (api, worker):
            process.launch()
            stack.callback(process.kill)
        for process in (api, worker):
            process.wait_until_ready()
        eventually(lambda: all(sentinel.knows_everyone() for sentinel in sentinels))
        yield SimpleNamespace(primary=primary, replica=replica, sentinels=sentinels, api=api, worker=worker)


def test_a_registration_waits_for_the_replica(watched):
    code, replica = Code(1440), watched.replica.family()[0]
    with connect(watched.api.url) as client:
        replica.suspend()
        try:
            assert_problem(client.post("/v1/encoders", json=code.body), 503, "replica")
        finally:
            replica.resume()
        code.assert_encodes(client, register(client, code.body))


def keep_busy(url, name, acknowledged, stop):
    """Register and encode until told to stop. Only a right answer will do, or one that says to come back."""
    with connect(url) as client:
        for number in itertools.count():
            code = Code(f"{name} {number}")
            answers = [client.post("/v1/encoders", json=code.body)]
            if answers[0].is_success:
                acknowledged[answers[0].headers["location"]] = code
            for path, code in list(acknowledged.items())[-6:]:
                messages = code.messages(2)
                answers.append(answer := client.post(f"{path}/encode", json={"messages": messages}))
                assert not answer.is_success or integers(answer.json()["codewords"]) == code.codewords(messages)
            assert all(answer.is_success or "retry-after" in answer.headers for answer in answers), answers
            if stop.wait(0.4):
                return


def is_primary(server):
    with suppress(redis.ConnectionError):  # Sentinel drops every client of the replica that it promotes
        return server.client.info()["role"] == "master"


def test_a_failover_under_load_loses_nothing_and_needs_no_restart(watched):
    acknowledged, stop, slow = {}, threading.Event(), slow_code(1441)
    eventually(lambda: all(s.client.sentinel_slaves("codes")[0]["flags"] == "slave" for s in watched.sentinels))
    with ThreadPoolExecutor() as pool, connect(watched.api.url) as client:
        acknowledged[unfinished := register(client, slow.body, wait=0)] = slow
        _, job = freeze_job([watched.worker], unfinished)
        loads = [pool.submit(keep_busy, watched.api.url, name, acknowledged, stop) for name in "abc"]
        try:
            eventually(lambda: len(acknowledged) >= 8)
            watched.primary.kill()
            watched.sentinels[0].kill()
            job.resume()
            eventually(lambda: is_primary(watched.replica), 120)
            before = len(acknowledged)
            eventually(lambda: len(acknowledged) >= before + 6)
        finally:
            stop.set()
        for load in loads:
            load.result()
        for path, code in acknowledged.items():
            assert client.get(path, params={"wait": 100}).json()["status"] == "ready"
            code.assert_encodes(client, path)
    for process in (watched.api, watched.worker):
        assert not log_lines(process, "process died")
        assert RedisServer.password not in process.log() and Sentinel.password not in process.log()


@pytest.mark.parametrize("rest", ["a:1,b:2", "a:1/name/x", "a:1,/name", "a:port/name", ":pass/word@a/name"])
def test_a_wrong_url_is_refused_at_the_start(rest):
    with pytest.raises(StartupError, match="redis\\+sentinel"):
        check_redis_url(f"redis+sentinel://{rest}")


def test_both_passwords_are_secrets():
    url = "rediss+sentinel://me:p%401@[::1]:1,[::1]:2/name?sentinel_password=two"
    check_redis_url(url)
    assert {"p@1", "two"} <= set(Settings(redis_url=url).secrets())
