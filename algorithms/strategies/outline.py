"""The sizes of a problem, which are all that a cost depends on."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Field
from planecode.algorithms.strategies.problem import Composition, Problem


@dataclass(frozen=True)
class Outline:
    field: Field
    length: int
    monomials: int
    rows: int
    columns: int
    total_degree: int
    fibres: tuple[tuple[int, int], ...] = ()  # (points in a fibre, such fibres), rising; empty for a composition
    distinct_ys: int = 0

    @property
    def points(self) -> int:
        """The distinct ones."""
        return sum(size * count for size, count in self.fibres)

    @property
    def distinct_xs(self) -> int:
        return sum(count for _, count in self.fibres)


def outline(problem: Problem) -> Outline:
    support = problem.support
    sizes = problem.field, problem.length, len(support), support.rows, support.columns, support.total_degree
    if isinstance(problem, Composition):
        return Outline(*sizes)
    fibres = np.stack(np.unique(problem.points.fibre_sizes, return_counts=True), axis=1).tolist()
    return Outline(*sizes, tuple(map(tuple, fibres)), problem.points.y_count)
