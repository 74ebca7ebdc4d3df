"""The RQ queues that carry jobs to workers. They hold nothing that the encoders' records could not rebuild."""

from typing import Any, NamedTuple

from redis import Redis
from rq import Queue
from rq.job import Job
from rq.serializers import JSONSerializer

SHORT, LONG = LANES = ("short", "long")
_QUEUE_NAMES = {lane: f"planecode-{lane}" for lane in LANES}
_SETTINGS = {"timeout": -1, "result_ttl": 0, "failure_ttl": 60}  # the worker sets the time limit

# A waiting job's turn is n if it is its client's n-th. This finds each job's turn, and each client's number of jobs.
_WAITING = """
local queue, prefix, client = KEYS[1], ARGV[1], ARGV[2]
local waiting, turns, counts = redis.call('LRANGE', queue, 0, -1), {}, {}
for place, job in ipairs(waiting) do
    local owner = redis.call('HGET', prefix .. job, 'planecode_client') or job
    counts[owner] = (counts[owner] or 0) + 1
    turns[place] = counts[owner]
end
"""
_COUNT = _WAITING + "return counts[client] or 0"
# Moves a new job ahead of the first that has a later turn. A job of turn 1 is never passed, so no client starves.
_TAKE_TURN = (
    _WAITING
    + """
local job, turn = ARGV[3], (counts[client] or 0) + 1
if not redis.call('LPOS', queue, job) then return end
redis.call('HSET', prefix .. job, 'planecode_client', client)
for place, other in ipairs(waiting) do
    if other == job then return end
    if turns[place] > turn then
        redis.call('LREM', queue, 1, job)
        return redis.call('LINSERT', queue, 'BEFORE', other, job)
    end
end
"""
)


class Ticket(NamedTuple):
    """One attempt to precompute one encoder."""

    encoder_id: str
    token: str

    @property
    def job_id(self) -> str:
        return f"{self.encoder_id}-{self.token}"


class TicketJob(Job):
    """A job that ignores all that Redis holds about it, except its id and its queue.

    RQ's own class would import the callbacks stored with a job, and call its webhooks.
    """

    @property
    def ticket(self) -> Ticket:
        encoder_id, _, token = self.id.rpartition("-")
        return Ticket(encoder_id, token)

    def restore(self, raw_data: Any) -> None:
        origin = raw_data.get(b"origin", b"").decode(errors="replace")
        fields = _SETTINGS | {
            "origin": origin if origin in _QUEUE_NAMES.values() else _QUEUE_NAMES[LONG],
            "status": "queued",
            "data": '["precompute", null, [], {}]',
        }
        super().restore({name.encode(): str(value).encode() for name, value in fields.items()})


class JobQueue:
    def __init__(self, redis: Redis, lane: str) -> None:
        self.rq = Queue(_QUEUE_NAMES[lane], connection=redis, serializer=JSONSerializer, job_class=TicketJob)

    def put(self, ticket: Ticket, client: str) -> None:
        """Clients take turns, so that one client's backlog does not hold up another's job."""
        self._enqueue(ticket, at_front=False)
        self._run(_TAKE_TURN, client, ticket.job_id)

    def put_first(self, ticket: Ticket) -> None:
        self._enqueue(ticket, at_front=True)

    def waiting_for(self, client: str) -> int:
        return int(self._run(_COUNT, client))

    def remove(self, ticket: Ticket) -> None:
        """Take out a job that is still waiting. `Job.delete` would use MULTI, which a full Redis refuses."""
        if self.rq.remove(ticket.job_id):
            self.rq.connection.unlink(Job.key_for(ticket.job_id))

    def job_ids(self) -> set[str]:
        return set(self.rq.get_job_ids())

    def _enqueue(self, ticket: Ticket, at_front: bool) -> None:
        # Only workers of the first release read `args`. RQ needs a function's name, but no worker looks it up.
        self.rq.enqueue_call("precompute", args=ticket, job_id=ticket.job_id, at_front=at_front, **_SETTINGS)  # type: ignore[arg-type]

    def _run(self, script: str, *arguments: str) -> Any:
        return self.rq.connection.eval(script, 1, self.rq.key, Job.redis_job_namespace_prefix, *arguments)
