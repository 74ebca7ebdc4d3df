"""The solves of recent erasure patterns, shared by all encoders of a process and bounded in bytes."""

import math
import threading
import weakref
from collections import deque
from collections.abc import Hashable
from typing import Any, NamedTuple

from cachetools import LRUCache

from planecode.algorithms.footprint import footprint

_LEAST_BYTES = 2**16  # Python's own share of an entry, which `footprint` does not see


class _Entry(NamedTuple):
    solver: object
    size: int
    owner: weakref.ref[Any]


class SolverCache:
    def __init__(self) -> None:
        # Each encoder has limits of its own, so the bound comes with each `put`.
        self._entries: LRUCache[Hashable, _Entry] = LRUCache(math.inf, lambda entry: entry.size)
        self._lock = threading.Lock()
        self._orphans: deque[Hashable] = deque()  # a collection may come while the lock is held, so it only notes them

    def get(self, key: Hashable) -> Any:
        with self._lock:
            entry = self._entries.get(key)
        return entry.solver if entry else None

    def put(self, key: Hashable, solver: object, most_bytes: int, owner: object) -> None:
        """Once `owner` is gone, the next `put` drops the solver. Or deleted encoders would fill the cache."""
        entry = _Entry(
            solver, footprint(solver) + _LEAST_BYTES, weakref.ref(owner, lambda _: self._orphans.append(key))
        )
        if entry.size <= most_bytes:
            with self._lock:
                while self._orphans:
                    self._entries.pop(self._orphans.popleft(), None)
                self._entries[key] = entry
                while self._entries.currsize > most_bytes:
                    self._entries.popitem()
