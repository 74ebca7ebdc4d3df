"""ISA-L's erasure coder over GF(256).

Batches of words go to the copy in pyeclib's wheel. Stripes go to a loop in C++, on the library under ISAL_PREFIX, such
as an environment with conda-forge's `isa-l`, or else on the system's.

It takes shards: a shard holds one symbol of every message of the batch. It gets its input laid out so, for free.
"""

import ctypes
import os
from collections.abc import Callable
from functools import cache, partial
from importlib.metadata import PackageNotFoundError, files
from typing import Any

import numpy as np

from benchmarks.peers.drivers import compiled_driver
from benchmarks.peers.job import Job, NotInstalled
from planecode.algorithms.fields.base import Array
from planecode.algorithms.kernels.binary.byte_paths import available_paths, register_bytes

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


@cache
def _driver() -> ctypes.CDLL:
    driver = compiled_driver("isal", "isa-l/erasure_code.h", os.environ.get("ISAL_PREFIX"))
    pointer = ctypes.c_void_p
    number = ctypes.c_int
    driver.make_tables.argtypes = number, number, number, pointer, pointer
    driver.encode_stripes.argtypes = number, ctypes.c_long, number, number, number, pointer, pointer, pointer
    return driver


def isal_stripes(matrix: Array, sources: list[bytes], stripes: int) -> Job:
    """matrix @ sources, so many times. Its tables are made beforehand, and its shards are aligned copies."""
    driver = _driver()
    rows, k = matrix.shape
    is_narrow = available_paths()[0] == "shuffle" and register_bytes() == 32  # we use only AVX2, so it does too
    tables = np.zeros(32 * k * rows, np.uint8)
    driver.make_tables(is_narrow, k, rows, np.ascontiguousarray(matrix).ctypes, tables.ctypes)
    shards = _shards(k + rows, len(sources[0]))
    shards[:k] = [np.frombuffer(source, np.uint8) for source in sources]
    memory = tables.ctypes, _pointers(shards[:k]), _pointers(shards[k:])
    run = partial(driver.encode_stripes, is_narrow, stripes, shards.shape[1], k, rows, *memory)
    version = "before 2.31"
    if hasattr(driver, "isal_get_version_str"):
        driver.isal_get_version_str.restype = ctypes.c_char_p
        version = driver.isal_get_version_str().decode()
    return Job(run, lambda _: shards[k:], version + ", AVX2" * is_narrow)
