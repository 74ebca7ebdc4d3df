"""Monomials and points: all that the methods of evaluation read."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.strategies.support import Outline, Support


@dataclass(frozen=True, eq=False)
class MonomialsAtPoints:
    """The points are (xs[i], ys[i]), and may repeat."""

    field: Field
    support: Support
    xs: Array
    ys: Array
    curve_y_degree: int | None = None  # of a curve that is known to hold the points

    @property
    def length(self) -> int:
        return len(self.xs)

    @cached_property
    def points(self) -> PointSet:
        return PointSet(self.field, self.xs, self.ys)

    @cached_property
    def swapped(self) -> Self:
        """The same map, with x and y exchanged."""
        return type(self)(self.field, Support(self.support.exponents[:, ::-1]), self.ys, self.xs)

    @property
    def outline(self) -> Outline:
        fibres = np.stack(np.unique(self.points.fibre_sizes, return_counts=True), axis=1).tolist()
        sizes = Outline.of(self.field, self.length, self.support)
        return replace(sizes, fibres=tuple(map(tuple, fibres)), distinct_ys=self.points.y_count)
