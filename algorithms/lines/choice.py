"""The ways to compute one linear map, and the choice among them for each size of batch."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.cost import Cost

CALLS_SERVED = 1000  # a table is taken to serve so many calls, which share the time to build it
PATTERNS_SERVED = 16  # tables on all points are taken to serve so many patterns, which share the time to build them
_LARGEST_CLASS = 1024  # rows, from which on a larger batch changes no choice


@dataclass(frozen=True)
class Way:
    """One method for a map, priced before anything is built. Its `cost` holds for the rows that it was asked for."""

    name: str
    cost: Cost
    setup: float  # nanoseconds to build
    build: Callable[[], LinearMap]

    @property
    def memory(self) -> float:
        return self.cost.bytes + self.cost.peak

    def price(self, rows: int) -> float:
        return self.cost.time(rows) + self.setup / CALLS_SERVED


def cheapest(ways: list[Way], rows: int) -> Way:
    return min(ways, key=lambda way: way.price(rows))


def batch_class(rows: int) -> int:
    """The power of two that stands for a number of rows, so that few choices serve all batches."""
    return min(1 << max(rows.bit_length() - 1, 0), _LARGEST_CLASS)


class CheapestMap:
    """A linear map on rows of `width` entries, which takes the cheapest way for each batch.

    `ways` gives those for a number of rows. A way is built when a batch first takes it. Threads may share the map.
    """

    def __init__(self, field: Field, width: int, ways: Callable[[int], list[Way]], limits: Limits) -> None:
        self.field = field
        self.width = width
        self._ways = ways
        self._limits = limits
        self._by_class: dict[int, LinearMap] = {}
        self._by_name: dict[str, LinearMap] = {}

    def __call__(self, rows: Array) -> Array:
        return self.for_rows(len(rows))(rows)

    def for_rows(self, rows: int) -> LinearMap:
        rows = batch_class(rows)
        if rows not in self._by_class:
            way = self._choose(rows)
            if way.name not in self._by_name:
                self._by_name[way.name] = self._checked(way.build())
            self._by_class[rows] = self._by_name[way.name]
        return self._by_class[rows]

    def _choose(self, rows: int) -> Way:
        ways = self._ways(rows)
        most = self._limits.max_precompute_bytes
        affordable = [way for way in ways if way.name in self._by_name or way.memory <= most]
        if not affordable:
            self._limits.check_table(min(way.memory for way in ways))
        return cheapest(affordable, rows)

    def _checked(self, new: LinearMap) -> LinearMap:
        """A job checks only the first way of its plan, so a later way is compared with that one."""
        for first in list(self._by_name.values())[:1]:
            row = self.field.random((1, self.width), np.random.default_rng())
            if (new(row) != first(row)).any():
                raise ArithmeticError("two ways to compute one map on a line disagree")
        return new
