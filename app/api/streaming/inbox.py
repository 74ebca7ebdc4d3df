"""A stream's input, between the socket and the plan.

Many clients send everything before they read anything. Their output soon has nowhere to go, so their input waits in a
temporary file. Input is smaller than output, and nothing is computed for a client that may never read it.

nginx stops passing a request on once its answer has begun. `Planecode-Duplex: half` has all the input wait for its end.
"""

import asyncio
import os
import tempfile
import threading
import time
from collections import deque
from contextlib import suppress
from typing import IO

from planecode.algorithms.quoting import show
from planecode.app.api.exchange import Exchange
from planecode.app.api.metrics import SPOOLED
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Buffer

_MEMORY_BYTES = 4 << 20
# A client that reads nothing for this long may be one that sends its whole request first, so its input is spooled.
_BLOCKED_SECONDS = 0.1
_FULL_SECONDS = 0.8  # how long a full spool waits for a client that has not read since it was started


class Inbox:
    def __init__(self, exchange: Exchange) -> None:
        self._exchange = exchange
        self._settings = exchange.settings
        self._chunks: deque[Buffer] = deque()  # older than anything in the spool
        self._in_memory = self.received = 0
        self._spool = Spool()
        self._disk = exchange.service.spooled.claim(exchange.client)
        self._spool_read = self._spool_written = 0
        self._spool_started = 0.0
        self._arrival = asyncio.Event()
        self._room = asyncio.Event()
        self._ended = False
        self._fault: HttpProblem | None = None
        self.sending_since: float | None = None  # the stream sets this while it waits for the client to read
        self.last_arrival = time.monotonic()
        self.half_duplex = _asks_half_duplex(exchange)
        if self.half_duplex:
            self._check_spool_size((exchange.content_length() or 0) - _MEMORY_BYTES)

    def __len__(self) -> int:
        return self._in_memory + self._spool_written - self._spool_read

    async def fill(self) -> None:
        """Read the request, and return when the client has left."""
        while not self._ended:
            message = await self._exchange.receive()
            if message["type"] == "http.disconnect":
                return
            self.received += len(message["body"])
            self.last_arrival = time.monotonic()
            try:
                await self._put(message["body"])
                self._ended = not message["more_body"]
            except HttpProblem as problem:
                self._fault = problem
                self._ended = True
            self._arrival.set()
        await self._exchange.departure()

    async def wait(self) -> bool:
        """Wait for input, and say whether there is any. In full duplex a fault follows all the input before it."""
        while (self.half_duplex or not len(self)) and not self._ended:
            self._arrival.clear()
            await self._arrival.wait()
        if self._fault and (self.half_duplex or not len(self)):
            raise self._fault
        return bool(len(self))

    async def take(self, most: int) -> list[Buffer]:
        """Up to so many bytes of what is here."""
        parts: list[Buffer] = []
        while most > 0 and self._chunks:
            part = self._chunks.popleft()
            if len(part) > most:
                self._chunks.appendleft(memoryview(part)[most:])
                part = memoryview(part)[:most]
            parts.append(part)
            most -= len(part)
            self._in_memory -= len(part)
        if (size := min(most, self._spool_written - self._spool_read)) > 0:
            parts.append(await asyncio.to_thread(self._spool.read, self._spool_read, size))
            self._spool_read += size
        self._room.set()
        return parts

    def close(self) -> None:
        self._release_disk()
        self._chunks.clear()
        if self._spool_started:
            asyncio.get_running_loop().run_in_executor(None, self._spool.close)

    async def _put(self, chunk: bytes) -> None:
        full_since = None
        while self._spool_read < self._spool_written or self._in_memory >= _MEMORY_BYTES:
            if self.half_duplex:
                return await self._spill(chunk)
            now = time.monotonic()
            if self.sending_since and now > self.sending_since + _BLOCKED_SECONDS:
                try:
                    return await self._spill(chunk)
                except HttpProblem:
                    # The spool is full. A client that has read anything since it began is only slow, and is made to
                    # wait. One that has not would wait for ever, and gets the error.
                    full_since = full_since or now
                    unread = (self.sending_since or now) <= (self._spool_started or now)
                    if unread and now > full_since + _FULL_SECONDS:
                        raise
            self._room.clear()
            timer = asyncio.get_running_loop().call_later(_BLOCKED_SECONDS, self._room.set)
            await self._room.wait()
            timer.cancel()
        self._chunks.append(chunk)
        self._in_memory += len(chunk)

    async def _spill(self, chunk: bytes) -> None:
        if self._spool_read == self._spool_written:
            self._spool_read = self._spool_written = 0
            self._release_disk()
        self._check_spool_size(self._spool_written + len(chunk))
        self._disk.add(len(chunk))
        SPOOLED.inc(len(chunk))
        if not self._spool_written:
            self._spool_started = time.monotonic()
        try:
            await asyncio.to_thread(self._spool.write, self._spool_written, chunk)
        except OSError as fault:
            raise HttpProblem(503, f"the disk of TMPDIR cannot take the stream's input: {fault.strerror}") from None
        self._spool_written += len(chunk)

    def _check_spool_size(self, size: int) -> None:
        if size > (limit := self._settings.max_spool_bytes):
            if self.half_duplex:
                raise past_limit("the body has too many bytes for a half-duplex stream", "max_spool_bytes", limit)
            raise past_limit("the client has sent too many bytes without reading the answer", "max_spool_bytes", limit)

    def _release_disk(self) -> None:
        SPOOLED.dec(self._disk.amount)
        self._disk.release()


def _asks_half_duplex(exchange: Exchange) -> bool:
    asked = exchange.headers.get(b"planecode-duplex", b"full").decode("latin-1").strip()
    if asked.lower() not in ("half", "full"):
        raise HttpProblem(400, f"Planecode-Duplex is {show(asked)}, but must be half or full")
    return asked.lower() == "half"


class Spool:
    """A temporary file for input that must wait. Its methods are called on threads, since a disk can stall."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def write(self, offset: int, data: bytes) -> None:
        """After an OSError, what was written before can still be read."""
        with self._lock:
            if self._closed:
                return
            self._file = self._file or _open()
            if not offset:
                self._file.truncate(0)
            written = 0
            while written < len(data):
                written += os.pwrite(self._file.fileno(), memoryview(data)[written:], offset + written)

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            return b"" if self._closed or not self._file else os.pread(self._file.fileno(), size, offset)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._closed = True
            if self._file:
                self._file.close()


def _open() -> IO[bytes]:
    # Left to itself, tempfile passes over a TMPDIR that is full, and fills another disk from then on.
    chosen = os.environ.get("TMPDIR", "")
    directory = chosen if os.access(chosen, os.W_OK) else None
    return tempfile.TemporaryFile(buffering=0, prefix="planecode-spool-", dir=directory)
