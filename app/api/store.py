"""Redis, as the event loop uses it."""

import asyncio
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import redis

from planecode.app.compute.threads import Threads
from planecode.storage.connection import connect
from planecode.storage.durability import Journal, replicate
from planecode.storage.encoders import EncoderStore

Result = TypeVar("Result")
_TIMEOUT_SECONDS = 5


class Store:
    """RQ needs the blocking client, so calls run on threads. Large values have their own, and delay no small call."""

    def __init__(self, url: str, embedded_directory: Path | None, replicas: int | None) -> None:
        self.redis = connect(url, _TIMEOUT_SECONDS)
        self.encoders = EncoderStore(self.redis)
        self._journal = Journal(self.redis, embedded_directory) if embedded_directory else None
        self._replicas = replicas
        self._threads, self._confirming = Threads("redis", 4), Threads("confirm", 4)
        self.transfer = Threads("transfer", 4).run

    async def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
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


async def _in_time(threads: Threads, function: Callable[..., Result], *arguments: Any) -> Result:
    try:
        async with asyncio.timeout(_TIMEOUT_SECONDS):
            return await threads.run(function, *arguments)
    except TimeoutError:
        raise redis.TimeoutError from None
