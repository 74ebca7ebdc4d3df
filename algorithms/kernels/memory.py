"""Memory for kernels. It starts on a cache line, so that no vector straddles two.

A fresh page costs as much as a transform of its contents, and malloc gives large blocks back to the system when
several are freed together. So the large buffers of a call are kept here for the next one.
"""

import threading
from math import prod
from typing import Any, ClassVar

import numpy as np

_LINE = 64
_KEPT_SCRATCH = 2**25  # bytes, for each thread
_LEAST_RECYCLED = 2**17  # bytes: malloc reuses smaller blocks itself

_thread = threading.local()


def fresh(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """Numbers that are never recycled. For sizes that seldom come again, which would only crowd the spare blocks."""
    raw = np.empty(prod(shape) * np.dtype(dtype).itemsize + _LINE, np.uint8)
    return np.ndarray(shape, dtype, raw, -raw.__array_interface__["data"][0] % _LINE)


def scratch(count: int, dtype: Any) -> np.ndarray:
    """At least `count` entries of work space. The thread's next call, from anywhere, gets the same memory."""
    size = count * np.dtype(dtype).itemsize
    if size >= _KEPT_SCRATCH:
        return fresh((count,), dtype)
    if len(getattr(_thread, "scratch", ())) <= size:
        _thread.scratch = fresh((max(1 << size.bit_length(), _LINE),), np.uint8)
    return _thread.scratch.view(dtype)


class _Loan:
    """The owner of a recycled array. NumPy keeps it alive for as long as any view of that array is."""

    spare: ClassVar[dict[int, np.ndarray]] = {}  # the process's blocks that no array uses, by their id, oldest first
    most_bytes = 2**25
    most_blocks = 12

    def __init__(self, block: np.ndarray) -> None:
        self.block = block
        self.__array_interface__ = block.__array_interface__

    # This may run in any thread, inside `aligned`, or after the module's globals are gone. So it takes no lock,
    # changes the dict only by single operations, and uses no global.
    def __del__(self) -> None:
        self.spare[id(self.block)] = self.block
        kept = 0
        for count, (key, block) in enumerate(reversed(self.spare.copy().items())):
            kept += len(block)
            if kept > self.most_bytes or count >= self.most_blocks:
                self.spare.pop(key, None)


def aligned(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """A new array, not initialised. A large one takes the memory of an earlier one that was freed."""
    dtype = np.dtype(dtype)
    if dtype.hasobject:  # NumPy would take the raw bytes for pointers
        return np.empty(shape, dtype)
    size = prod(shape) * dtype.itemsize
    if not _LEAST_RECYCLED <= size <= _Loan.most_bytes // 2:
        return fresh(shape, dtype)
    for key, candidate in reversed(_Loan.spare.copy().items()):
        if len(candidate) == size and _Loan.spare.pop(key, None) is candidate:
            block = candidate
            break
    else:
        block = fresh((size,), np.uint8)
    return np.asarray(_Loan(block)).view(dtype).reshape(shape)


def recycled(shape: tuple[int, ...], dtype: Any) -> np.ndarray:
    """As `aligned`, but a small array starts anywhere, which is quicker to make."""
    is_small = prod(shape) * np.dtype(dtype).itemsize < _LEAST_RECYCLED
    return np.empty(shape, dtype) if is_small else aligned(shape, dtype)


def recycled_copy(array: np.ndarray) -> np.ndarray:
    if array.nbytes < _LEAST_RECYCLED:
        return array.copy()
    copy = recycled(array.shape, array.dtype)
    copy[...] = array
    return copy
