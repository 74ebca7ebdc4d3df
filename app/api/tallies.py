"""Numbers that each API process keeps and all of them can read.

They are in shared memory. prometheus_client would map sparse files, and a full disk then kills whoever counts.
"""

import mmap
from collections import defaultdict
from collections.abc import Iterable

Key = tuple[str, ...]
_MOST = 8192
_NAME_BYTES = 128


class Tallies:
    """Made before the fork. One process at a time writes, from one thread; its successor takes the numbers over."""

    def __init__(self) -> None:
        self._names = mmap.mmap(-1, _MOST * _NAME_BYTES)
        numbers = memoryview(mmap.mmap(-1, 8 * (_MOST + 1))).cast("d")
        self._used = numbers[:1]
        self.values = numbers[1:]
        self._places: dict[Key, int] = {}

    def place(self, *key: str) -> int:
        """Where in `values` this number is."""
        if len(self._places) < self._used[0]:
            self._places = {known: place for place, known in enumerate(self.known_keys())}
        if key not in self._places:
            place = len(self._places)
            self._names[place * _NAME_BYTES : (place + 1) * _NAME_BYTES] = " ".join(key).encode().ljust(_NAME_BYTES)
            self._places[key], self._used[0] = place, place + 1
        return self._places[key]

    def known_keys(self) -> list[Key]:
        starts = range(0, int(self._used[0]) * _NAME_BYTES, _NAME_BYTES)
        return [tuple(self._names[start : start + _NAME_BYTES].decode().split()) for start in starts]


def totals(of: Iterable[Tallies]) -> defaultdict[Key, float]:
    sums: defaultdict[Key, float] = defaultdict(float)
    for tallies in of:
        for place, key in enumerate(tallies.known_keys()):
            sums[key] += tallies.values[place]
    return sums
