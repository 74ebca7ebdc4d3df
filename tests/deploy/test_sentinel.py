"""Three Redis servers and three Sentinels, with a service and a worker that know only the Sentinels.

The tests of `watched` run in order: each failover starts from the servers that the one before has left.
"""

import itertools
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from types import SimpleNamespace

import pytest
import redis

from planecode.app.runtime.settings import Settings
from planecode.app.service.startup import StartupError, check_redis_url
from planecode.storage import connection
from planecode.storage.durability import ReplicaError, replicate
from tests.app.support import Code, assert_problem, connect, freeze_job, integers, log_lines, register, slow_code
from tests.processes import Process, RedisServer, Service, Worker, eventually, free_port
from tests.proxies import program

NEVER_MILLISECONDS = 600_000  # a busy machine must not set off a failover
CHECKED_PLACES = slice(12)  # all of a small code; a whole word of the slow one takes half a minute by schoolbook


class Sentinel(Process):
    password = "watch-41d2"

    def __init__(self, directory, primary_port, more=""):
        super().__init__([program("redis-sentinel"), directory / "sentinel.conf"], directory)
        self.port = free_port()
        self.client = redis.Redis("127.0.0.1", self.port, password=self.password, retry=None, socket_timeout=None)
        (directory / "sentinel.conf").write_text(f"""
            bind 127.0.0.1
            port {self.port}
            dir "{directory}"
            requirepass {self.password}
            sentinel monitor codes 127.0.0.1 {primary_port} 2
            sentinel auth-pass codes {RedisServer.password}
            sentinel down-after-milliseconds codes {NEVER_MILLISECONDS}
            sentinel failover-timeout codes 4000
            {more}
        """)

    def is_ready(self):
        with suppress(redis.RedisError):
            return self.client.ping()

    def sees(self, primary, replicas):
        state = self.client.sentinel_master("codes")
        following = {r["port"] for r in self.client.sentinel_slaves("codes") if r["master-link-status"] == "ok"}
        is_settled = state["port"] == primary.port and state["flags"] == "master"
        return is_settled and state["num-other-sentinels"] == 2 and following >= {r.port for r in replicas}

    def give_up_after(self, milliseconds):
        self.client.sentinel_set("codes", "down-after-milliseconds", milliseconds)


@pytest.fixture(scope="module")
def watched(tmp_path_factory):
    root = tmp_path_factory.mktemp("sentinel")
    with ExitStack() as stack:
        servers = [stack.enter_context(RedisServer(root / f"redis{number}")) for number in range(3)]
        for server in servers:
            server.client.config_set("repl-diskless-sync-delay", 0, "masterauth", server.password)
        for replica in servers[1:]:
            replica.client.replicaof("127.0.0.1", servers[0].port)
        eventually(lambda: servers[0].client.info()["connected_slaves"] == 2)
        sentinels = [stack.enter_context(Sentinel(root / f"sentinel{n}", servers[0].port)) for n in range(3)]
        for sentinel in sentinels:
            sentinel.client.execute_command("SENTINEL", "DEBUG", "info-period", 1000)  # 10 s by default
        hosts = ",".join(f"127.0.0.1:{sentinel.port}" for sentinel in sentinels)
        url = f"redis+sentinel://:{RedisServer.password}@{hosts}/codes/2?sentinel_password={Sentinel.password}"
        shared = {"redis_url": url, "job_lease_seconds": 3, "job_attempts": 100}
        api = Service(root / "api", no_worker=True, **shared)
        worker = Worker(root / "worker", **shared)
        for process in (api, worker):
            process.launch()
            stack.callback(process.kill)
        for process in (api, worker):
            process.wait_until_ready()
        yield SimpleNamespace(servers=servers, sentinels=sentinels, api=api, worker=worker, url=url)


def is_primary(server):
    with suppress(redis.ConnectionError):  # Sentinel drops every client of a server whose role it changes
        return server.client.info()["role"] == "master"


