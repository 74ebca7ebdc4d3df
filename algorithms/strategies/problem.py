"""What a plan is asked to compute: a linear map from the coefficients of f(x, y) to a codeword."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.point_set import PointSet

# What is stored of a precomputation: JSON data whose leaves may also be arrays of integers (dtype object included).
State = dict[str, Any]


class Support:
    """The monomials x^i y^j of a message, in order: `exponents` has one row (i, j) for each."""

    def __init__(self, exponents: Array) -> None:
        self.exponents = exponents
        i, j = exponents.T
        self.columns, self.rows, self.total_degree = int(i.max()) + 1, int(j.max()) + 1, int((i + j).max())

    @classmethod
    def box(cls, x_degree: int, y_degree: int) -> "Support":
        exponents = np.empty((y_degree + 1, x_degree + 1, 2), np.int64)
        exponents[..., 0], exponents[..., 1] = np.arange(x_degree + 1), np.arange(y_degree + 1)[:, None]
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


@dataclass(frozen=True, eq=False)
class Evaluation:
    """f ↦ its values at the points (xs[i], ys[i]), which may repeat."""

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
    def swapped(self) -> "Evaluation":
        """The same map, with x and y exchanged."""
        return Evaluation(self.field, Support(self.support.exponents[:, ::-1]), self.ys, self.xs)


@dataclass(frozen=True, eq=False)
class Composition:
    """f ↦ the coefficients of f(x, A) rem M. M is monic of degree n ≥ 1, and A is reduced, with n coefficients."""

    field: Field
    support: Support
    M: Array
    A: Array

    @property
    def length(self) -> int:
        return len(self.M) - 1


Problem = Evaluation | Composition
