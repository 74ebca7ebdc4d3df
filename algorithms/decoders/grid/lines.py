"""A grid whose lines along each axis are Reed–Solomon words."""

from collections.abc import Sequence
from functools import cached_property
from math import prod

import numpy as np

from planecode.algorithms.decoders.reed_solomon.corrector import Corrector, correction_seconds
from planecode.algorithms.fields.base import Array, Field


class Lines:
    """Words are shaped (r, …, sides[1], sides[0]). Along axis i a line has degree below dimensions[i]."""

    def __init__(self, field: Field, axes: Sequence[Array], dimensions: Sequence[int]) -> None:
        self.field = field
        self.axes = axes
        self.dimensions = dimensions
        self.sides = tuple(map(len, axes))
        self.redundancies = tuple(side - dimension for side, dimension in zip(self.sides, dimensions, strict=True))

    @cached_property
    def correctors(self) -> list[Corrector]:
        made: list[Corrector] = []
        for i, (points, dimension) in enumerate(zip(self.axes, self.dimensions, strict=True)):
            is_as_before = i and dimension == self.dimensions[i - 1] and np.array_equal(points, self.axes[i - 1])
            made.append(made[-1] if is_as_before else Corrector(self.field, points, dimension))
        return made

    def grids(self, words: Array) -> Array:
        return words.reshape(len(words), *self.sides[::-1])

    def line_seconds(self, axis: int) -> float:
        """To correct one line among all of a word's."""
        count = prod(self.sides) // self.sides[axis]
        return correction_seconds(self.field, self.sides[axis], self.dimensions[axis], count) / count

    def round_seconds(self) -> float:
        """To correct every line of one word once."""
        return sum(prod(self.sides) // side * self.line_seconds(axis) for axis, side in enumerate(self.sides))


def along(grids: Array, axis: int) -> Array:
    """A view whose last index runs along that axis."""
    return np.moveaxis(grids, -1 - axis, -1)
