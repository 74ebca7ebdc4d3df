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
        self.columns, self.rows = (int(top) + 1 for top in exponents.max(axis=0))
        self.total_degree = int(exponents.sum(axis=1).max())
        self.places = exponents[:, 1] * self.columns + exponents[:, 0]
        self.is_box = len(self) == self.rows * self.columns and bool((self.places == np.arange(len(self))).all())

    @classmethod
    def box(cls, x_degree: int, y_degree: int) -> "Support":
        j, i = np.divmod(np.arange((x_degree + 1) * (y_degree + 1)), x_degree + 1)
        return cls(np.stack([i, j], axis=1))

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
