"""An RQ worker whose jobs live by the leases in the encoders' records."""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

from redis import RedisError
from rq import Queue, Worker
from rq.job import Job
from rq.serializers import JSONSerializer

from planecode.storage.connection import connect, connect_patiently
from planecode.storage.encoders import EncoderStore
from planecode.storage.queue import Ticket

Perform = Callable[[EncoderStore, Ticket], None]


class LaneWorker(Worker):
    """Runs `perform` for one job at a time, each in a fork. This process renews the lease, as a fork may hold the GIL.

    RQ's own retries are not used: they wait minutes for a dead worker, and only an idle worker looks for one.
    """

    def __init__(self, url: str, lanes: list[str], perform: Perform, attempts: int, max_seconds: float) -> None:
        self.store = EncoderStore(connect_patiently(url))
        self.url, self.attempts, self.max_seconds = url, attempts, max_seconds
        self.ticket: Ticket | None = None
        store = self.store

        class Precomputation(Job):
            def perform(self) -> None:
                perform(store, Ticket(*self.args))

        super().__init__(
            [store.queues[lane].rq for lane in lanes],
            connection=store.redis,
            serializer=JSONSerializer,
            job_class=Precomputation,
            job_monitoring_interval=1,
            worker_ttl=30,
        )

    def execute_job(self, job: Job, queue: Queue) -> None:
        self.ticket, self.deadline = Ticket(*job.args), time.monotonic() + self.max_seconds
        if self.store.start(self.ticket):
            super().execute_job(job, queue)
        else:
            job.delete()
        self.ticket = None

    def set_current_job_working_time(self, *_: Any, **__: Any) -> None:
        """RQ's write would end the worker, and with it the job, whenever Redis is full."""

    def maintain_heartbeats(self, job: Job) -> None:
        ticket = Ticket(*job.args)
        with suppress(RedisError):
            if time.monotonic() > self.deadline:
                limit = f"the limit of {self.max_seconds:,} seconds (PLANECODE_MAX_JOB_SECONDS)"
                self.store.fail(ticket, f"the precomputation ran past {limit}")
                self._kill_fork()
            elif not self.store.renew(ticket):
                self._kill_fork()
            super().maintain_heartbeats(job)

    def handle_work_horse_killed(self, job: Job, retpid: int, ret_val: int, rusage: Any) -> None:
        code = os.waitstatus_to_exitcode(ret_val)
        cause = f"its process was killed by signal {-code}" if code < 0 else f"its process ended with status {code}"
        if code == -signal.SIGKILL:
            cause += ", as happens when memory runs out"
        self.store.lose(Ticket(*job.args), cause, self.attempts)

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Hand the job back at once, where RQ would wait for it to end."""
        self._kill_fork()
        with suppress(RedisError):
            self.connection = connect(self.url, timeout=1)
            if self.ticket:
                EncoderStore(self.connection).release(self.ticket)
            self.register_death()
        os._exit(0)

    def subscribe(self) -> None:
        """Leases stop jobs, so RQ's command thread is not needed, and a process that forks is safer without it."""

    def _kill_fork(self) -> None:
        # `kill_horse` signals a process group, which is this process's own until the fork has left it.
        if self.horse_pid:
            with suppress(ProcessLookupError):
                os.kill(self.horse_pid, signal.SIGKILL)