def settled(watched):
    """The primary and its replicas, once every Sentinel agrees on them."""

    def roles():
        for primary in filter(is_primary, watched.servers):
            replicas = [server for server in watched.servers if server is not primary]
            if all(sentinel.sees(primary, replicas) for sentinel in watched.sentinels):
                return primary, replicas

    return eventually(roles)


def start_failover(sentinel):
    def is_accepted():
        with suppress(redis.ResponseError):  # it has no recent news of a replica yet
            return sentinel.client.sentinel_failover("codes")

    eventually(is_accepted)


def lose(watched, primary):
    """Kill the primary, and wait for its successor."""
    primary.kill()
    watched.servers.remove(primary)
    for sentinel in watched.sentinels:
        sentinel.give_up_after(2000)
    eventually(lambda: any(map(is_primary, watched.servers)))
    for sentinel in watched.sentinels:
        sentinel.give_up_after(NEVER_MILLISECONDS)


def keep_registering(url, name, acknowledged, stop):
    """Register and encode until told to stop. Only a right answer will do, or one that says to come back."""
    with connect(url) as client:
        for number in itertools.count():
            code = Code(f"{name} {number}")
            called = f"{name.replace(' ', '-')}-{number}"
            answers = [client.post("/v1/encoders", params={"name": called, "ttl": 3600}, json=code.body)]
            if answers[0].is_success:
                acknowledged[f"/v1/encoders/{called}"] = code
            for path, code in list(acknowledged.items())[-3:]:
                messages = code.messages(2)
                answers.append(answer := client.post(f"{path}/encode", json={"messages": messages}))
                if answer.is_success:
                    checked = [codeword[CHECKED_PLACES] for codeword in integers(answer.json()["codewords"])]
                    assert checked == [code.codeword(message, CHECKED_PLACES) for message in messages]
            assert all(answer.is_success or "retry-after" in answer.headers for answer in answers), answers
            if stop.wait(0.3):
                return


@contextmanager
def registrations(watched, name):
    """They keep coming before, during and after the block. Each one that was acknowledged must then work."""
    acknowledged = {}
    stop = threading.Event()

    def wait_for_more(count):
        wanted = len(acknowledged) + count
        eventually(lambda: len(acknowledged) >= wanted or any(load.done() for load in loads))

    with ThreadPoolExecutor() as pool:
        loads = [pool.submit(keep_registering, watched.api.url, f"{name} {n}", acknowledged, stop) for n in range(2)]
        try:
            wait_for_more(4)
            yield acknowledged
            wait_for_more(6)
        finally:
            stop.set()
        for load in loads:
            load.result()
    settled(watched)
    with connect(watched.api.url) as client:
        for path, code in acknowledged.items():
            description = client.get(path, params={"wait": 100}).json()
            assert description["status"] == "ready" and bool(description["expires"]) == bool(description["names"])
            code.assert_encodes(client, path)
    for process in (watched.api, watched.worker):
        assert not log_lines(process, "process died")
        assert RedisServer.password not in process.log() and Sentinel.password not in process.log()


def test_a_registration_and_a_deletion_wait_for_every_replica(watched):
    _, replicas = settled(watched)
    code = Code(1440)
    with connect(watched.api.url) as client:
        spare = register(client, Code(1439).body)
        with replicas[0].suspended():
            assert_problem(client.post("/v1/encoders", json=code.body), 503, "replica")
            assert_problem(client.delete(spare), 503, "replica")
        code.assert_encodes(client, register(client, code.body))


def test_a_planned_failover_loses_no_registration(watched):
    old, _ = settled(watched)
    with registrations(watched, "planned"):
        start_failover(watched.sentinels[-1])  # the service asks the first, which hears of it later
        eventually(lambda: not is_primary(old))


