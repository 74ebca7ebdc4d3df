"""What every request passes through: its id, the key, the turning of faults into problems, its log line and metrics."""

import asyncio
import hashlib
import hmac
import logging
import random
import re
import time

from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from planecode.app.api.browsers import BrowserGuard
from planecode.app.api.forwarding import own_path
from planecode.app.api.metrics import count_request
from planecode.app.api.protocol import body_is_arriving, break_off, drain
from planecode.app.compute.problems import PROBLEM_JSON, HttpProblem, as_problem
from planecode.app.runtime.logs import log, request_id
from planecode.app.runtime.settings import Settings

_PLAIN_ID = re.compile(rb"[A-Za-z0-9._-]{1,64}")
_CLIENT_LEFT = 499  # nginx's status for it; it goes only to the log and the metrics
_PROBES = ("/healthz", "/readyz", "/metrics")


class Gate:
    def __init__(self, app: ASGIApp, settings: Settings, guard: BrowserGuard | None) -> None:
        self.app = app
        self.guard = guard
        self.key_digest = settings.api_key and hashlib.sha256(settings.api_key.get_secret_value().encode()).digest()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self.app(scope, receive, send)
        started = time.perf_counter()
        status = 0  # until the answer begins
        path = own_path(scope)
        headers = dict(scope["headers"])
        identifier = headers.get(b"x-request-id", b"")
        if not _PLAIN_ID.fullmatch(identifier):
            identifier = b"%016x" % random.getrandbits(64)
        request_id.set(identifier.decode())

        async def send_with_id(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                status = message["status"]
                message["headers"] = [*message["headers"], (b"x-request-id", identifier)]
            await send(message)

        problem = None
        try:
            if self.guard:
                self.guard.check(headers)
            self._authorize(path, headers.get(b"authorization", b""))
            await self.app(scope, receive, send_with_id)
        except ClientDisconnect:
            status = _CLIENT_LEFT
        except (Exception, asyncio.CancelledError) as fault:
            problem = as_problem(fault)
            # The traceback's frames hold the request's body, which must not stay in memory while the rest is discarded.
            problem.__traceback__ = None
        try:
            if problem and status:
                status = problem.status  # a stream that breaks off has sent 200, but must not count as a success
                await break_off(scope, receive)
            elif problem:
                await _send_problem(problem, scope, receive, send_with_id)
        finally:
            _record(scope, path, status, time.perf_counter() - started, problem)

    def _authorize(self, path: str, authorization: bytes) -> None:
        if not self.key_digest or not path.startswith(("/v1", "/metrics")):
            return
        scheme, _, key = authorization.partition(b" ")
        # Digests have one length, so not even the key's length shows in the time taken.
        matches = hmac.compare_digest(hashlib.sha256(key.strip()).digest(), self.key_digest)
        if not matches or scheme.lower() != b"bearer":
            detail = "the key is wrong" if scheme.lower() == b"bearer" else "this route needs Authorization: Bearer KEY"
            raise HttpProblem(401, detail, {"www-authenticate": "Bearer"})


async def _send_problem(problem: HttpProblem, scope: Scope, receive: Receive, send: Send) -> None:
    body = problem.body()
    headers = {**problem.headers, "content-type": PROBLEM_JSON, "content-length": str(len(body))}
    if unread := body_is_arriving(scope):
        headers["connection"] = "close"
    raw_headers = [(name.lower().encode(), value.encode()) for name, value in headers.items()]
    await send({"type": "http.response.start", "status": problem.status, "headers": raw_headers})
    await send({"type": "http.response.body", "body": body, "more_body": unread})
    if unread:
        await drain(scope, receive)
        await send({"type": "http.response.body"})


def _record(scope: Scope, path: str, status: int, seconds: float, problem: HttpProblem | None) -> None:
    count_request(getattr(scope.get("route"), "name", "other"), status, seconds)
    log(
        logging.DEBUG if path in _PROBES and not problem else logging.INFO,
        "request",
        method=scope["method"],
        path=path[:200],
        status=status,
        seconds=round(seconds, 6),
        client=scope["client"] and scope["client"][0],
        **({"detail": problem.detail} if problem else {}),  # type: ignore[arg-type]
    )
