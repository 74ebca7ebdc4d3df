"""An API process's pool of helper processes."""

import asyncio
import itertools
import os
import signal
import socket
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass

from planecode.app.compute.frames import Frame, receive_frame, send_frame
from planecode.app.compute.helper_process import fork_helpers
from planecode.app.compute.tasks import Result, Task
from planecode.app.compute.turns import Turns
from planecode.app.logs import request_id
from planecode.app.problems import Problem, past_limit
from planecode.app.processes import fork
from planecode.app.settings import Settings
from planecode.storage.format import FormatError

# Work waits only behind work of about its own length: the longest estimate in each lane, and how long it may stay.
_LANES = ((0.05, 1), (1, 5), (float("inf"), None))
_IDLE_SECONDS = 300
_BULKY_BYTES = 16 << 20  # after a registration this large a helper ends, which returns its memory to the system


@dataclass(eq=False)
class _Helper:
    number: bytes
    link: socket.socket
    encoder_id: str | None = None
    idle_since: float = 0


class Helpers:
    """Make it before any thread starts."""

    def __init__(self, settings: Settings, listener: socket.socket) -> None:
        self._settings = settings
        self._control, orders = socket.socketpair(type=socket.SOCK_DGRAM)

        def take_orders() -> None:
            listener.close()
            self._control.close()
            fork_helpers(orders, settings)

        with orders:
            self._forker = fork(take_orders)
        self._numbers = itertools.count()
        self._idle: list[_Helper] = []
        self._lanes: defaultdict[tuple[float, bool], Turns] = defaultdict(lambda: Turns(max(settings.threads, 2)))

    async def run(
        self, task: Task, seconds: float, client: str, encoder_id: str | None = None, plan: bytes = b""
    ) -> Result:
        """Do a task that should take about `seconds`. Cancelling it kills the helper."""
        work: asyncio.Task[Result] | None = None
        try:
            for bound, stay in (lane for lane in _LANES if seconds <= lane[0]):
                # Registrations have lanes of their own, since their size says little about their time.
                lane = self._lanes[bound, encoder_id is None]
                if work and lane.is_full():  # it was under-estimated, and starts again when this lane has room
                    work.cancel()
                    work = None
                async with lane.take(client):
                    work = work or asyncio.create_task(self._perform(task, encoder_id, plan))
                    await asyncio.wait([work], timeout=stay)
                if work.done():
                    break
            assert work
            return work.result()
        finally:
            if work:
                work.cancel()
            del work  # a fault's traceback holds this frame, and the task holds the fault

    async def _perform(self, task: Task, encoder_id: str | None, plan: bytes) -> Result:
        helper, limit = self._take(encoder_id), self._settings.max_request_seconds
        try:
            async with asyncio.timeout(limit):
                header, body = await _ask(helper.link, task, encoder_id, plan)
        except BaseException as fault:
            self._end(helper)
            if isinstance(fault, TimeoutError):
                raise past_limit("the request takes too many seconds", "max_request_seconds", limit) from None
            if isinstance(fault, EOFError | OSError):
                raise Problem(503, "the process that computed this request died, perhaps out of memory") from None
            raise
        if len(task.payload) + len(body) > _BULKY_BYTES and encoder_id is None:
            self._end(helper)
        else:
            helper.encoder_id, helper.idle_since = encoder_id or helper.encoder_id, time.monotonic()
            self._idle.append(helper)
        if "damaged" in header:
            raise FormatError(header["damaged"])
        if "problem" in header:
            raise Problem(*header["problem"])
        return Result(body, header["facts"])

    def tidy(self) -> None:
        """End the helpers that have long been idle. If none can be made any more, have this process replaced."""
        while self._idle and time.monotonic() > self._idle[0].idle_since + _IDLE_SECONDS:
            self._end(self._idle.pop(0))
        if self._forker and os.waitpid(self._forker, os.WNOHANG)[0]:
            self._forker = 0
            signal.raise_signal(signal.SIGTERM)

    def _take(self, encoder_id: str | None) -> _Helper:
        """An idle helper, best one that has this plan loaded, or else a new one."""
        while self._idle:
            helper = max(self._idle, key=lambda idle: (idle.encoder_id == encoder_id, idle.idle_since))
            self._idle.remove(helper)
            try:
                helper.link.recv(1)  # gives the end of the stream if the helper was killed while idle
            except BlockingIOError:
                return helper
            self._end(helper)
        number = b"%d" % next(self._numbers)
        try:
            link, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(self._control, [number], [theirs.fileno()])
        except OSError as fault:
            raise Problem(503, f"no process could be started for this request: {fault.strerror}") from None
        link.setblocking(False)
        return _Helper(number, link)

    def _end(self, helper: _Helper) -> None:
        helper.link.close()
        with suppress(OSError):
            self._control.send(helper.number)


async def _ask(link: socket.socket, task: Task, encoder_id: str | None, plan: bytes) -> Frame:
    header = {"operation": task.operation, "options": task.options, "encoder": encoder_id}
    await send_frame(link, header | {"request_id": request_id.get()}, task.payload)
    answer = await receive_frame(link)
    if "needs_plan" in answer[0]:
        await send_frame(link, {}, plan)
        answer = await receive_frame(link)
    return answer
