"""An API process's pool of helper processes."""

import asyncio
import itertools
import os
import signal
import socket
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Container
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field
from typing import NamedTuple

from planecode.app.compute.helper_process import Packet, fork_helpers, receive_packet, send_packet
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Result, Task
from planecode.app.compute.threads import Turns
from planecode.app.runtime import clock
from planecode.app.runtime.logs import request_id
from planecode.app.runtime.processes import fork
from planecode.app.runtime.settings import Settings
from planecode.storage.format import FormatError

# Short tasks must not wait behind long ones, so each tier has places of its own. A tier is the longest estimate that it
# takes, and the seconds after which a task that still runs moves on to the next tier.
_TIERS = ((0.05, 1), (1, 5), (float("inf"), None))
_IDLE_SECONDS = 300
_BULKY_BYTES = 16 << 20  # after a registration this large a helper ends, which returns its memory to the system
# A helper that has loaded a plan this large ends too, once that encoder has left the cache.
_BULKY_PLAN_BYTES = 4 << 20
_STALE_SECONDS = 2  # a stream may still be using the plan of an encoder that is gone


class PackedPlan(NamedTuple):
    encoder_id: str
    packed: bytes
    loaded_bytes: int


@dataclass(eq=False)
class _Helper:
    number: bytes
    link: socket.socket
    encoder_id: str | None = None
    idle_since: float = 0
    bulky_plans: dict[str, float] = field(default_factory=dict)  # each with the time of its last use

    def is_spent(self, cached: Container[str]) -> bool:
        now = time.monotonic()
        stale = (now > used + _STALE_SECONDS and held not in cached for held, used in self.bulky_plans.items())
        return now > self.idle_since + _IDLE_SECONDS or any(stale)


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
        self._tiers: defaultdict[tuple[float, bool], Turns] = defaultdict(lambda: Turns(max(settings.threads, 2)))

    async def run(self, task: Task, seconds: float, client: str, plan: PackedPlan | None = None) -> Result:
        """Do a task that should take about `seconds`. Cancelling it kills the helper."""
        work: asyncio.Task[Result] | None = None
        try:
            for bound, stay in (tier for tier in _TIERS if seconds <= tier[0]):
                # Registrations have tiers of their own, since their size says little about their time.
                tier = self._tiers[bound, plan is None]
                if work and tier.is_full():  # it was under-estimated, and starts again when this tier has room
                    work.cancel()
                    work = None
                async with tier.take(client):
                    work = work or asyncio.create_task(self._perform(task, plan))
                    await asyncio.wait([work], timeout=stay)
                if work.done():
                    break
            assert work
            return work.result()
        finally:
            if work:
                work.cancel()
            # If the task failed, its traceback refers to this frame. That cycle would keep the body in memory.
            del work

    async def _perform(self, task: Task, plan: PackedPlan | None) -> Result:
        helper = self._take(plan.encoder_id if plan else None)
        limit = self._settings.max_request_seconds
        try:
            async with _time_limit(limit):
                header, body = await _ask(helper.link, task, plan)
        except BaseException as fault:
            self._end(helper)
            if isinstance(fault, TimeoutError):
                raise past_limit("the request takes too many seconds", "max_request_seconds", limit) from None
            if isinstance(fault, EOFError | OSError):
                raise HttpProblem(503, "the process that computed this request died, perhaps out of memory") from None
            raise
        helper.idle_since = time.monotonic()
        if plan:
            helper.encoder_id = plan.encoder_id
            if plan.loaded_bytes > _BULKY_PLAN_BYTES:
                helper.bulky_plans[plan.encoder_id] = helper.idle_since
        if not plan and len(task.payload) + len(body) > _BULKY_BYTES:
            self._end(helper)
        else:
            self._idle.append(helper)
        if "damaged" in header:
            raise FormatError(header["damaged"])
        if "problem" in header:
            raise HttpProblem(*header["problem"])
        return Result(body, header["facts"])

    def tidy(self, cached: Container[str]) -> None:
        """End the helpers that only take up memory. If none can be made any more, have this process replaced."""
        for helper in [helper for helper in self._idle if helper.is_spent(cached)]:
            self._idle.remove(helper)
            self._end(helper)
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
            raise HttpProblem(503, f"no process could be started for this request: {fault.strerror}") from None
        link.setblocking(False)
        return _Helper(number, link)

    def _end(self, helper: _Helper) -> None:
        helper.link.close()
        with suppress(OSError):
            self._control.send(helper.number)


@asynccontextmanager
async def _time_limit(seconds: float) -> AsyncIterator[None]:
    """`asyncio.timeout` by the clock that does not count a wait for a kernel."""
    loop = asyncio.get_running_loop()
    deadline = clock.now() + seconds
    timer: asyncio.TimerHandle

    def check() -> None:
        nonlocal timer
        if (left := deadline - clock.now()) > 0:
            timer = loop.call_later(max(left, 0.01), check)
        else:
            timeout.reschedule(loop.time())

    timer = loop.call_later(seconds, check)
    async with asyncio.timeout(None) as timeout:
        try:
            yield
        finally:
            timer.cancel()


async def _ask(link: socket.socket, task: Task, plan: PackedPlan | None) -> Packet:
    header = {"operation": task.operation, "options": task.options, "encoder": plan and plan.encoder_id}
    await send_packet(link, header | {"request_id": request_id.get()}, task.payload)
    answer = await receive_packet(link)
    if plan and "needs_plan" in answer[0]:
        await send_packet(link, {}, plan.packed)
        answer = await receive_packet(link)
    return answer
