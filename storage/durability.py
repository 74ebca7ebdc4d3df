"""Making sure of a change before it is acknowledged: on the embedded server's disk, or on replicas."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from redis import RedisError, ResponseError

from planecode.storage import keys

_SPARE_BYTES = 1 << 20  # for the job's own writes
_FLUSH_SECONDS = 4
_REPLICA_MILLISECONDS = 2000

# WAIT covers only what its own connection wrote, so this writes. It starts with a removal, which a full Redis allows.
_TOUCH = "return redis.call('ZREM', KEYS[1], ARGV[1]) > 0 and redis.call('ZADD', KEYS[1], 0, ARGV[1])"


class DiskError(RedisError):
    """The disk of the embedded server cannot take a write."""


class ReplicaError(RedisError):
    """Too few replicas have confirmed a write."""


def is_disk_fault(fault: BaseException) -> bool:
    return isinstance(fault, DiskError) or (isinstance(fault, ResponseError) and "MISCONF" in str(fault))


def is_replica_fault(fault: BaseException) -> bool:
    return isinstance(fault, ReplicaError) or (isinstance(fault, ResponseError) and "NOREPLICAS" in str(fault))


class Journal:
    """The embedded server's append-only files.

    With `appendfsync always` the server exits on a full disk. So it syncs once a second, and then only refuses writes
    until there is room. What must not wait for that second is synced from here.
    """

    def __init__(self, redis: Any, directory: Path) -> None:
        self._redis, self._directory = redis, directory

    def check_room(self, size: int = 0) -> None:
        with suppress(OSError):
            disk = shutil.disk_usage(self._directory)
            if disk.total and disk.free < size + _SPARE_BYTES:  # some file systems report no sizes
                raise DiskError("the disk is full")

    def sync(self) -> None:
        """Return when every write that the server has answered is on the disk."""
        deadline = time.monotonic() + _FLUSH_SECONDS
        while (state := self._redis.info("persistence"))["aof_buffer_length"]:
            if state["aof_last_write_status"] != "ok" or time.monotonic() > deadline:
                raise DiskError("the server cannot write its journal")
            time.sleep(0.002)
        try:
            for path in self._directory.glob("appendonlydir/*.incr.aof"):
                with suppress(FileNotFoundError), path.open("rb") as file:  # a rewrite syncs what replaces it
                    os.fsync(file.fileno())
        except OSError as fault:
            raise DiskError(str(fault)) from fault


def replicate(redis: Any, encoder_id: str, replicas: int | None) -> None:
    """Return when so many replicas hold this encoder. With None that is one, if the primary has any."""
    if replicas is None:
        links = redis.info("replication").values()
        replicas = int(any(isinstance(link, dict) and link.get("state") == "online" for link in links))
    if replicas:
        commands = redis.pipeline(transaction=False).eval(_TOUCH, 1, keys.ENCODERS, encoder_id)
        is_there, confirmed = commands.wait(replicas, _REPLICA_MILLISECONDS).execute()
        if not is_there or confirmed < replicas:  # a failover may have lost it already
            raise ReplicaError(f"{confirmed} of {replicas} replicas confirmed")
