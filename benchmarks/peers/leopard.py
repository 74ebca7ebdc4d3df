"""A Reed–Solomon code of the same n and k, over GF(2^16), from reed-solomon-leopard."""

from importlib.metadata import version

import numpy as np

from benchmarks.peers.job import Job, require
from planecode.algorithms.fields.base import Array


def leopard_round_trip(n: int, messages: Array) -> Job:
    """It is another code, so the job reads as the messages that it decodes with its first n - k shards lost."""
    leopard, k = require("reed_solomon_leopard", "reed-solomon-leopard"), messages.shape[1]
    shards = [shard.tobytes() for shard in messages.T]

    def read(recovery: list[bytes]) -> Array:
        kept = {place: shards[place] for place in range(n - k, k)}
        found = kept | leopard.decode(k, n - k, kept, dict(enumerate(recovery)))
        return np.stack([np.frombuffer(found[place], np.uint8) for place in range(k)], axis=1)

    return Job(lambda: leopard.encode(shards, n - k), read, version("reed-solomon-leopard"))
