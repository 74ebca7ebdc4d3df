"""Making sure of a change before it is acknowledged: on the embedded server's disk, or on replicas."""

import os
import shutil
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from redis import RedisError, ResponseError

from planecode.storage import keys
from planecode.storage.sentinel import PrimaryPool

_SPARE_BYTES = 1 << 20  # for the job's own writes
_FLUSH_SECONDS = 4
_REPLICA_MILLISECONDS = 2000
_UNKNOWN_REPLICA_MILLISECONDS = 100

# Says whether an encoder is listed. WAIT covers only what its own connection wrote, so this writes and changes nothing.
# It starts with a removal, after which even a full Redis lets a script write.
_TOUCH = """
local was_listed = redis.call('ZREM', KEYS[1], ARGV[1])
redis.call('ZADD', KEYS[1], 0, ARGV[1])
if was_listed == 0 then redis.call('ZREM', KEYS[1], ARGV[1]) end
return was_listed
"""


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

    With `appendfsync always` the server would exit on a full disk. So it syncs once a second, and on a full disk only
    refuses writes. A change that is about to be acknowledged cannot wait for that second, and is synced from here.
    """

    def __init__(self, redis: Any, directory: Path) -> None:
        self._redis = redis
        self._directory = directory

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
                with suppress(FileNotFoundError), path.open("rb") as file:  # if the server replaced it, it synced
                    os.fsync(file.fileno())
        except OSError as fault:
            raise DiskError(str(fault)) from fault


def replicate(redis: Any, encoder_id: str, replicas: int | None, is_registered: bool = True) -> None:
    """Return when a failover can no longer undo this encoder's registration, or its deletion.

    `replicas` is the least number that must confirm. With None it depends on how many there are.
    """
    if replicas == 0:
        return
    change = _Change(redis, encoder_id, is_registered)
    if isinstance(redis.connection_pool, PrimaryPool):
        _replicate_under_sentinel(change, redis.connection_pool, replicas or 0)
    elif replicas:
        change.require(replicas)
    else:
        _replicate_to_any(change)


class _Change(NamedTuple):
    redis: Any
    encoder_id: str
    is_registered: bool

    def wait_for(self, replicas: int, milliseconds: int) -> int:
        """How many replicas have confirmed, once that is so many or the time is over."""
        commands = self.redis.pipeline(transaction=False)
        commands.eval(_TOUCH, 1, keys.ENCODERS, self.encoder_id)
        commands.wait(replicas, milliseconds)
        is_there, confirmed = commands.execute()
        if bool(is_there) != self.is_registered:
            raise ReplicaError("a failover, or another request, has undone the change")
        return int(confirmed)

    def require(self, replicas: int) -> None:
        confirmed = self.wait_for(replicas, _REPLICA_MILLISECONDS)
        if confirmed < replicas:
            raise ReplicaError(f"{confirmed} of {replicas} replicas confirmed")


def _replicate_under_sentinel(change: _Change, pool: PrimaryPool, least: int) -> None:
    """Any replica may be the next primary, so all must confirm.

    The Sentinels count them. The primary cannot: in a planned failover it loses a replica and goes on taking writes.
    """
    replicas = pool.replicas()
    change.require(max(least, replicas.following))
    # A replica that is still making its first copy is not waited for. But it may just have finished, and been promoted.
    if replicas.following < replicas.alive and not pool.is_settled_on(replicas.primary):
        raise ReplicaError("a failover is under way")


def _replicate_to_any(change: _Change) -> None:
    """Require one replica, if the primary has any."""
    try:
        links = change.redis.info("replication").values()
    except ResponseError:
        # Managed services often forbid INFO. A replica then gets a moment to confirm, but there may be none.
        with suppress(ResponseError):
            change.wait_for(1, _UNKNOWN_REPLICA_MILLISECONDS)
        return
    if any(isinstance(link, dict) and link.get("state") == "online" for link in links):
        change.require(1)
