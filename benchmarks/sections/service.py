"""Through HTTP on loopback, by the wall clock. The client shares the machine with the server."""

import json
import re
import secrets
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import httpx
import numpy as np

from benchmarks.peers.isal import isal_parity
from benchmarks.peers.job import NotInstalled
from benchmarks.reference import require_equal
from benchmarks.report import Row, figure, skipped_row, speed_row
from benchmarks.sections.binary_codes import Speed, headline_hermitian, parity_speed, throughput_row
from benchmarks.servers import EchoServer, encode_stream, running_service
from benchmarks.timing import best_seconds, in_turns, measure
from benchmarks.workloads import PRIME_31, Workload, hermitian, random_points
from planecode import Client, Encoder
from planecode.storage.encoders import EncoderStore
from planecode.storage.queue import SHORT
from planecode.storage.tenure import Claim
from tests.processes import RedisServer, Service

_CONNECTIONS = 32
_ROUNDS = 3
_ECHO_ROUTES = {"bytes": "FastAPI echo of the raw body", "json": "FastAPI echo of parsed JSON"}


def _register(service: Service, workload: Workload) -> str:
    with Client(service.url) as client:
        return client.register(**workload.body).id


def _stream(service: Service, workload: Workload, count: int) -> Callable[[], None]:
    """It has been run once, which loads the plan, and checked."""
    code, messages = workload.code(), workload.messages(count)
    symbol = np.dtype(f"<u{code.registration.symbol_bytes}")
    words = np.zeros((count, code.length), symbol)
    run = partial(encode_stream, service.port, _register(service, workload), messages.astype(symbol), words)
    run()
    require_equal(code.encode(messages), words, f"the stream of {workload.name}")
    return run


def streams(small: bool) -> Iterator[Row]:
    curve, points = headline_hermitian(small), random_points(PRIME_31, 1024 if small else 16384)
    curve_count, points_count = 32768, 512
    with running_service(threads=1) as single, running_service(threads=2) as double:
        size = curve_count * curve.code().message_length
        seconds = best_seconds(_stream(single, curve, curve_count), 2, time.perf_counter)
        speed = Speed(size / seconds, f"{size >> 20} MiB, one thread")
        yield throughput_row(f"a stream of {curve.name}", speed, "ISA-L", partial(parity_speed, curve, isal_parity), 3)
        runs = {service: _stream(service, points, points_count) for service in (single, double)}
        one, two = in_turns(runs, 1, time.perf_counter).values()
    yield speed_row(f"{points_count} messages on two threads, {points.name}", two, "one thread", one, at_least=1.7)


def _request_rate(url: str, script: Path, seconds: int) -> float:
    command = ["wrk", "-t1", f"-c{_CONNECTIONS}", f"-d{seconds}s", "-s", str(script), url]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    if "Non-2xx" in output or "Socket errors" in output:
        raise ConnectionError(f"some requests to {url} failed:\n{output}")
    return float(re.findall(r"Requests/sec:\s*(\S+)", output)[0])


def _post(url: str, body: Any) -> Any:
    return httpx.post(url, json=body, trust_env=False).raise_for_status().json()


def requests(small: bool) -> Iterator[Row]:
    workload = hermitian(16)
    work, message = f"JSON `encode` of one message, {workload.name}", workload.messages(1)
    if not shutil.which("wrk"):
        yield skipped_row(work, _ECHO_ROUTES["bytes"], NotInstalled("apt-get install wrk"), at_least=0.5)
        return
    body = {"messages": message.tolist()}
    with tempfile.TemporaryDirectory() as directory, EchoServer(Path(directory)) as echo, running_service() as service:
        script = Path(directory, "request.lua")
        script.write_text(
            f"wrk.method = 'POST'; wrk.headers['Content-Type'] = 'application/json'; wrk.body = '{json.dumps(body)}'"
        )
        ours = f"{service.url}/v1/encoders/{_register(service, workload)}/encode"
        peers = {name: f"{echo.url}/{route}" for route, name in _ECHO_ROUTES.items()}
        require_equal(workload.code().encode(message), _post(ours, body)["codewords"], work)
        for name, url in peers.items():
            require_equal(message, _post(url, body)["messages"], name)
        rates = dict.fromkeys([ours, *peers.values()], 0.0)
        for url in (1 if small else _ROUNDS) * list(rates):
            rates[url] = max(rates[url], _request_rate(url, script, 1 if small else 2))
    for name, url in peers.items():
        figures = [f"{figure(rates[side])} a second" for side in (ours, url)]
        yield Row(work, figures[0], name, figures[1], rates[ours] / rates[url], "rate", at_least=0.5)


def _fill(store: EncoderStore, count: int) -> None:
    """Ready encoders with real descriptions. No plan is computed, since listing reads none."""
    description = Encoder("reed-solomon", field=256, length=14, dimension=10).description
    for queue in store.queues.values():
        queue.put = lambda *_: None  # there is no worker to take a job
    for number in range(count):
        described = description | {"id": (id := secrets.token_hex(16))}
        store.create(id, b"-", described, SHORT, 1, claim=Claim(f"team-{number}", 3600))
        store.publish(store.get(id).ticket, b"-", described, {})


def listing(small: bool) -> Iterator[Row]:
    count = 300 if small else 10_000
    pages = {"": 100, "order=newest": 100, "name=team-299": 1 if small else 11, "kind=hermitian": 0}
    pages["status=failed&kind=reed-solomon&name=team&order=newest"] = 0
    with tempfile.TemporaryDirectory() as directory, RedisServer(Path(directory)) as server:
        server.client.config_set("appendonly", "no")
        _fill(EncoderStore(server.client), count)
        with (
            running_service(redis_url=server.url, no_worker=True) as service,
            httpx.Client(base_url=service.url, trust_env=False) as client,
        ):
            for query, size in pages.items():
                answer, seconds = measure(partial(client.get, f"/v1/encoders?{query}"), 0.5, time.perf_counter)
                require_equal(size, len(answer.json()["encoders"]), query)
                work = f"a page of {size} from {count:,} encoders" + (f", `?{query}`" if query else "")
                yield speed_row(work, seconds, "the target", 0.1, at_least=1)
