"""The solves of recent erasure patterns, shared by all encoders of a process and bounded in bytes."""

import threading
from collections import OrderedDict
from collections.abc import Hashable
from typing import Any

from planecode.algorithms.footprint import footprint

_LEAST_BYTES = 2**16  # Python's own share of an entry, which `footprint` does not see


class SolverCache:
    def __init__(self) -> None:
        self._entries: OrderedDict[Hashable, tuple[Any, int]] = OrderedDict()
        self._bytes = 0
        self._lock = threading.Lock()

    def get(self, key: Hashable) -> Any:
        with self._lock:
            if key not in self._entries:
                return None
            self._entries.move_to_end(key)
            return self._entries[key][0]

    def put(self, key: Hashable, solver: object, most_bytes: int) -> None:
        size = footprint(solver) + _LEAST_BYTES
        with self._lock:
            if size > most_bytes or key in self._entries:
                return
            self._entries[key] = solver, size
            self._bytes += size
            while self._bytes > most_bytes:
                self._bytes -= self._entries.popitem(last=False)[1][1]
