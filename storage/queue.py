"""The RQ queues that carry jobs to workers. They hold nothing that the encoders' records could not rebuild."""

from typing import NamedTuple

from redis import Redis
from rq import Queue
from rq.job import Job
from rq.serializers import JSONSerializer

SHORT, LONG = LANES = ("short", "long")


class Ticket(NamedTuple):
    """One attempt to precompute one encoder."""

    encoder_id: str
    token: str

    @property
    def job_id(self) -> str:
        return f"{self.encoder_id}-{self.token}"


class JobQueue:
    def __init__(self, redis: Redis, lane: str) -> None:
        self.rq = Queue(f"planecode-{lane}", connection=redis, serializer=JSONSerializer)

    def put(self, ticket: Ticket, first: bool = False) -> None:
        # The worker sets the time limit, and never looks up the function's name.
        self.rq.enqueue_call(
            "precompute", args=ticket, job_id=ticket.job_id, timeout=-1, result_ttl=0, failure_ttl=60, at_front=first
        )

    def remove(self, ticket: Ticket) -> None:
        """Take out a job that is still waiting. `Job.delete` would use MULTI, which a full Redis refuses."""
        if self.rq.remove(ticket.job_id):
            self.rq.connection.unlink(Job.key_for(ticket.job_id))

    def job_ids(self) -> set[str]:
        return set(self.rq.get_job_ids())
