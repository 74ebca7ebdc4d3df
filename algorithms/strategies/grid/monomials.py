"""The monomials of a message in any number of variables. None is listed until it is asked for."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from math import comb, prod

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import ramps


@dataclass(frozen=True)
class Monomials(ABC):
    """They lie in the box in which variable i has exponents below sides[i]. In it, the first variable runs fastest."""

    sides: tuple[int, ...]

    @property
    @abstractmethod
    def count(self) -> int: ...

    @abstractmethod
    def exponents(self) -> Array:
        """Shape (count, variables), in the narrowest type."""

    @abstractmethod
    def to_box(self, messages: Array) -> Array:
        """From (r, count) coefficients to those of the whole box."""

    @abstractmethod
    def from_box(self, boxes: Array) -> Array:
        """The inverse of `to_box`."""

    @abstractmethod
    def _holds(self, exponents: Array) -> Array:
        """Which rows of exponents are among the monomials."""

    @abstractmethod
    def _indices(self, exponents: Array) -> Array:
        """Where those stand in a message."""

    @abstractmethod
    def _bounds(self) -> str:
        """In words."""

    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        """The message of the polynomial with these terms, which must all be among the monomials."""
        outside = np.flatnonzero(~self._holds(exponents))
        if len(outside):
            raise InputError(
                f"polynomial has coefficient {show(coefficients[outside[0]])} at {_text(exponents[outside[0]])}, "
                f"which is not among the registered monomials ({self._bounds()})"
            )
        message = np.zeros(self.count, coefficients.dtype)
        message[self._indices(exponents)] = coefficients
        return message


def _text(exponents: Array) -> str:
    names = "xyz" if len(exponents) <= 3 else [f"x{i}" for i in range(len(exponents))]
    return "*".join(names[i] if e == 1 else f"{names[i]}^{e}" for i, e in enumerate(exponents.tolist()) if e)


class Box(Monomials):
    """The whole box, in its own order."""

    @property
    def count(self) -> int:
        return prod(self.sides)

    def exponents(self) -> Array:
        return np.indices(self.sides[::-1], np.min_scalar_type(max(self.sides))).reshape(len(self.sides), -1)[::-1].T

    def to_box(self, messages: Array) -> Array:
        return messages

    def from_box(self, boxes: Array) -> Array:
        return boxes

    def _holds(self, exponents: Array) -> Array:
        return np.asarray((exponents < self.sides).all(axis=1))

    def _indices(self, exponents: Array) -> Array:
        return exponents @ np.cumprod([1, *self.sides[:-1]])

    def _bounds(self) -> str:
        return "degree at most " + ", ".join(str(side - 1) for side in self.sides)


@dataclass(frozen=True)
class TotalDegree(Monomials):
    """Those of total degree at most `degree` in a cube: by total degree, then by falling exponent vector."""

    degree: int

    @classmethod
    def of(cls, variables: int, degree: int, order: int) -> "TotalDegree":
        """With each exponent below `order`."""
        return cls((min(degree + 1, order),) * variables, degree)

    @cached_property
    def count(self) -> int:
        """By inclusion and exclusion over the exponents that are too large."""
        m = len(self.sides)
        side = self.sides[0]
        r = self.degree
        return sum((-1) ** j * comb(m, j) * comb(r - j * side + m, m) for j in range(min(m, r // side) + 1))

    def _walk(self) -> Iterator[tuple[Array, Array]]:
        """By falling exponent vector. For each variable: how often each monomial so far is extended, and by what."""
        spare = np.array([self.degree])
        for side in self.sides:
            counts = np.minimum(spare, side - 1) + 1
            exponents = np.repeat(counts - 1, counts) - ramps(counts)
            spare = np.repeat(spare, counts) - exponents
            yield counts, exponents

    def _sums(self, weights: list[int]) -> Array:
        sums = np.zeros(1, np.int64)
        for weight, (counts, exponents) in zip(weights, self._walk(), strict=True):
            sums = np.repeat(sums, counts) + weight * exponents
        return sums

    @cached_property
    def falling_ranks(self) -> Array:
        """Where each monomial stands when all are ordered by falling exponent vector alone."""
        degrees = self._sums([1] * len(self.sides))
        return np.argsort(degrees.astype(np.min_scalar_type(self.degree)), kind="stable")

    @cached_property
    def box_indices(self) -> Array:
        return self._sums([self.sides[0] ** i for i in range(len(self.sides))])[self.falling_ranks]

    def exponents(self) -> Array:
        narrow = np.min_scalar_type(self.sides[0])
        steps = [(counts.astype(narrow), exponents.astype(narrow)) for counts, exponents in self._walk()]
        table = np.empty((len(steps), self.count), narrow)
        ancestors = self.falling_ranks
        for column, (counts, exponents) in zip(table[::-1], steps[::-1], strict=True):
            column[:] = exponents[ancestors]
            ancestors = np.repeat(np.arange(len(counts)), counts)[ancestors]
        return table.T

    def to_box(self, messages: Array) -> Array:
        boxes = np.zeros((len(messages), prod(self.sides)), messages.dtype)
        boxes[:, self.box_indices] = messages
        return boxes

    def from_box(self, boxes: Array) -> Array:
        return boxes.take(self.box_indices, axis=1)

    def _holds(self, exponents: Array) -> Array:
        return (exponents < self.sides[0]).all(axis=1) & (exponents.sum(axis=1) <= self.degree)

    def _indices(self, exponents: Array) -> Array:
        """Counts the monomials before each: those of lower degree, and those that first differ by a higher exponent."""
        side = self.sides[0]
        degrees = np.arange(self.degree + 1)
        below = np.minimum(
            np.arange(self.degree + 2), 1
        )  # below[d]: monomials of degree under d in the later variables
        indices = np.zeros(len(exponents), np.int64)
        spare = np.zeros(len(exponents), np.int64)
        for column in exponents.T[::-1]:
            indices += below[spare] - below[np.maximum(spare + column - side + 1, 0)]
            spare += column
            below[1:] = np.cumsum(below[1:] - below[np.maximum(degrees - side + 1, 0)])
        return indices + below[spare]

    def _bounds(self) -> str:
        each = f", and at most {self.sides[0] - 1} in each variable" if self.sides[0] <= self.degree else ""
        return f"total degree at most {self.degree}{each}"
