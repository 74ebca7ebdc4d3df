"""A list of points as a set, sorted into fibres: the points that share an x."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field


def ranks(elements: Array) -> Array:
    """Integers from 0 that are equal just where the elements are."""
    if elements.dtype.names:
        elements = ranks(elements["u"]) * len(elements) + ranks(elements["v"])
    return np.unique(elements, return_inverse=True)[1]


class PointSet:
    """`xs` and `ys` hold the distinct points, fibre after fibre. Given point i is number `places[i]` of them."""

    def __init__(self, field: Field, xs: Array, ys: Array) -> None:
        x_ranks = ranks(xs)
        y_ranks = ranks(ys)
        _, self.firsts, self.places = np.unique(x_ranks * len(xs) + y_ranks, return_index=True, return_inverse=True)
        self.field = field
        self.xs = xs[self.firsts]
        self.ys = ys[self.firsts]
        self.x_ranks = x_ranks[self.firsts]
        self.y_ranks = y_ranks[self.firsts]
        self.fibre_sizes = np.bincount(self.x_ranks)
        self.fibre_starts = np.cumsum(self.fibre_sizes) - self.fibre_sizes
        self.x_valency = int(self.fibre_sizes.max())
        self.y_count = int(self.y_ranks.max()) + 1
        self.y_valency = int(np.bincount(self.y_ranks).max())

    def __len__(self) -> int:
        return len(self.xs)

    @cached_property
    def swapped(self) -> "PointSet":
        """The distinct points, with x and y exchanged."""
        return PointSet(self.field, self.ys, self.xs)

    def distinct_xs(self) -> Array:
        return self.xs[self.fibre_starts]

    def layers(self) -> Iterator[Array]:
        """x-valency many parts with distinct x's, as indices: part j has point j of every fibre that has one."""
        starts = self.fibre_starts
        sizes = self.fibre_sizes
        for j in range(self.x_valency):
            starts = starts[sizes > j]
            sizes = sizes[sizes > j]
            yield starts + j