def test_a_failover_is_noticed_while_a_replica_is_not_known_to_follow(watched):
    """Here the Sentinels cannot tell which replicas to wait for, as just after one has joined."""
    primary, replicas = settled(watched)
    client = connection.connect(watched.url, timeout=60)
    leader = watched.sentinels[-1]
    for replica in replicas:
        replica.client.config_set("masterauth", "wrong")
    primary.client.client_kill_filter(_type="replica")
    eventually(lambda: client.connection_pool.replicas().following == 0)
    replicate(client, "absent", None, is_registered=False)
    with replicas[0].suspended(), replicas[1].suspended():  # so the failover begins, and cannot promote either
        leader.client.sentinel_set("codes", "failover-timeout", NEVER_MILLISECONDS)
        start_failover(leader)
        with pytest.raises(ReplicaError, match="under way"):
            replicate(client, "absent", None, is_registered=False)
    for replica in replicas:
        eventually(lambda replica=replica: _lets_follow(replica))
    eventually(lambda: not is_primary(primary))
    leader.client.sentinel_set("codes", "failover-timeout", 4000)


def _lets_follow(replica):
    with suppress(redis.ConnectionError):
        return replica.client.config_set("masterauth", replica.password)


def test_an_idle_worker_finds_the_new_primary(watched):
    primary, _ = settled(watched)
    eventually(lambda: sum("b" in link["flags"] for link in primary.client.client_list()) == 2)  # both lanes wait
    lose(watched, primary)
    with registrations(watched, "idle"):
        pass


def test_a_crash_under_load_loses_nothing_and_needs_no_restart(watched):
    primary, _ = settled(watched)
    slow = slow_code(1441)
    with registrations(watched, "crash") as acknowledged, connect(watched.api.url) as client:
        unfinished = register(client, slow.body, wait=0)
        _, job = freeze_job([watched.worker], unfinished)
        watched.sentinels.pop(0).kill()
        lose(watched, primary)
        job.resume()
        acknowledged[unfinished] = slow


def certificate(directory, name):
    """The options of a server whose certificate is signed by itself, and carries only this DNS name."""
    key, public = directory / f"{name}.key", directory / f"{name}.crt"
    request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test"
    request += f" -addext subjectAltName=DNS:{name}"
    subprocess.run([program("openssl"), *request.split(), "-keyout", key, "-out", public], check=True)
    with (directory / "trusted.crt").open("a") as trusted:
        trusted.write(public.read_text())
    return {"tls-cert-file": public, "tls-key-file": key, "tls-auth-clients": "no"}


def test_certificates_need_carry_only_dns_names(tmp_path):
    shared, own = (certificate(tmp_path, name) for name in ("localhost", "redis.test"))
    trusted = {"tls-ca-cert-file": tmp_path / "trusted.crt"}
    primary = RedisServer(tmp_path / "redis")
    ports = free_port(), free_port()
    options = shared | trusted | {"tls-port": ports[0]}
    primary.command += [str(word) for name, value in options.items() for word in (f"--{name}", value)]
    options |= {"tls-port": ports[1], "tls-replication": "yes"}
    with primary, Sentinel(tmp_path / "sentinel", ports[0], "\n".join(f"{k} {v}" for k, v in options.items())):
        url = f"rediss+sentinel://:{primary.password}@localhost:{ports[1]}/codes?sentinel_password={Sentinel.password}"
        url += f"&ssl_ca_certs={tmp_path / 'trusted.crt'}"
        assert connection.connect(url, timeout=60).ping()
        primary.client.config_set(*(str(word) for option in own.items() for word in option))
        with pytest.raises(redis.ConnectionError, match=r"carry one of 127\.0\.0\.1, localhost"):
            connection.connect(url, timeout=60).ping()
        assert connection.connect(f"{url}&server_names=other.test,redis.test", timeout=60).ping()


@pytest.mark.parametrize("rest", ["a:1,b:2", "a:1/name/x", "a:1,/name", "a:port/name", ":pass/word@a/name"])
def test_a_wrong_url_is_refused_at_the_start(rest):
    with pytest.raises(StartupError, match="redis\\+sentinel"):
        check_redis_url(f"redis+sentinel://{rest}")


def test_both_passwords_are_secrets():
    url = "rediss+sentinel://me:p%401@[::1]:1,[::1]:2/name?sentinel_password=two"
    check_redis_url(url)
    assert {"p@1", "two"} <= set(Settings(redis_url=url).secrets())
