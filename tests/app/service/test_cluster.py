"""Two `serve` commands, one of them with two processes, and two workers, on one real Redis."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from types import SimpleNamespace

import pytest

from planecode.storage import keys
from planecode.storage.format import pack, unpack
from planecode.storage.queue import LANES
from tests.app.support import (
    NDJSON,
    P31,
    P255,
    Code,
    RawRequest,
    assert_problem,
    children,
    connect,
    freeze_job,
    lines,
    log_lines,
    long_code,
    metric,
    register,
    slow_code,
)
from tests.processes import RedisServer, Service, Worker, eventually, is_alive


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    root = tmp_path_factory.mktemp("cluster")
    with ExitStack() as stack:
        redis = stack.enter_context(RedisServer(root / "redis"))
        shared = {"redis_url": redis.url, "job_lease_seconds": 30, "job_attempts": 2}
        apis = [Service(root / f"api{count}", no_worker=True, processes=count, **shared) for count in (1, 2)]
        workers = [Worker(root / f"worker{number}", **shared) for number in (1, 2)]
        for process in apis + workers:
            process.launch()
            stack.callback(process.kill)
        for process in apis + workers:
            process.wait_until_ready()
        one, two = (stack.enter_context(connect(api.url)) for api in apis)
        yield SimpleNamespace(redis=redis, apis=apis, workers=workers, one=one, two=two)


def status(client, path):
    return client.get(path, params={"wait": 100}).json()["status"]


def test_fifty_simultaneous_registrations_run_one_job_and_any_process_serves_it(cluster):
    code, clients = Code(70, length=500), [cluster.one, cluster.two] * 25
    with ThreadPoolExecutor(50) as pool:
        (path,) = set(pool.map(lambda client: register(client, code.body), clients))
        list(pool.map(lambda client: code.assert_encodes(client, path), clients))
    encoder = path.rpartition("/")[2]
    assert sum(len(log_lines(worker, "job started", encoder=encoder)) for worker in cluster.workers) == 1


def test_a_delete_reaches_every_process_within_two_seconds(cluster):
    code = Code(71)
    path = register(cluster.one, code.body)
    code.assert_encodes(cluster.one, path)
    assert cluster.two.delete(path).status_code == 204
    time.sleep(1.5)  # the promise is about the clock, and a slow machine only makes this longer
    assert_problem(cluster.one.post(f"{path}/encode", json={"messages": []}), 404)
    eventually(lambda: not cluster.redis.client.keys(f"*{path.rpartition('/')[2]}*"))


def test_metrics_add_up_over_processes(cluster):
    def count():
        return metric(cluster.two, "planecode_requests_total", route="list_encoders", status="200")

    def serving_processes():
        return {line["pid"] for line in log_lines(cluster.apis[1], "request", path="/v1/encoders", method="GET")}

    def both_have_served():
        answers.extend(pool.map(lambda _: cluster.two.get("/v1/encoders", headers={"connection": "close"}), range(16)))
        return len(serving_processes()) == 2

    before = count()
    answers = []
    with ThreadPoolExecutor(8) as pool:
        eventually(both_have_served)
    eventually(lambda: count() == before + len(answers))


def test_another_process_tells_how_a_stream_ended(cluster):
    code = Code(72)
    path = register(cluster.one, code.body)
    answer = cluster.one.post(f"{path}/encode-stream", content=lines(code.messages(3)), headers=NDJSON)
    eventually(lambda: cluster.two.get(f"/v1/streams/{answer.headers['stream-id']}").json().get("messages") == 3)


def test_a_killed_workers_job_goes_to_another(cluster):
    code = slow_code(73)
    path = register(cluster.one, code.body, wait=0)
    worker, _ = freeze_job(cluster.workers, path)
    family = worker.family()
    worker.kill()
    eventually(lambda: not any(map(is_alive, family)))
    (other,) = set(cluster.workers) - {worker}
    encoder = path.rpartition("/")[2]
    for lane in LANES:  # the lease is long, so that no living worker loses one on a busy machine
        cluster.redis.client.zadd(keys.leases(lane), {encoder: 0}, xx=True)
    eventually(lambda: log_lines(other, "job started", encoder=encoder))
    worker.start()
    assert status(cluster.one, path) == "ready"
    code.assert_encodes(cluster.two, path)


def test_a_job_that_keeps_dying_fails_with_the_reason(cluster):
    path = register(cluster.one, long_code(74).body, wait=0)
    for attempt in (1, 2):
        freeze_job(cluster.workers, path, attempt)[1].kill()
    assert status(cluster.one, path) == "failed"
    assert "2 times" in (error := cluster.one.get(path).json()["error"]) and "signal 9" in error


def test_redis_down_is_a_503_while_streams_and_jobs_go_on(cluster):
    client, codes, slow = cluster.one, [Code(75), Code(75, P255)], slow_code(76)
    paths = [register(client, code.body) for code in codes]
    unfinished = register(client, slow.body, wait=0)
    _, job = freeze_job(cluster.workers, unfinished)
    with ExitStack() as stack:
        streams = [stack.enter_context(RawRequest(client, f"{path}/encode-stream", NDJSON)) for path in paths]
        for stream in streams:
            stream.send(b"[0,0,0,0]\n")
            assert stream.read_head() == 200 and stream.read_chunk()
        cluster.redis.kill()
        job.resume()
        eventually(lambda: client.post(f"{paths[0]}/encode", json={"messages": []}).status_code == 503)
        for answer in (client.get("/readyz"), client.get(paths[0]), client.post("/v1/encoders", json=Code(77).body)):
            assert_problem(answer, 503, "Redis")
            assert RedisServer.password not in answer.text
        assert client.get("/healthz").is_success and metric(client, "planecode_redis_up") == 0
        for stream in streams:
            stream.send(b"[7,0,0,0]\n")
            stream.send(b"")
            data, whole = stream.read_rest()
            assert whole and data.count(b"7") == 12
    cluster.redis.start()
    codes[0].assert_encodes(client, paths[0])
    register(cluster.two, Code(77).body)
    assert status(client, unfinished) == "ready"
    slow.assert_encodes(client, unfinished)
    assert sum(len(log_lines(w, "job started", encoder=unfinished.rpartition("/")[2])) for w in cluster.workers) == 1
    eventually(lambda: cluster.two.get(f"/v1/streams/{streams[0].headers['stream-id']}").json().get("status") == "done")
    assert not any(RedisServer.password in process.log() for process in cluster.apis + cluster.workers)


def test_a_full_redis_refuses_only_what_needs_room(cluster):
    client, kept, slow = cluster.one, Code(78), slow_code(79)
    path, spare = register(client, kept.body), register(client, Code(80).body)
    unfinished = register(client, slow.body, wait=0)
    _, job = freeze_job(cluster.workers, unfinished)
    cluster.redis.client.config_set("maxmemory", 1)
    try:
        job.resume()
        assert_problem(client.post("/v1/encoders", json=Code(81).body), 503, "full")
        kept.assert_encodes(client, path)
        assert client.post(f"{path}/encode-stream", content=lines(kept.messages(1)), headers=NDJSON).is_success
        assert client.delete(spare).status_code == 204
        assert client.get(unfinished, params={"wait": 2.5}).json()["status"] == "running"
    finally:
        cluster.redis.client.config_set("maxmemory", 0)
    register(client, Code(81).body)
    assert status(client, unfinished) == "ready"


def test_a_lane_waits_quietly_for_a_full_redis(cluster):
    worker = cluster.workers[0]
    lane, starts = children(worker, "short lane")[-1], len(log_lines(worker, "process started", process="short lane"))
    cluster.redis.client.config_set("maxmemory", 1)
    try:
        lane.kill()
        eventually(lambda: len(log_lines(worker, "process started", process="short lane")) > starts)
        time.sleep(1.5)  # a lane that gave up would be started again after 1 s
        assert len(log_lines(worker, "process started", process="short lane")) == starts + 1
    finally:
        cluster.redis.client.config_set("maxmemory", 0)


def test_metrics_say_that_redis_hangs_before_a_scrape_times_out(cluster):
    with cluster.redis.suspended():
        assert "planecode_redis_up 0.0" in cluster.one.get("/metrics", timeout=9).text  # Prometheus waits 10 s


def flip_a_bit(redis, key):
    chunk = redis.hget(key, "0")
    redis.hset(key, "0", chunk[:-40] + bytes([chunk[-40] ^ 1]) + chunk[-39:])


def store_nonsense(redis, key):
    redis.hset(key, "0", pack(unpack(redis.hget(key, "0")) | {"code": {}}))


def evict(redis, key):
    redis.delete(key)


@pytest.mark.parametrize(
    ("harm", "p"), [(flip_a_bit, P31), (evict, P31), (store_nonsense, P31), (store_nonsense, P255)]
)
def test_a_damaged_or_evicted_plan_is_computed_again(cluster, harm, p):
    code = Code(harm.__name__, p)
    path = register(cluster.one, code.body)
    harm(cluster.redis.client, keys.plan(path.rpartition("/")[2]))
    answer = cluster.one.post(f"{path}/encode", json={"messages": code.messages(1)})
    assert_problem(answer, 409)
    assert "retry-after" in answer.headers and status(cluster.one, path) == "ready"
    code.assert_encodes(cluster.one, path)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("description", b"{\xff"),
        ("description", "[]"),
        ("profile", "{}"),
        ("status", "rea"),
        ("progress", "nan"),
        ("lane", None),
        ("job", None),
    ],
)
def test_a_damaged_record_is_made_again_or_can_be_deleted(cluster, name, value):
    def harm():
        key, redis = keys.record(path.rpartition("/")[2]), cluster.redis.client
        redis.hdel(key, name) if value is None else redis.hset(key, name, value)

    client, code = cluster.one, Code(f"{name} {value!r}")
    path = register(client, code.body)
    sound = client.get(path).json()
    harm()
    answer = client.post(f"{path}/encode", json={"messages": []})
    assert answer.status_code == 200 or (answer.status_code == 409 and "retry-after" in answer.headers)
    assert client.get("/v1/encoders").is_success
    assert client.get(path, params={"wait": 100}).json() | {"last_used": None} == sound
    code.assert_encodes(client, path)
    harm()
    assert [client.delete(path).status_code, client.get(path).status_code] == [204, 404]


def test_eviction_by_redis_itself_takes_plans_and_never_registrations(cluster):
    code, redis = Code(82), cluster.redis.client
    for encoder in cluster.one.get("/v1/encoders").json()["encoders"]:
        cluster.one.delete(f"/v1/encoders/{encoder['id']}")
    path = register(cluster.one, code.body)
    redis.config_set("maxmemory-policy", "volatile-lru", "maxmemory", 1)
    try:
        eventually(lambda: not redis.exists(keys.plan(path.rpartition("/")[2])))
    finally:
        redis.config_set("maxmemory-policy", "noeviction", "maxmemory", 0)
    assert status(cluster.one, path) == "ready"
    code.assert_encodes(cluster.one, path)
