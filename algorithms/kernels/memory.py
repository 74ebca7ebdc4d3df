"""Memory for kernels. It starts on a cache line, so that no vector straddles two."""

import threading
from math import prod
from typing import Any

import numpy as np

_LINE = 64
_KEPT_SCRATCH = 2**25  # bytes that a thread keeps, since fresh pages cost as much as a transform of them

_thread = threading.local()


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """A new array, not initialised."""
    size = prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + _LINE, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.__array_interface__["data"][0] % _LINE)


def scratch(count: int, dtype: Any) -> np.ndarray:
    """At least `count` entries of work space. The thread's next call, from anywhere, gets the same memory."""
    size = count * np.dtype(dtype).itemsize
    if size > _KEPT_SCRATCH:
        return aligned((count,), dtype)
    if len(getattr(_thread, "scratch", ())) <= size:
        _thread.scratch = aligned((max(1 << size.bit_length(), _LINE),), np.uint8)
    return _thread.scratch.view(dtype)
