"""The monomials of a message in two variables, and the sizes of a problem that has them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.terms import monomial_text
from planecode.algorithms.quoting import show


class Support:
    """The monomials x^i y^j of a message, in order: `exponents` has one row (i, j) for each."""

    def __init__(self, exponents: Array) -> None:
        self.exponents = exponents
        i, j = exponents.T
        self.columns = int(i.max()) + 1
        self.rows = int(j.max()) + 1
        self.total_degree = int((i + j).max())

    @classmethod
    def box(cls, x_degree: int, y_degree: int) -> "Support":
        exponents = np.empty((y_degree + 1, x_degree + 1, 2), np.int64)
        exponents[..., 0] = np.arange(x_degree + 1)
        exponents[..., 1] = np.arange(y_degree + 1)[:, None]
        return cls(exponents.reshape(-1, 2))

    @cached_property
    def places(self) -> Array:
        """Where each monomial stands in the box."""
        return self.exponents[:, 1] * self.columns + self.exponents[:, 0]

    @cached_property
    def is_box(self) -> bool:
        return len(self) == self.rows * self.columns and bool((self.places[1:] > self.places[:-1]).all())

    def __len__(self) -> int:
        return len(self.exponents)

    def polynomials(self, messages: Array) -> Array:
        """Messages of shape (r, k) as polynomials of shape (r, rows, columns)."""
        if not self.is_box:
            spread = np.zeros((len(messages), self.rows * self.columns), messages.dtype)
            spread[:, self.places] = messages
            messages = spread
        return messages.reshape(len(messages), self.rows, self.columns)

    def message_of(self, exponents: Array, coefficients: Array) -> Array:
        """The message of the polynomial with these terms, which must all be among the monomials."""
        i, j = exponents.T
        inside = (i < self.columns) & (j < self.rows)
        places = np.where(inside, j * self.columns + i, 0)
        if not self.is_box:
            slots = np.full(self.rows * self.columns, -1, np.int32)
            slots[self.places] = np.arange(len(self))
            places = slots[places]
        outside = np.flatnonzero(~inside | (places < 0))
        if len(outside):
            t = outside[0]
            hint = "; it is in x alone: if it is meant in y, write y" if self.rows > 1 and not j.any() else ""
            raise InputError(
                f"polynomial has coefficient {show(coefficients[t])} at {monomial_text(int(i[t]), int(j[t]))}, "
                "which is not among the registered monomials "
                f"(x-degree at most {self.columns - 1}, y-degree at most {self.rows - 1}){hint}"
            )
        message = np.zeros(len(self), coefficients.dtype)
        message[places] = coefficients
        return message


@dataclass(frozen=True)
class Outline:
    """The sizes of a problem, from which its methods predict their costs."""

    field: Field
    length: int
    monomials: int
    rows: int
    columns: int
    total_degree: int
    fibres: tuple[tuple[int, int], ...] = ()  # (points in a fibre, such fibres), rising; empty for a composition
    distinct_ys: int = 0

    @classmethod
    def of(cls, field: Field, length: int, support: Support) -> "Outline":
        return cls(field, length, len(support), support.rows, support.columns, support.total_degree)

    @property
    def points(self) -> int:
        """The number of distinct points."""
        return sum(size * count for size, count in self.fibres)

    @property
    def distinct_xs(self) -> int:
        return sum(count for _, count in self.fibres)

    def dwarfed_by(self, entries: int) -> bool:
        """Whether this many entries are far more than a message and a word have."""
        return entries > 8 * (self.length + self.monomials)
