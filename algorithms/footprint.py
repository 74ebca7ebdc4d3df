"""The memory that an object's arrays take, for caches that are bounded in bytes."""

import sys

import numpy as np


def footprint(root: object) -> int:
    """Bytes in the arrays reachable through attributes and containers, each counted once.

    An object that holds memory elsewhere, as python-flint's do, declares it as `foreign_bytes`.
    """
    total = 0
    seen = set()
    pending = [root]
    while pending:
        item = pending.pop()
        if id(item) in seen:
            continue
        seen.add(id(item))
        if isinstance(item, np.ndarray):
            if isinstance(item.base, np.ndarray):
                pending.append(item.base)
            else:
                total += item.nbytes + _boxed_bytes(item)
        elif isinstance(item, dict):
            pending.extend(item.values())
        elif isinstance(item, list | tuple):
            pending.extend(item)
        elif type(item).__module__.startswith("planecode.") and hasattr(item, "__dict__"):
            total += getattr(item, "foreign_bytes", 0)
            pending.extend(vars(item).values())
    return total


def _boxed_bytes(array: np.ndarray) -> int:
    """The Python integers behind an object array, estimated from a sample."""
    if array.dtype.names:
        return sum(_boxed_bytes(array[name]) for name in array.dtype.names)
    if array.dtype != object or not array.size:
        return 0
    return array.size * max(map(sys.getsizeof, array.flat[:: array.size // 61 + 1]))
