"""uvicorn's HTTP protocol, with the guards against bad clients that it lacks and a way to break a response off."""

import asyncio
import time
from http import HTTPStatus
from typing import Any, ClassVar

from httptools import HttpParserError, HttpParserUpgrade, HttpRequestParser
from starlette.types import Receive, Scope
from uvicorn.protocols.http.httptools_impl import HttpToolsProtocol

from planecode.app.compute.problems import PROBLEM_JSON, HttpProblem
from planecode.app.compute.tasks import Buffer

_MAX_URL_BYTES = 65535  # the most that httptools parses
_MAX_HEAD_BYTES = 128 << 10


class Connection(HttpToolsProtocol):
    stall_seconds: ClassVar[float]

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        self.url = b""
        self._head_bytes = 0  # received since the last sign of a body, so trailers count too
        self._pipelined = False
        self._unsent = 0
        self._idle_since = self._last_progress = time.monotonic()
        self._watchdog = self.loop.call_later(self.stall_seconds / 4, self._watch)

    def connection_lost(self, exc: Exception | None) -> None:
        self._watchdog.cancel()
        super().connection_lost(exc)

    def data_received(self, data: bytes) -> None:
        if self._pipelined:
            return
        self._unset_keepalive_if_required()
        self._last_progress = time.monotonic()
        self._head_bytes += len(data)
        try:
            self.parser.feed_data(data)
        except HttpParserUpgrade as upgrade:
            self._decline_upgrade(data[upgrade.args[0] :])
        except HttpParserError:
            if len(self.url) > _MAX_URL_BYTES:
                self._refuse(HttpProblem(413, f"the URL is past the fixed limit of {_MAX_URL_BYTES:,} bytes"))
            elif not self._pipelined:
                self._refuse(HttpProblem(400, "the request is not valid HTTP"))
        if self._head_bytes > _MAX_HEAD_BYTES:
            self._refuse(
                HttpProblem(413, f"the request's headers are past the fixed limit of {_MAX_HEAD_BYTES:,} bytes")
            )

    def on_message_begin(self) -> None:
        # uvicorn queues pipelined requests without bound, and tells only the last one that its client has left.
        # So the connection closes after the answer under way, and the client sends the others again.
        if self.cycle and not self.cycle.response_complete:
            self._pipelined = True
            self.cycle.keep_alive = False
            raise HttpParserError
        super().on_message_begin()

    def on_headers_complete(self) -> None:
        self._head_bytes = 0
        if not self.parser.should_upgrade():
            scope: Any = self.scope
            scope["connection"] = self
            super().on_headers_complete()

    def on_body(self, body: bytes) -> None:
        self._head_bytes = 0
        super().on_body(body)

    def on_message_complete(self) -> None:
        self._head_bytes = 0
        if not self.parser.should_upgrade():
            super().on_message_complete()

    def on_response_complete(self) -> None:
        self._idle_since = time.monotonic()
        super().on_response_complete()

    def resume_writing(self) -> None:
        self._last_progress = time.monotonic()
        super().resume_writing()

    def _decline_upgrade(self, rest: bytes) -> None:
        """Parse the request again without `Upgrade`, which Java and `curl --http2` send: httptools skips its body."""
        method = self.parser.get_method()
        version = self.parser.get_http_version().encode()
        if method == b"CONNECT":
            return self._refuse(HttpProblem(400, "this service is no proxy"))
        fields = b"".join(b"%b: %b\r\n" % field for field in self.headers if field[0] != b"upgrade")
        self.parser = HttpRequestParser(self)
        self.parser.set_dangerous_leniencies(lenient_data_after_close=True)  # as uvicorn does
        self.data_received(b"%b %b HTTP/%b\r\n%b\r\n%b" % (method, self.url, version, fields, rest))

    def _refuse(self, problem: HttpProblem) -> None:
        if self.transport.is_closing():
            return
        # Once an answer has begun, the client would take a problem for a part of that answer.
        if self.cycle is None or self.cycle.response_complete or not self.cycle.response_started:
            body = problem.body()
            status = HTTPStatus(problem.status)
            head = f"content-type: {PROBLEM_JSON}\r\ncontent-length: {len(body)}\r\nconnection: close\r\n\r\n"
            self.transport.write(f"HTTP/1.1 {status.value} {status.phrase}\r\n{head}".encode() + body)
        self.transport.close()

    def _watch(self) -> None:
        """Drop a client that neither reads nor sends while output waits, or that never finishes a request's head."""
        now = time.monotonic()
        unsent = self.transport.get_write_buffer_size()
        if not unsent or unsent != self._unsent:
            self._unsent = unsent
            self._last_progress = now
        idle = not unsent and (self.cycle is None or self.cycle.response_complete)
        if now - (self._idle_since if idle else self._last_progress) > self.stall_seconds:
            self.transport.abort()
        else:
            self._watchdog = self.loop.call_later(self.stall_seconds / 4, self._watch)


def body_is_arriving(scope: Scope) -> bool:
    return bool(scope["connection"].cycle.more_body)


def client_is_gone(scope: Scope) -> bool:
    """uvicorn's `send` does not say so."""
    return bool(scope["connection"].transport.is_closing())


def send_chunk_now(scope: Scope, data: Buffer) -> None:
    """Add to a chunked response without waiting for a client that may not read until its request is drained."""
    if not client_is_gone(scope):
        scope["connection"].transport.writelines([b"%x\r\n" % len(data), data, b"\r\n"])


async def drain(scope: Scope, receive: Receive) -> None:
    """Discard the rest of a request. Closing on unread input resets the connection, which destroys the answer."""
    connection = scope["connection"]
    try:
        async with asyncio.timeout(connection.stall_seconds):
            while body_is_arriving(scope) and (await receive())["type"] != "http.disconnect":
                pass
    except TimeoutError:
        connection.transport.abort()


async def break_off(scope: Scope, receive: Receive) -> None:
    """Deliver what was sent, and end the response without its final chunk."""
    connection = scope["connection"]
    if not connection.transport.is_closing():
        connection.transport.write_eof()  # a client that is waiting to send more sees the end at once
        await drain(scope, receive)
        connection.transport.close()
    connection.cycle.disconnected = True  # or uvicorn logs the unfinished response as the application's fault
