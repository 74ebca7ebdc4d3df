"""Large values as hashes of numbered chunks, since one huge command would stall Redis for every client."""

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from redis import Redis, RedisError

from planecode.storage import keys

CHUNK_BYTES = 4 << 20
_STAGING_SECONDS = 600


@contextmanager
def staged(redis: Redis, value: bytes) -> Iterator[tuple[str, int]]:
    """Write under a private key, and give it with the number of chunks. Renaming it shows the value whole."""
    key = keys.staging(secrets.token_hex(16))
    view = memoryview(value)
    starts = range(0, len(value), CHUNK_BYTES)
    try:
        for number, start in enumerate(starts):
            writes = redis.pipeline(transaction=False)
            writes.hset(key, str(number), view[start : start + CHUNK_BYTES])
            writes.expire(key, _STAGING_SECONDS)
            writes.execute()
        yield key, len(starts)
    finally:
        with suppress(RedisError):
            redis.unlink(key)


def read(redis: Any, key: str) -> bytes:
    """Whatever chunks there are. The stored format's checksum tells whether that is the whole value."""
    return b"".join([redis.hget(key, str(number)) or b"" for number in range(redis.hlen(key))])
