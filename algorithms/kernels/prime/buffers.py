"""Memory for the kernels, on the boundaries of cache lines, so that no vector straddles two."""

import threading
from math import prod
from typing import Any

import numpy as np

_LINE = 64
_KEPT_SCRATCH = 2**25  # bytes that a thread keeps: fresh pages cost as much as a transform of them
_thread = threading.local()


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Uninitialised."""
    size = prod(shape) * np.dtype(dtype).itemsize
    raw = np.empty(size + _LINE, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.ctypes.data % _LINE)


def scratch(count: int, dtype: Any) -> np.ndarray:
    """At least `count` entries, which are this thread's until it asks again."""
    if count * np.dtype(dtype).itemsize > _KEPT_SCRATCH:
        return aligned((count,), dtype)
    if not hasattr(_thread, "scratch"):
        _thread.scratch = aligned((_KEPT_SCRATCH,), np.uint8)
    return _thread.scratch.view(dtype)
