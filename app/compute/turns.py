"""Fair shares of a few threads or processes."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from weakref import WeakValueDictionary


class Turns:
    """So many places. A client has one round of tasks in the queue, so its backlog never stands before another's."""

    def __init__(self, places: int) -> None:
        self._places, self._free = places, asyncio.Semaphore(places)
        self._rounds: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    def is_full(self) -> bool:
        return self._free.locked()

    @asynccontextmanager
    async def take(self, client: str) -> AsyncIterator[None]:
        async with self._rounds.setdefault(client, asyncio.Semaphore(self._places)), self._free:
            yield
