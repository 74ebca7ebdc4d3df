"""The kinds `reed-muller` and `product`, whose points are a grid with x running fastest."""

import numpy as np

from planecode.algorithms.catalogue.members import Members
from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.monomials import box, by_total_degree
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, first_repeat, pair_labels
from planecode.algorithms.strategies.problem import Evaluation


def _grid(family: Family, xs: Array, ys: Array) -> Evaluation:
    return Evaluation(family.field, family.support, np.tile(xs, len(ys)), np.repeat(ys, len(xs)))


class ReedMuller(Family):
    member_names = ("degree", "points")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        q = self.field.order
        self.degree = members.integer("degree")
        if self.degree > 2 * (q - 1):
            raise InputError(f"degree is {show(self.degree)}, but must be at most 2(q - 1) = {show(2 * (q - 1))}")
        if "points" not in members:
            members.limits.check("max_points", q * q, "the plane over this field has {} points")
        self.support = by_total_degree(members.limits, self.degree, q)
        self.points = members.points() if "points" in members else None
        if self.points is not None and self._is_plane(self.points):
            self.points = None
        self.canonical = {"degree": self.degree} | ({} if self.points is None else {"points": self.points})
        self.length = self.expected_length = q * q if self.points is None else len(self.points)
        self.distinct_xs = q if self.points is None else distinct_count(self.points[:, 0])
        self.has_staircase = self.points is None

    def _is_plane(self, points: Array) -> bool:
        q = self.field.order
        return len(points) == q * q and np.array_equal(points.T[::-1], np.divmod(np.arange(q * q), q))

    def problem(self) -> Evaluation:
        if self.points is not None:
            return self.at(self.points)
        elements = self.field.array(np.arange(self.field.order))
        return _grid(self, elements, elements)

    def designed_distance(self, length: int) -> int | None:
        q, r = self.field.order, self.degree
        full = (q - r) * q if r < q else 2 * q - 1 - r
        if self.points is None:
            return full
        # A polynomial that is not zero has at most q² - full zeros in the whole plane.
        bound = distinct_count(pair_labels(*self.points.T)) - (q * q - full)
        return bound if bound > 0 else None

    def x_valency(self) -> int:
        return self.field.order if self.points is None else super().x_valency()


class Product(Family):
    member_names = ("xs", "ys", "x_degree", "y_degree")
    has_staircase = True

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        length = members.count("xs", "max_points", "elements") * members.count("ys", "max_points", "elements")
        members.limits.check("max_points", length, "xs × ys has {} points")
        self.xs, x_degree = self._axis(members, "xs", "x_degree")
        self.ys, y_degree = self._axis(members, "ys", "y_degree")
        self.support = box(members.limits, x_degree, y_degree)
        self.canonical = {"xs": self.xs, "ys": self.ys, "x_degree": x_degree, "y_degree": y_degree}
        self.length = self.expected_length = length
        self.distinct_xs, self.curve_y_degree = len(self.xs), len(self.ys)  # the curve is the rows' lines

    def _axis(self, members: Members, name: str, degree_name: str) -> tuple[Array, int]:
        values = read_vector(self.field, members[name], name).copy()
        if repeat := first_repeat(values):
            earlier, later = repeat
            raise InputError(
                f"{name}[{later}] is {show(values[later])}, repeated from {name}[{earlier}]: {name} must be distinct"
            )
        degree = members.integer(degree_name)
        if degree >= len(values):
            raise InputError(f"{degree_name} is {show(degree)}, but must be below the number of {name}, {len(values)}")
        return values, degree

    def problem(self) -> Evaluation:
        return _grid(self, self.xs, self.ys)

    def designed_distance(self, length: int) -> int:
        return (len(self.xs) - self.support.columns + 1) * (len(self.ys) - self.support.rows + 1)

    def x_valency(self) -> int:
        return len(self.ys)
