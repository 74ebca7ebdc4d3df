"""Many clients, while workers and Redis are killed and restarted: python -m benchmarks.soak [--seconds 300]

It starts `planecode serve` with two API processes, two workers and a redis-server, all on loopback. It fails on a wrong
symbol, on an acknowledged encoder that is gone or never becomes ready, on an answer that the contract does not allow,
and on memory that keeps growing. It needs Linux.
"""

import argparse
import random
import re
import statistics
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path

from benchmarks.customers import Corrector, Customer, Precomputer
from tests.app.support import metric
from tests.processes import Process, RedisServer, Service, Worker

ALLOWED_GROWTH = 1.1  # of the API's memory, from the third quarter of the run to the last
JOB_ATTEMPTS = 20  # kills come so often that three, the default, can all hit one job and rightly fail it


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


def own_memory(service: Service) -> float:
    """MiB that belong to no file. A library's pages are shared with whatever else runs, so their share wavers."""
    kibibytes = 0
    for process in service.family():
        with suppress(OSError):
            rollup = Path(f"/proc/{process.pid}/smaps_rollup").read_text()
            kibibytes += sum(map(int, re.findall(r"Pss_Anon: *(\d+)", rollup)))
    return kibibytes / 1024


def _kind(number: int) -> type[Customer]:
    return Precomputer if not number else Corrector if number % 4 == 1 else Customer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--clients", type=int, default=32)
    options = parser.parse_args()
    with ExitStack() as stack:
        root = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        redis = stack.enter_context(RedisServer(root / "redis"))
        settings = {"redis_url": redis.url, "job_attempts": JOB_ATTEMPTS}
        api = stack.enter_context(Service(root / "api", no_worker=True, processes=2, **settings))
        workers = [stack.enter_context(Worker(root / f"worker{i}", **settings)) for i in range(2)]
        customers = [_kind(number)(api.url, number) for number in range(options.clients)]
        deadline, readings = time.monotonic() + options.seconds, []
        with ThreadPoolExecutor(len(customers) + 1) as pool:
            trouble = pool.submit(make_trouble, redis, workers, deadline)
            runs = [pool.submit(customer.run, deadline) for customer in customers]
            while time.monotonic() < deadline:
                readings.append(own_memory(api))
                if len(readings) % 20 == 0:
                    failed = sum(bool(run.done() and run.exception()) for run in runs)
                    print(
                        f"{readings[-1]:.0f} MiB in {len(api.family())} processes; {failed} clients failed", flush=True
                    )
                time.sleep(2)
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
