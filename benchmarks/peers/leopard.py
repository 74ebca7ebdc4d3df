"""A systematic Reed–Solomon code over GF(2^16), from reed-solomon-leopard. Shards go in and come out as bytes."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

from benchmarks.peers.job import Job, require
from planecode.algorithms.fields.base import Array


def _leopard() -> Any:
    return require("reed_solomon_leopard", "reed-solomon-leopard")


def leopard_recovery(shards: list[bytes], parity: list[bytes], lost: Sequence[int]) -> Job:
    """From as much parity as there are `lost` shards of the message. The job reads as the bytes of the message."""
    leopard, gone = _leopard(), set(lost)
    kept = {position: shard for position, shard in enumerate(shards) if position not in gone}
    used = dict(enumerate(parity[: len(gone)]))

    def read(found: dict[int, bytes]) -> Array:
        return np.stack([np.frombuffer(shard, np.uint8) for _, shard in sorted((kept | found).items())])

    return Job(lambda: leopard.decode(len(shards), len(parity), kept, used), read, version("reed-solomon-leopard"))


def leopard_parity(shards: list[bytes], count: int) -> Job:
    """It is another code, so the job reads as the message that it recovers with its first `count` shards lost."""
    leopard = _leopard()

    def read(parity: list[bytes]) -> Array:
        recovery = leopard_recovery(shards, parity, range(count))
        return recovery.read(recovery.run())

    return Job(lambda: leopard.encode(shards, count), read, version("reed-solomon-leopard"))
