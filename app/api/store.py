"""Redis, as the event loop uses it."""

import asyncio
import secrets
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import redis
from redis import RedisError

from planecode.app.compute.threads import Threads
from planecode.storage.connection import connect
from planecode.storage.durability import Journal, replicate
from planecode.storage.encoders import EncoderStore
from planecode.storage.streams import load_stream, save_streams

T = TypeVar("T")
_TIMEOUT_SECONDS = 5
State = dict[str, Any]
_MOST_UNSAVED = 10_000


class Store:
    """RQ needs the blocking client, so calls run on threads. Large values have their own, and delay no small call."""

    def __init__(self, url: str, embedded_directory: Path | None, replicas: int | None) -> None:
        self.redis = connect(url, _TIMEOUT_SECONDS)
        self.encoders = EncoderStore(self.redis)
        self._journal = Journal(self.redis, embedded_directory) if embedded_directory else None
        self._replicas = replicas
        self._threads = Threads("redis", 4)
        self._confirming = Threads("confirm", 4)
        self.transfer = Threads("transfer", 4).run

    async def call(self, function: Callable[..., T], *arguments: Any) -> T:
        return await _in_time(self._threads, function, *arguments)

    async def check_room(self, size: int = 0) -> None:
        """Raises a RedisError if the embedded server's disk cannot take so many bytes."""
        if self._journal:
            await self.call(self._journal.check_room, size)

    async def confirm_registration(self, encoder_id: str) -> None:
        await self._confirm(encoder_id, is_registered=True)

    async def confirm_deletion(self, encoder_id: str) -> None:
        await self._confirm(encoder_id, is_registered=False)

    async def _confirm(self, encoder_id: str, is_registered: bool) -> None:
        if self._journal:
            await _in_time(self._confirming, self._journal.sync)
        else:
            await _in_time(self._confirming, replicate, self.redis, encoder_id, self._replicas, is_registered)


async def _in_time(threads: Threads, function: Callable[..., T], *arguments: Any) -> T:
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return await threads.run(function, *arguments)
    except TimeoutError:
        raise redis.TimeoutError from None


class StreamStates:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._unsaved: dict[str, State] = {}
        self._saving = asyncio.Lock()

    def new(self, encoder_id: str, ignored: list[str]) -> State:
        counts = {"messages": 0, "corrected": 0, "failed": 0}
        outcome = {"status": "running", "error": None, "error_status": None}
        return {"id": secrets.token_hex(16), "encoder": encoder_id, **outcome, **counts, "ignored": ignored}

    def update(self, state: State) -> None:
        self._unsaved[state["id"]] = dict(state)
        if len(self._unsaved) > _MOST_UNSAVED:
            del self._unsaved[next(iter(self._unsaved))]

    async def get(self, stream_id: str) -> State | None:
        return self._unsaved.get(stream_id) or await self._store.call(load_stream, self._store.redis, stream_id)

    async def save(self) -> None:
        """Gives up quietly while Redis is down, since a stream must go on."""
        async with self._saving:
            states = list(self._unsaved.values())
            with suppress(RedisError):
                if states:
                    await self._store.call(save_streams, self._store.redis, states)
                for state in states:
                    if self._unsaved.get(state["id"]) is state:
                        del self._unsaved[state["id"]]
