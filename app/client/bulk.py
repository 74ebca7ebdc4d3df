"""Binary requests through http.client. httpx's own transport reads 64 KiB at a time, and copies each many times."""

import http.client
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import httpx

BINARY = "application/octet-stream"


class BulkTransport(httpx.HTTPTransport):
    """For one plain HTTP address that needs no proxy. Other requests go the usual way."""

    def __init__(self) -> None:
        super().__init__(verify=False)  # it never speaks TLS, and loading certificates is slow
        self._idle: deque[http.client.HTTPConnection] = deque()

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        if request.headers.get("Content-Type") != BINARY:
            return super().handle_request(request)
        content: Any = request.stream
        timeouts = request.extensions["timeout"]
        try:
            connection = self._idle.pop()
        except IndexError:
            connection = http.client.HTTPConnection(request.url.host, request.url.port or 80, timeouts["connect"])
            with _reported(connection, httpx.ConnectError, httpx.ConnectTimeout):
                connection.connect()
            connection.sock.settimeout(timeouts["read"])
        try:
            with _reported(connection):
                with suppress(ConnectionError):  # a refusal may have come before the body's end
                    connection.request(request.method, request.url.raw_path.decode(), content, request.headers)
                answer = connection.getresponse()
        except httpx.ReadError:
            self._drop_idle()  # they are as stale as this one, and the caller tries only once more
            raise
        body = _Body(answer, connection, self._idle)
        reason = {"reason_phrase": answer.reason.encode("latin-1")}
        return httpx.Response(answer.status, headers=answer.getheaders(), stream=body, extensions=reason)

    def close(self) -> None:
        super().close()
        self._drop_idle()

    def _drop_idle(self) -> None:
        with suppress(IndexError):
            while True:
                self._idle.pop().close()


class _Body(httpx.SyncByteStream):
    def __init__(
        self,
        answer: http.client.HTTPResponse,
        connection: http.client.HTTPConnection,
        idle: deque[http.client.HTTPConnection],
    ) -> None:
        self._answer, self._connection, self._idle = answer, connection, idle

    def __iter__(self) -> Iterator[bytes]:
        with _reported(self._connection):
            data = self._answer.read()
        if not self._answer.will_close:
            self._idle.append(self._connection)
        yield data


@contextmanager
def _reported(
    connection: http.client.HTTPConnection,
    failure: type[httpx.TransportError] = httpx.ReadError,
    timeout: type[httpx.TransportError] = httpx.ReadTimeout,
) -> Iterator[None]:
    """As httpx would report it."""
    try:
        yield
    except BaseException as fault:
        connection.close()
        if isinstance(fault, OSError | http.client.HTTPException):
            raise (timeout if isinstance(fault, TimeoutError) else failure)(str(fault)) from None
        raise
