"""Requests that need no proxy, through http.client.

httpx's own transport reads 64 KiB at a time and copies each many times, and another thread cannot interrupt it.
"""

import http.client
import io
import socket
import ssl
import time
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any, NamedTuple

import httpx

from planecode.app.client.cancelling import interrupted_by

_IDLE_SECONDS = 5  # a connection that was idle for longer may have been dropped on the way without notice


class _Link(NamedTuple):
    connection: http.client.HTTPConnection
    socket: socket.socket  # the connection forgets it as soon as an answer says that it will close


class DirectTransport(httpx.BaseTransport):
    """For one address. It speaks TLS if it has certificates. A request's extension `expected_bytes` spares a copy."""

    def __init__(self, certificates: ssl.SSLContext | None) -> None:
        self._certificates = certificates
        self._idle: deque[tuple[_Link, float]] = deque()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        link = self._idle_link() or self._connect(request)
        body: Any = request.stream if "Content-Length" in request.headers else None
        try:
            with _exchanging(link):
                with suppress(ConnectionError, ssl.SSLEOFError):  # a refusal may have come before the body's end
                    link.connection.request(request.method, request.url.raw_path.decode(), body, request.headers)
                answer = link.connection.getresponse()
        except httpx.ReadError:
            self.close()  # the idle ones are as stale as this one, and the caller tries only once more
            raise
        headers = [(name.encode("latin-1"), value.encode("latin-1")) for name, value in answer.getheaders()]
        reason = {"reason_phrase": answer.reason.encode("latin-1")}
        stream = _Body(answer, request.extensions.get("expected_bytes", 0), link, self._idle)
        return httpx.Response(answer.status, headers=headers, stream=stream, extensions=reason)

    def close(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop()[0].connection.close()

    def _idle_link(self) -> _Link | None:
        with suppress(IndexError):  # threads share the deque, so only `pop` can tell that it is empty
            while True:
                link, idle_since = self._idle.pop()
                if time.monotonic() < idle_since + _IDLE_SECONDS:
                    return link
                link.connection.close()
        return None

    def _connect(self, request: httpx.Request) -> _Link:
        timeouts = request.extensions["timeout"]
        host = request.url.raw_host.decode()
        if self._certificates:
            connection: http.client.HTTPConnection = http.client.HTTPSConnection(
                host, request.url.port or 443, timeout=timeouts["connect"], context=self._certificates
            )
        else:
            connection = http.client.HTTPConnection(host, request.url.port or 80, timeouts["connect"])
        with _reported(connection, httpx.ConnectError, httpx.ConnectTimeout):
            connection.connect()
        connection.sock.settimeout(timeouts["read"])
        return _Link(connection, connection.sock)


class _Body(httpx.SyncByteStream):
    def __init__(
        self, answer: http.client.HTTPResponse, expected: int, link: _Link, idle: deque[tuple[_Link, float]]
    ) -> None:
        self._answer = answer
        self._expected = expected
        self._link = link
        self._idle = idle

    def __iter__(self) -> Iterator[bytes]:
        with _exchanging(self._link):
            data = self._read_expected() + self._answer.read()
        if not self._answer.will_close:
            self._idle.append((self._link, time.monotonic()))
        yield data

    def _read_expected(self) -> bytes:
        """`read` would collect the chunks and then join them. This fills one object, which BytesIO hands over."""
        if not self._expected or self._answer.status != 200:
            return b""
        buffer = io.BytesIO(bytes(self._expected))
        with buffer.getbuffer() as view:
            size = self._answer.readinto(view)
        return buffer.getvalue()[:size]


@contextmanager
def _exchanging(link: _Link) -> Iterator[None]:
    with _reported(link.connection, httpx.ReadError, httpx.ReadTimeout), interrupted_by(partial(_hang_up, link.socket)):
        yield


def _hang_up(link: socket.socket) -> None:
    """It wakes the thread that waits, and the service stops the request's work."""
    with suppress(OSError):
        socket.socket.shutdown(link, socket.SHUT_RDWR)  # an SSLSocket's own would pull its state from under that thread


@contextmanager
def _reported(
    connection: http.client.HTTPConnection, failure: type[httpx.TransportError], timeout: type[httpx.TransportError]
) -> Iterator[None]:
    """As httpx would report it."""
    try:
        yield
    except BaseException as fault:
        connection.close()
        if isinstance(fault, OSError | http.client.HTTPException):
            raise (timeout if isinstance(fault, TimeoutError) else failure)(str(fault)) from None
        raise
