"""ISA-L's erasure coder over GF(256), from the copy in pyeclib's wheel.

It takes shards: a shard holds one symbol of every message of the batch. It gets its input laid out so, for free.
"""

import ctypes
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, files
from typing import Any

import numpy as np

from benchmarks.peers.job import Job, NotInstalled
from planecode.algorithms.fields.base import Array

_LINE = 64


@cache
def _library() -> ctypes.CDLL:
    try:
        path = next(file for file in files("pyeclib") or () if file.name.startswith("libisal"))
    except (PackageNotFoundError, StopIteration):
        raise NotInstalled("pip install --only-binary pyeclib 'pyeclib>=1.8'") from None
    library = ctypes.CDLL(str(path.locate()))
    library.isal_get_version_str.restype = ctypes.c_char_p
    return library


def _version() -> str:
    return str(_library().isal_get_version_str().decode())


def _shards(*shape: int) -> Array:
    """Zeros, each shard aligned. Every stride is an odd number of cache lines, or shards would evict one another."""
    padded = (*(size | 1 for size in shape[:-1]), (-(-shape[-1] // _LINE) | 1) * _LINE)
    memory = np.zeros(np.prod(padded) + _LINE, np.uint8)
    aligned = memory[-memory.ctypes.data % _LINE :][: np.prod(padded)]
    return aligned.reshape(padded)[tuple(map(slice, shape))]


def _pointers(shards: Array) -> Any:
    return (shards.ctypes.data + shards.strides[0] * np.arange(len(shards), dtype=np.uintp)).ctypes


def _coder(parity: Array) -> Callable[[Array], Callable[[], None]]:
    """For a k × m matrix: a function from k + m shards to the call that fills the last m."""
    k, m = parity.shape
    tables = np.zeros(32 * k * m, np.uint8)
    _library().ec_init_tables(k, m, np.ascontiguousarray(parity.T).ctypes, tables.ctypes)
    encode = _library().ec_encode_data
    return lambda shards: partial(
        encode, shards.shape[1], k, m, tables.ctypes, _pointers(shards[:k]), _pointers(shards[k:])
    )


def isal_parity(parity: Array, messages: Array) -> Job:
    """messages @ parity."""
    k, shards = len(parity), _shards(sum(parity.shape), len(messages))
    shards[:k] = messages.T
    return Job(_coder(parity)(shards), lambda _: shards[k:].T, _version())


def isal_product(parity: Array, squares: Array) -> Job:
    """Extends each k × k square by the systematic code [I | parity]: its k rows, then all n columns."""
    k, n, coder = len(parity), sum(parity.shape), _coder(parity)
    shards = _shards(n, n, len(squares))
    shards[:k, :k] = squares.transpose(1, 2, 0)
    calls = [coder(shards[y]) for y in range(k)] + [coder(shards[:, x]) for x in range(n)]
    return Job(lambda: [call() for call in calls], lambda _: shards.reshape(n * n, -1).T, _version())
