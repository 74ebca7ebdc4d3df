"""galois's matrix product over GF(256), on the same work as ISA-L, and its Reed–Solomon decoder."""

import numpy as np

from benchmarks.peers.job import Job, require
from planecode.algorithms.fields.base import Array


def galois_parity(parity: Array, messages: Array) -> Job:
    galois = require("galois", "galois")
    # Its product walks down the columns of the right-hand matrix.
    left, right = galois.GF(256)(messages), galois.GF(256)(parity, order="F")
    return Job(lambda: left @ right, setting=galois.__version__)


def galois_product(parity: Array, squares: Array) -> Job:
    galois = require("galois", "galois")
    left, right = galois.GF(256)(squares), galois.GF(256)(parity, order="F")

    def extend_rows(blocks: Array) -> Array:
        extension = (blocks.reshape(-1, len(parity)) @ right).reshape(*blocks.shape[:2], -1)
        return np.concatenate([blocks, extension], axis=2).swapaxes(1, 2)

    def read(words: Array) -> Array:
        return np.asarray(words).reshape(len(squares), -1)

    return Job(lambda: extend_rows(extend_rows(left)), read, galois.__version__)


def galois_decoding(order: int, dimension: int, words: Array) -> Job:
    """Its cyclic systematic Reed–Solomon code of full length, whose first root is 1."""
    galois = require("galois", "galois")
    code = galois.ReedSolomon(order - 1, dimension, field=galois.GF(order))
    received = code.field(words)
    return Job(lambda: code.decode(received), setting=galois.__version__)
