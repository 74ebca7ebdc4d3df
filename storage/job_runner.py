"""The process that takes jobs from the queues and runs them: RQ's worker, adapted to our leases.

A lease is the time until which a job belongs to its runner. A job whose lease is not renewed is queued again.
"""

import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any, cast

from redis import RedisError
from redis.exceptions import OutOfMemoryError
from rq import Queue, Worker
from rq.job import Job
from rq.serializers import JSONSerializer

from planecode.storage.connection import connect, connect_patiently
from planecode.storage.durability import is_disk_fault, is_replica_fault
from planecode.storage.encoders import EncoderStore
from planecode.storage.queue import LONG, SHORT, Ticket, TicketJob

Perform = Callable[[EncoderStore, Ticket], None]
_SHORT_STAY_SECONDS = 3  # after this long a job leaves the short lane to one that waits


class JobRunner(Worker):
    """Runs `perform` for one job at a time, each in a fork. This process renews the lease, as a fork may hold the GIL.

    RQ's own retries are not used: they wait minutes for a dead worker, and only an idle worker looks for one.
    """

    def __init__(
        self,
        url: str,
        lanes: list[str],
        perform: Perform,
        attempts: int,
        max_seconds: float,
        clock: Callable[[], float],
    ) -> None:
        self.store = EncoderStore(connect_patiently(url))
        self.url = url
        self.attempts = attempts
        self.max_seconds = max_seconds
        self.clock = clock  # by which a job's time is measured
        self.ticket: Ticket | None = None
        self.only_short = LONG not in lanes
        self.next_in_line: list[str] = []
        store = self.store

        class Precomputation(TicketJob):
            def perform(self) -> None:
                perform(store, self.ticket)

        super().__init__(
            [store.queues[lane].rq for lane in lanes],
            connection=store.redis,
            serializer=JSONSerializer,
            job_class=Precomputation,
            job_monitoring_interval=1,
            worker_ttl=30,
        )

    def register_birth(self) -> None:
        """Wait until Redis takes writes. RQ would exit at a refused one, and be restarted over and over."""
        while True:
            try:
                return super().register_birth()
            except RedisError as fault:
                if not (isinstance(fault, OutOfMemoryError) or is_disk_fault(fault) or is_replica_fault(fault)):
                    raise
            time.sleep(1)

    def execute_job(self, job: Job, queue: Queue) -> None:
        self.ticket = _ticket(job)
        self.job_started = self.clock()
        if self.store.start(self.ticket):
            super().execute_job(job, queue)
        else:
            job.delete()
        self.ticket = None

    def set_current_job_working_time(self, *_: Any, **__: Any) -> None:
        """Do nothing. RQ writes this to Redis, so a full Redis would end the runner and its job."""

    def maintain_heartbeats(self, job: Job) -> None:
        """RQ calls this each second while a job runs. Renew the job's lease, or stop a job that must not go on."""
        ticket = _ticket(job)
        with suppress(RedisError):
            if self.clock() > self.job_started + self.max_seconds:
                limit = f"the limit of {self.max_seconds:,} seconds (PLANECODE_MAX_JOB_SECONDS)"
                self.store.fail(ticket, f"the precomputation ran past {limit}")
                self._kill_fork()
            elif self._is_in_the_way():
                self.store.demote(ticket)
                self._kill_fork()
            elif not self.store.renew(ticket):
                self._kill_fork()
            super().maintain_heartbeats(job)

    def handle_work_horse_killed(self, job: Job, retpid: int, ret_val: int, rusage: Any) -> None:
        code = os.waitstatus_to_exitcode(ret_val)
        cause = f"its process was killed by signal {-code}" if code < 0 else f"its process ended with status {code}"
        if code == -signal.SIGKILL:
            cause += ", as happens when memory runs out"
        self.store.lose(_ticket(job), cause, self.attempts)

    def request_stop(self, signum: int, frame: FrameType | None) -> None:
        """Hand the job back at once, where RQ would wait for it to end."""
        self._kill_fork()
        with suppress(RedisError):
            self.connection = connect(self.url, timeout=1)
            if self.ticket:
                EncoderStore(self.connection).release(self.ticket)
            self.register_death()
        os._exit(0)

    def _set_ip_address(self, connection: Any) -> None:
        """RQ would ask CLIENT LIST, which many servers forbid, for an address that nothing reads."""
        self.ip_address = "unknown"

    def subscribe(self) -> None:
        """Leases stop jobs, so RQ's command thread is not needed, and a process that forks is safer without it."""

    def _is_in_the_way(self) -> bool:
        """Whether this job has outstayed the short lane, while the same job has waited behind it for a second."""
        if not self.only_short:
            return False
        before = self.next_in_line
        self.next_in_line = self.store.queues[SHORT].rq.get_job_ids(0, 1)
        overdue = self.clock() > self.job_started + _SHORT_STAY_SECONDS
        return overdue and bool(before) and before == self.next_in_line

    def _kill_fork(self) -> None:
        # RQ calls the fork its horse. Its `kill_horse` signals the fork's process group, which at first is ours too.
        if self.horse_pid:
            with suppress(ProcessLookupError):
                os.kill(self.horse_pid, signal.SIGKILL)


def _ticket(job: Job) -> Ticket:
    return cast(TicketJob, job).ticket
