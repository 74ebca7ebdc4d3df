"""`planecode worker`: one lane for short jobs and one for long jobs, and the search for jobs that were lost."""

import logging
import os
import socket
import time
from functools import partial

from redis import RedisError

from planecode.app.runtime import clock
from planecode.app.runtime.logs import configure_logging, log
from planecode.app.runtime.processes import die_with_parent
from planecode.app.runtime.settings import Settings
from planecode.app.service.startup import StartupError, check_redis_url, load_kernels
from planecode.app.service.supervisor import Child, Supervisor
from planecode.storage.connection import connect
from planecode.storage.durability import is_disk_fault
from planecode.storage.encoders import EncoderStore
from planecode.storage.job_runner import JobRunner
from planecode.storage.queue import LONG, SHORT, Ticket

_SETTLING_SECONDS = 3  # after an outage, living workers get this long to renew their leases


def work(settings: Settings) -> None:
    """Precompute until SIGTERM or Ctrl-C."""
    if settings.redis_url is None:
        raise StartupError("a worker needs the service's Redis: give --redis-url or set PLANECODE_REDIS_URL")
    url = settings.redis_url.get_secret_value()
    check_redis_url(url)
    configure_logging(settings)
    with Supervisor() as supervisor:
        load_kernels(supervisor)
        start_lanes(supervisor, settings, url)
        supervisor.watch(Reviver(settings, url))


def start_lanes(supervisor: Supervisor, settings: Settings, url: str, listener: socket.socket | None = None) -> None:
    """Start a process for each lane. The long lane's also takes short jobs when it has no others."""
    from planecode.app.service.job import precompute

    def run(lanes: list[str]) -> None:
        if listener:
            listener.close()  # or the port would stay open after the API has stopped
        lane_process = os.getpid()

        def perform(store: EncoderStore, ticket: Ticket) -> None:
            die_with_parent(lane_process)
            precompute(store, ticket, settings)

        runner = JobRunner(url, lanes, perform, settings.job_attempts, settings.max_job_seconds, clock.now)
        log(logging.INFO, "waiting for jobs", lane=lanes[0])
        runner.work(logging_level="WARNING")

    short_lane = Child("short lane", partial(run, [SHORT]))
    long_lane = Child("long lane", partial(run, [LONG, SHORT]))
    supervisor.start([short_lane, long_lane], grace=3)


class Reviver:
    """When called, and at most once a second, queues again the jobs whose leases have run out."""

    def __init__(self, settings: Settings, url: str) -> None:
        self.settings = settings
        self.store = EncoderStore(connect(url, timeout=2))
        self.last_look = 0.0
        self.reachable_since: float | None = time.monotonic()

    def __call__(self) -> None:
        now = time.monotonic()
        if now < self.last_look + 1:
            return
        self.last_look = now
        try:
            if self.reachable_since is None:
                self.store.redis.ping()
                self.reachable_since = time.monotonic()
                log(logging.INFO, "Redis answers again")
            elif now > self.reachable_since + _SETTLING_SECONDS:
                self.store.revive(self.settings.job_lease_seconds, self.settings.job_attempts)
        except RedisError as fault:
            if self.reachable_since is not None:
                trouble = "Redis cannot write to its disk" if is_disk_fault(fault) else "Redis is unavailable"
                log(logging.WARNING, trouble, cause=str(fault))
            self.reachable_since = None
