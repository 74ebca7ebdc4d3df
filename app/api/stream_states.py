"""The states of this process's streams, copied to Redis whenever it can take them."""

import asyncio
import secrets
from contextlib import suppress
from typing import Any

from redis import RedisError

from planecode.app.api.store import Store
from planecode.storage.streams import load_stream, save_streams

State = dict[str, Any]
_MOST_UNSAVED = 10_000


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
