"""What the kinds have in common."""

from abc import ABC, abstractmethod
from typing import Any, ClassVar

from planecode.algorithms.catalogue.members import Members
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress
from planecode.algorithms.strategies.problem import Evaluation, Problem, Support


class Family(ABC):
    """The checked members of one kind. Reading them is quick: a named code lists no points until it is asked to."""

    member_names: ClassVar[tuple[str, ...]]

    support: Support
    # The members that register it again, one spelling for all that mean the same. The id is their hash.
    canonical: dict[str, Any]
    points: Array | None = None  # of shape (n, 2), where they are at hand as a list
    curve_y_degree: int | None = None
    length: int | None  # None while the points are still to be searched for
    expected_length: int
    distinct_xs: int | None  # expected; None where there are no points
    search_seconds = 0.0  # expected
    # Whether its points are known to lie in fibres that hold the first information set: see `staircase`.
    has_staircase = False

    def __init__(self, members: Members) -> None:
        self.field = members.field

    @abstractmethod
    def problem(self) -> Problem:
        """The map to compute, once `length` is known."""

    def found_points(self, progress: Progress) -> Array | None:
        """Points that take a search, of shape (n, 2). They are stored, and `at` makes the problem of them."""
        return None

    def designed_distance(self, length: int) -> int | None:
        """A proven lower bound on the minimum distance."""
        return None

    def x_valency(self) -> int:
        problem = self.problem()
        assert isinstance(problem, Evaluation)
        return problem.points.x_valency

    def at(self, points: Array) -> Evaluation:
        return Evaluation(self.field, self.support, points[:, 0].copy(), points[:, 1].copy(), self.curve_y_degree)
