"""The state of one API process, and its choice of where each task runs."""

import asyncio
import logging
import socket
import time
from pathlib import Path

from redis import RedisError

from planecode.app.api.cache import EncoderCache, ReadyEncoder
from planecode.app.api.costs import Workload
from planecode.app.api.quota import Quota
from planecode.app.api.store import Store, StreamStates
from planecode.app.compute.helpers import Helpers, PackedPlan
from planecode.app.compute.performing import perform
from planecode.app.compute.tasks import Result, Task
from planecode.app.compute.threads import QuickThread, Threads, Turns
from planecode.app.runtime.logs import log
from planecode.app.runtime.settings import Settings
from planecode.storage.format import FormatError

QUICK_SECONDS = 0.002
_SETTLING_SECONDS = 3  # after a start or an outage of Redis, users get this long to come back before anything expires


class Service:
    def __init__(
        self, settings: Settings, redis_url: str, embedded_directory: Path | None, listener: socket.socket
    ) -> None:
        self.settings = settings
        self.helpers = Helpers(settings, listener)  # first, since it forks and the others start threads
        self.store = Store(redis_url, embedded_directory, settings.redis_replicas)
        self.encoders = EncoderCache(self.store, settings)
        self.stream_states = StreamStates(self.store)
        self._threads = Threads("compute", settings.threads)
        self._thread_turns = Turns(settings.threads + 1)  # one task stands ready, so no thread waits for the loop
        self._quick_thread = QuickThread()  # so that a tiny request never waits for a long one
        self.stopping = False
        self.buffered = Quota(settings, "max_buffered_bytes", "max_client_buffered_bytes", "bytes in memory")
        self.spooled = Quota(settings, "max_total_spool_bytes", "max_client_spool_bytes", "bytes spooled on disk")
        self.streams = Quota(settings, "max_streams", "max_client_streams", "open streams")
        self.waiting = Quota(settings, "max_waiting_requests", "max_client_waiting_requests", "waiting requests")

    async def run(self, encoder: ReadyEncoder, task: Task, cost: Workload, client: str) -> Result:
        try:
            if not cost.suits_thread:
                seconds = max(cost.seconds, min(encoder.load_seconds, 1))  # a helper may have to load the plan
                plan = PackedPlan(encoder.id, encoder.packed, encoder.loaded_bytes)
                return await self.helpers.run(task, seconds, client, plan)
            code = await self.encoders.code(encoder)
            call = perform, code, task, self.settings
            if cost.seconds <= QUICK_SECONDS:
                return await self._quick_thread.run(*call)
            async with self._thread_turns.take(client):
                return await self._threads.run(*call)
        except FormatError as fault:
            await self.encoders.reject(encoder.ticket, fault)

    async def keep_house(self) -> None:
        answering_since = time.monotonic()
        while True:
            await asyncio.sleep(0.5)
            try:
                self.helpers.tidy(self.encoders)
                await self.stream_states.save()
                await self.encoders.tidy()
                await self.encoders.note_uses()
                if time.monotonic() > answering_since + _SETTLING_SECONDS:
                    await self._expire()
                else:
                    await self.store.call(self.store.redis.ping)
            except RedisError:
                answering_since = time.monotonic()
            except Exception as fault:
                log(logging.ERROR, "housekeeping failed", fault)

    async def _expire(self) -> None:
        for encoder_id in await self.store.call(self.store.encoders.expire):
            self.encoders.forget(encoder_id)
            self.encoders.forget_names()
            log(logging.INFO, "encoder expired", encoder=encoder_id)
