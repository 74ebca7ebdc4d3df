"""The states of streams, kept for an hour."""

import json
from typing import Any

from planecode.storage import keys

_KEPT_SECONDS = 3600


def save_streams(redis: Any, states: list[dict[str, Any]]) -> None:
    writes = redis.pipeline(transaction=False)
    for state in states:
        writes.set(keys.stream(state["id"]), json.dumps(state), ex=_KEPT_SECONDS)
    writes.execute()


def load_stream(redis: Any, stream_id: str) -> dict[str, Any] | None:
    stored = redis.get(keys.stream(stream_id))
    return json.loads(stored) if stored else None
