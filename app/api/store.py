"""Redis, as the event loop uses it."""

import asyncio
from collections.abc import Callable
from typing import Any, TypeVar

import redis

from planecode.app.compute.threads import Threads
from planecode.storage.connection import connect
from planecode.storage.encoders import EncoderStore

Result = TypeVar("Result")
_TIMEOUT_SECONDS = 5


class Store:
    """RQ needs the blocking client, so calls run on threads. Large values have their own, and delay no small call."""

    def __init__(self, url: str) -> None:
        self.redis = connect(url, _TIMEOUT_SECONDS)
        self.encoders = EncoderStore(self.redis)
        self._threads = Threads("redis", 4)
        self.transfer = Threads("transfer", 4).run

    async def call(self, function: Callable[..., Result], *arguments: Any) -> Result:
        try:
            async with asyncio.timeout(_TIMEOUT_SECONDS):
                return await self._threads.run(function, *arguments)
        except TimeoutError:
            raise redis.TimeoutError from None
