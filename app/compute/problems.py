"""Every failure of a request, as an RFC 9457 problem."""

import asyncio
import json
import logging
from http import HTTPStatus
from typing import Any

from redis import RedisError
from redis.exceptions import OutOfMemoryError

from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.quoting import show
from planecode.app.runtime.logs import log
from planecode.storage.durability import is_disk_fault, is_replica_fault

PROBLEM_JSON = "application/problem+json"
RETRY_SOON = {"retry-after": "1"}


class HttpProblem(Exception):
    """`fields` are those of an InputError, which the answer has as further members."""

    def __init__(
        self, status: int, detail: str, headers: dict[str, str] | None = None, fields: dict[str, Any] | None = None
    ) -> None:
        super().__init__(detail)
        self.status = status
        self.detail = detail
        self.fields = fields or {}
        self.headers = headers or (RETRY_SOON if status in (429, 503) else {})

    def arguments(self) -> list[Any]:
        """JSON data from which another process makes this problem again."""
        return [self.status, self.detail, self.headers, self.fields]

    def members(self) -> dict[str, Any]:
        title = HTTPStatus(self.status).phrase
        return {"type": "about:blank", "title": title, "status": self.status, "detail": self.detail, **self.fields}

    def body(self) -> bytes:
        return json.dumps(self.members()).encode()


def past_limit(what: str, setting: str, limit: float, status: int = 413) -> HttpProblem:
    """`what` says how much was asked for, and `setting` is the name of a field of Settings."""
    return HttpProblem(status, f"{what}; the limit is {limit:,.15g} (PLANECODE_{setting.upper()})")


def as_problem(fault: BaseException) -> HttpProblem:
    if isinstance(fault, HttpProblem):
        return fault
    if isinstance(fault, InputError):
        return HttpProblem(422, str(fault), fields=fault.fields())
    if isinstance(fault, LimitError):
        return HttpProblem(413, str(fault))
    if isinstance(fault, asyncio.CancelledError):
        return HttpProblem(503, "the service is stopping, and its time for running requests is up")
    if isinstance(fault, MemoryError):
        return HttpProblem(503, "the service has too little memory for this request")
    # Redis's own words may hold its address or a part of a command.
    if isinstance(fault, OutOfMemoryError):
        return HttpProblem(503, "Redis is full; delete encoders that are not needed, or raise its maxmemory")
    if is_disk_fault(fault):
        disk = "the disk that stores the encoders (that of PLANECODE_DATA_DIR, or of your own Redis)"
        return HttpProblem(503, f"{disk} is full or cannot be written; make room there")
    if is_replica_fault(fault):
        return HttpProblem(503, "too few replicas of Redis have confirmed the change (see PLANECODE_REDIS_REPLICAS)")
    if isinstance(fault, RedisError):
        return HttpProblem(503, f"Redis is unavailable ({type(fault).__name__})")
    log(logging.ERROR, "unexpected failure", fault)
    return HttpProblem(500, "the service failed; its log has the cause under this answer's X-Request-Id")


def unknown(what: str, identifier: str, sort: str = "id") -> HttpProblem:
    return HttpProblem(404, f"no {what} has the {sort} {show(identifier)}")
