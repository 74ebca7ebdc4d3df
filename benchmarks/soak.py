"""Many clients, while workers and Redis are killed and restarted: python -m benchmarks.soak [--seconds 300]

It starts `planecode serve` with two API processes, two workers and a redis-server, all on loopback. It fails on a wrong
symbol, on an acknowledged encoder that is gone or never becomes ready, on an answer that the contract does not allow,
and on memory that keeps growing.
"""

import argparse
import json
import random
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path

import httpx

from tests.app.support import BINARY, NDJSON, P31, P64, P255, Code, connect, integers, lines, metric, slow_code
from tests.processes import Process, RedisServer, Service, Worker

ENCODERS_A_CLIENT = 3
ALLOWED_GROWTH = 1.1  # of the API's memory, from the third quarter of the run to the last


class Busy(Exception):
    """An answer with Retry-After."""


class Customer:
    """One client, which registers, uses and deletes its own encoders and checks every answer."""

    def __init__(self, url: str, number: int) -> None:
        self.client, self.random = connect(url), random.Random(number)
        self.encoders: dict[str, Code] = {}
        self.tally: Counter[str] = Counter()

    def run(self, deadline: float) -> None:
        actions = [self.encode, self.stream_bytes, self.stream_lines, self.recover]
        while time.monotonic() < deadline:
            try:
                if len(self.encoders) < ENCODERS_A_CLIENT:
                    self.register()
                else:
                    action = self.delete if self.random.random() < 0.01 else self.random.choice(actions)
                    action(*self.random.choice(list(self.encoders.items())))
                    self.tally[action.__name__] += 1
            except Busy as answer:
                self.tally[f"answered {answer}"] += 1
                time.sleep(0.3)
            time.sleep(self.random.uniform(0, 0.2))

    def post(self, url: str, **request: object) -> httpx.Response:
        answer = self.client.post(url, **request)
        if answer.status_code in (409, 429, 503) and "retry-after" in answer.headers:
            raise Busy(answer.status_code)
        return answer.raise_for_status()

    def register(self) -> None:
        p, strategy = self.random.choice([251, P31, P64, P255]), self.random.choice(["auto", "reshape", "fibre"])
        code = Code(self.random.random(), p, length=self.random.randrange(40, 200), side=3, strategy=strategy)
        self.encoders[self.post("/v1/encoders", json=code.body).headers["location"]] = code
        self.tally["register"] += 1

    def delete(self, path: str, _: Code) -> None:
        del self.encoders[path]  # after a 503 it may be gone or not
        answer = self.client.delete(path)
        if answer.status_code != 503:
            answer.raise_for_status()

    def encode(self, path: str, code: Code) -> None:
        messages = code.messages(2)
        answer = self.post(f"{path}/encode", json={"messages": messages})
        self.compare(integers(answer.json()["codewords"]), code.codewords(messages), 2 * len(code.points))

    def stream_bytes(self, path: str, code: Code) -> None:
        messages, repeats = code.messages(3), self.random.randrange(1, 30)
        answer = self.post(f"{path}/encode-stream", content=code.binary(messages) * repeats, headers=BINARY)
        self.compare(answer.content, code.binary(code.codewords(messages)) * repeats, 3 * repeats * len(code.points))

    def stream_lines(self, path: str, code: Code) -> None:
        messages = code.messages(3)
        answer = self.post(f"{path}/encode-stream", content=lines(messages), headers=NDJSON)
        self.compare(integers(map(json.loads, answer.iter_lines())), code.codewords(messages), 3 * len(code.points))

    def recover(self, path: str, code: Code) -> None:
        messages = code.messages(1)
        answer = self.post(f"{path}/recover", json={"words": [[None] * 5 + code.codewords(messages)[0][5:]]})
        self.compare(integers(answer.json()["messages"]), messages, code.side**2)

    def compare(self, found: object, expected: object, symbols: int) -> None:
        if found != expected:
            raise AssertionError("a wrong symbol")
        self.tally["symbols checked"] += symbols

    def check_nothing_was_lost(self) -> None:
        for path, code in self.encoders.items():
            self.client.get(path, params={"wait": 100}).raise_for_status()
            self.encode(path, code)
            self.tally["encoders there at the end"] += 1


class Precomputer(Customer):
    """A client whose encoders take a second or so to precompute, so that kills land in mid-job."""

    def register(self) -> None:
        if not self.encoders:
            code = slow_code(self.random.random())
            self.encoders[self.post("/v1/encoders", json=code.body).headers["location"]] = code
        ((path, code),) = self.encoders.items()
        self.encode(path, code)
        self.tally["slow precomputations"] += 1
        self.delete(path, code)

    def encode(self, path: str, code: Code) -> None:
        messages = code.messages(1)
        (codeword,) = integers(self.post(f"{path}/encode", json={"messages": messages}).json()["codewords"])
        self.compare(codeword[:4], code.codeword(messages[0], slice(4)), 4)


def make_trouble(redis: Process, workers: list[Worker], deadline: float) -> Counter[str]:
    rng, kills = random.Random(0), Counter[str]()
    while time.monotonic() + 10 < deadline:
        time.sleep(rng.uniform(3, 8))
        victim = rng.choice([redis, *workers])
        victim.kill()
        kills["kills of Redis" if victim is redis else "kills of a worker"] += 1
        time.sleep(rng.uniform(0.5, 3))
        victim.start()
    return kills


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--clients", type=int, default=32)
    options = parser.parse_args()
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        redis = stack.enter_context(RedisServer(root / "redis"))
        api = stack.enter_context(Service(root / "api", redis_url=redis.url, no_worker=True, processes=2))
        workers = [stack.enter_context(Worker(root / f"worker{i}", redis_url=redis.url)) for i in range(2)]
        customers = [(Customer if number else Precomputer)(api.url, number) for number in range(options.clients)]
        deadline, readings = time.monotonic() + options.seconds, []
        with ThreadPoolExecutor(len(customers) + 1) as pool:
            trouble = pool.submit(make_trouble, redis, workers, deadline)
            runs = [pool.submit(customer.run, deadline) for customer in customers]
            while time.monotonic() < deadline:
                readings.append(api.memory() / 2**20)
                time.sleep(1)
        for run, customer in zip(runs, customers, strict=True):
            run.result()
            customer.check_nothing_was_lost()
        tally = sum((customer.tally for customer in customers), trouble.result())
        tally["jobs taken over"] = int(metric(customers[0].client, "planecode_jobs_total", event="lost"))
    for name, count in sorted(tally.items()):
        print(f"{name:28}{count:>14,}")
    quarters = [statistics.median(readings[len(readings) * i // 4 : len(readings) * (i + 1) // 4]) for i in range(4)]
    print("median memory of the API in each quarter, MiB:", ", ".join(f"{size:.0f}" for size in quarters))
    if quarters[3] > ALLOWED_GROWTH * quarters[2]:
        sys.exit("memory keeps growing")
    print("no wrong symbol, no lost encoder, flat memory")


if __name__ == "__main__":
    main()
