"""Encoders in Redis: their records, registrations and plans, and the life of their jobs."""

import json
import secrets
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

from redis import Redis, ResponseError
from redis.exceptions import OutOfMemoryError

from planecode.storage import chunks, keys, scripts
from planecode.storage.listing import Selection, page_ids
from planecode.storage.queue import LANES, JobQueue, Ticket
from planecode.storage.tenure import Claim, NameTakenError, Tenure, owner, read_tenures

Json = dict[str, Any]
Statistics = tuple[int, dict[str, int], dict[str, int]]
_FOR_EVER = Claim()
_EXPIRED_AT_ONCE = 200


class QueueFullError(Exception):
    """The lane has as many unfinished jobs as it may."""


class ShareFullError(Exception):
    """One client has as many jobs waiting in the lane as it may."""


@dataclass(frozen=True)
class Record:
    ticket: Ticket  # of the latest job
    status: str
    progress: float
    error: str | None
    description: Json  # empty while a damaged record is being made again
    profile: Json  # what the job found out about the plan; empty until it is ready

    @property
    def finished(self) -> bool:
        return self.status in ("ready", "failed")


class EncoderStore:
    """Every method may raise `redis.RedisError`, and is then safe to call again."""

    def __init__(self, redis: Redis) -> None:
        self.redis: Any = redis  # redis-py types each answer as possibly awaitable
        self.queues = {lane: JobQueue(redis, lane) for lane in LANES}

    def get(self, encoder_id: str) -> Record | None:
        """The record. Finding that it is damaged, or that its plan was evicted, queues the encoder again."""
        reads = self.redis.pipeline(transaction=False)
        fields, has_plan = reads.hgetall(keys.record(encoder_id)).exists(keys.plan(encoder_id)).execute()
        record = self._sound_record(encoder_id, fields)
        if record and record.status == "ready" and not has_plan:
            self.recompute(record.ticket)
            return self._sound_record(encoder_id, self.redis.hgetall(keys.record(encoder_id)))
        return record

    def use(self, encoder_id: str) -> Record | None:
        """As `get`, for an encoder that is about to be used."""
        record = self.get(encoder_id)
        if record:
            self.note_uses([encoder_id])
        return record

    def note_uses(self, ids: list[str]) -> None:
        """Put off their expiry. A Redis that takes no writes must not stop the use."""
        for encoder_id in ids:
            with suppress(ResponseError):
                self._change(scripts.NOTE_USE, Ticket(encoder_id, ""))

    def with_tenure(self, encoder_id: str) -> tuple[Record, Tenure] | None:
        """The tenure is read first, so a deletion in between gives None, and not a record that has lost its names."""
        (tenure,) = read_tenures(self.redis, [encoder_id])
        record = self.get(encoder_id)
        return (record, tenure) if record else None

    def page(self, selection: Selection, after: str, limit: int) -> tuple[list[tuple[Record, Tenure]], str | None]:
        """The encoders after a cursor, and the cursor of the next page."""
        ids, following = page_ids(self.redis, selection, after, limit)
        tenures = dict(zip(ids, read_tenures(self.redis, ids), strict=True))
        return [(record, tenures[record.ticket.encoder_id]) for record in self.records(ids)], following

    def registration(self, encoder_id: str) -> bytes:
        return chunks.read(self.redis, keys.registration(encoder_id))

    def plan(self, encoder_id: str) -> bytes:
        return chunks.read(self.redis, keys.plan(encoder_id))

    def statistics(self) -> Statistics:
        """The number of encoders, each lane's unfinished jobs, and the counts of job events."""
        unfinished = {lane: self.redis.zcard(keys.leases(lane)) for lane in LANES}
        events = {name.decode(): int(count) for name, count in self.redis.hgetall(keys.JOB_COUNTS).items()}
        return self.redis.zcard(keys.ENCODERS), unfinished, events

    def create(
        self,
        encoder_id: str,
        registration: bytes,
        description: Json,
        lane: str,
        max_queued: int,
        client: str = "",
        max_client_queued: float = inf,
        claim: Claim = _FOR_EVER,
    ) -> None:
        """Add a claim to an encoder. Store and queue it too, unless it is there already and has not failed."""
        ticket = _new_ticket(encoder_id)
        self.get(encoder_id)  # which mends a damaged record
        outcome = self._change(scripts.CLAIM, ticket, *claim)
        if outcome == b"missing":
            if self.queues[lane].waiting_for(client) >= max_client_queued:
                raise ShareFullError(lane)
            with chunks.staged(self.redis, registration) as (staging, count):
                arguments = *claim, json.dumps(description), description.get("kind", ""), lane, count, max_queued
                outcome = self._change(scripts.CREATE, ticket, *arguments, staging=staging)
        if outcome == b"taken":
            raise NameTakenError(claim.name)
        if outcome == b"full":
            raise QueueFullError(lane)
        if outcome == b"created":
            self.queues[lane].put(ticket, client)

    def delete(self, encoder_id: str) -> bool:
        """Whether it was there. Its names go with it. A running job stops when it next renews its lease."""
        return self._was_deleted(encoder_id, self._change(scripts.DELETE, Ticket(encoder_id, "")))

    def drop_name(self, name: str) -> tuple[str, bool] | None:
        """The id that had the name, and whether the encoder went too, since that was its only claim."""
        while encoder_id := owner(self.redis, name):
            if (outcome := self._change(scripts.DROP_NAME, Ticket(encoder_id, ""), name)) != 0:
                return encoder_id, self._was_deleted(encoder_id, outcome)
        return None

    def expire(self) -> list[str]:
        """Delete some of the encoders whose time is up, and give their ids."""
        overdue = self.redis.zrangebyscore(keys.EXPIRIES, "-inf", self.redis.time()[0] + 1, 0, _EXPIRED_AT_ONCE)
        ids = [encoder_id.decode() for encoder_id in overdue]
        return [id for id in ids if self._was_deleted(id, self._change(scripts.EXPIRE, Ticket(id, "")))]

    def recompute(self, ticket: Ticket) -> None:
        """Discard the plan that this job made, and queue another job."""
        self._replace(scripts.RECOMPUTE, ticket)

    def start(self, ticket: Ticket) -> bool:
        """Mark the job as running, if it is still wanted."""
        return bool(self._change(scripts.START, ticket))

    def renew(self, ticket: Ticket, progress: float | None = None) -> bool:
        """Extend the job's lease, and say whether it is still wanted."""
        return bool(self._change(scripts.RENEW, ticket, *([] if progress is None else [progress])))

    def publish(self, ticket: Ticket, plan: bytes, description: Json, profile: Json) -> None:
        with chunks.staged(self.redis, plan) as (staging, count):
            self._change(scripts.PUBLISH, ticket, json.dumps(description), json.dumps(profile), count, staging=staging)

    def fail(self, ticket: Ticket, reason: str) -> None:
        self._change(scripts.FAIL, ticket, reason.encode(errors="backslashreplace"))

    def release(self, ticket: Ticket) -> None:
        """Give back a job that did nothing wrong."""
        self._replace(scripts.REQUEUE, ticket, 0)

    def demote(self, ticket: Ticket) -> None:
        """Start a job afresh in the long lane."""
        self._replace(scripts.DEMOTE, ticket)

    def lose(self, ticket: Ticket, cause: str, attempts: int, silence: float = 0) -> None:
        """Queue again a job whose process is gone, or fail it if that was its last attempt."""
        often = "once" if attempts == 1 else f"{attempts} times"
        reason = f"the precomputation lost its worker {often} (PLANECODE_JOB_ATTEMPTS); the last time, {cause}"
        self._replace(scripts.REQUEUE, ticket, silence, attempts, reason)

    def revive(self, lease: float, attempts: int) -> None:
        """Find the jobs that are in no queue and have been silent for `lease` seconds, and treat them as lost."""
        now = self.redis.time()[0]
        for lane, queue in self.queues.items():
            silent = self.redis.zrangebyscore(keys.leases(lane), "-inf", now + 1 - lease)
            waiting = queue.job_ids() if silent else set()
            for record in self.records([encoder_id.decode() for encoder_id in silent]):
                if record.ticket.job_id not in waiting:
                    self.lose(record.ticket, "the worker stopped answering", attempts, silence=lease)

    def records(self, ids: list[str]) -> list[Record]:
        """Of those that exist."""
        reads = self.redis.pipeline(transaction=False)
        for encoder_id in ids:
            reads.hgetall(keys.record(encoder_id))
        return [record for record in map(self._sound_record, ids, reads.execute()) if record]

    def _was_deleted(self, encoder_id: str, outcome: Any) -> bool:
        """A script that deletes answers with the token of the encoder's job, which may still wait in a queue."""
        if not isinstance(outcome, bytes):
            return False
        for queue in self.queues.values():
            queue.remove(Ticket(encoder_id, outcome.decode(errors="replace")))
        return True

    def _sound_record(self, encoder_id: str, fields: dict[bytes, bytes]) -> Record | None:
        try:
            return _record(encoder_id, fields)
        except (LookupError, ValueError):
            self._replace(scripts.REPAIR, Ticket(encoder_id, ""))
            return _record(encoder_id, self.redis.hgetall(keys.record(encoder_id)))

    def _replace(self, script: str, ticket: Ticket, *arguments: Any) -> None:
        """Run a script that may put a new job in this one's place. If queueing it fails, `revive` does that later."""
        successor = _new_ticket(ticket.encoder_id)
        if lane := self._change(script, ticket, successor.token, *arguments):
            self.queues[lane.decode()].put_first(successor)

    def _change(self, script: str, ticket: Ticket, *arguments: Any, staging: str = keys.staging("")) -> Any:
        own = [
            name(ticket.encoder_id) for name in (keys.record, keys.registration, keys.plan, keys.tenure, keys.names_of)
        ]
        shared = [keys.ENCODERS, keys.JOB_COUNTS, keys.NAMES, keys.CREATED, keys.EXPIRIES, keys.KINDS]
        names = [*own, *shared, *map(keys.leases, LANES), staging]
        outcome = self.redis.eval(script, len(names), *names, *ticket, *arguments)
        if outcome == b"evicted":
            raise OutOfMemoryError("a value was evicted while it was being written")
        return outcome


def _new_ticket(encoder_id: str) -> Ticket:
    return Ticket(encoder_id, secrets.token_hex(8))


def _record(encoder_id: str, raw: dict[bytes, bytes]) -> Record | None:
    """Raises LookupError or ValueError if it is damaged."""
    if not raw:
        return None
    fields = {name.decode(): value.decode() for name, value in raw.items()}
    record = Record(
        Ticket(encoder_id, fields["job"]),
        fields["status"],
        float(fields["progress"]),
        fields["error"] or None,
        json.loads(fields["description"]),
        json.loads(fields.get("profile", "{}")),
    )
    if not (
        record.status in ("queued", "running", "ready", "failed")
        and 0 <= record.progress <= 1
        and fields["lane"] in LANES
        and int(fields["losses"]) >= 0
        and isinstance(record.description, dict)
        and (record.description.get("id") == encoder_id or (not record.description and record.status != "ready"))
    ):
        raise ValueError(f"the record of {encoder_id} is damaged")
    return record
