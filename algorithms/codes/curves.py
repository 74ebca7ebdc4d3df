"""One-point codes on C_ab curves: the kinds `curve`, `norm-trace` and `hermitian`."""

from math import inf
from typing import ClassVar

import numpy as np

from planecode.algorithms.catalogue.admission import check_at_registration
from planecode.algorithms.catalogue.members import Members
from planecode.algorithms.codes.curve_points import PointSearch
from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.monomials import by_weight, check_box, largest_weight, weighted_count
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.polynomial_input import read_terms
from planecode.algorithms.progress import Progress
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, first_repeat, pair_labels
from planecode.algorithms.strategies.problem import Evaluation

_QUICK_SECONDS = 0.15  # a search expected to take longer is left to the job


class _OnePointCode(Family):
    """The functions whose only pole, at infinity, has order at most `weight`."""

    def _read_weight(self, members: Members, a: int, b: int) -> None:
        members.refuse_both("pole_order", "dimension")
        if "dimension" in members:
            dimension = members.integer("dimension", 1)
            self._asked = f"dimension is {show(dimension)}"
        elif "pole_order" in members:
            dimension = weighted_count(a, b, members.integer("pole_order"))
            self._asked = f"pole_order is {show(members.integer('pole_order'))}"
        else:
            raise InputError(f"kind {members.kind} needs pole_order or dimension")
        self.weight, self.curve_y_degree = largest_weight(a, b, dimension), a

    def _check_weight(self, length: int, qualifier: str = "") -> None:
        if self.weight >= length:
            raise InputError(
                f"{self._asked}, too high for the length: the largest weight (pole order) is {show(self.weight)}, "
                f"and must be below the length, which is {qualifier}{show(length)}"
            )

    def designed_distance(self, length: int) -> int:
        return length - self.weight


class NormTrace(_OnePointCode):
    """Tr(y) = N(x) from GF(s^r) to GF(s). Every x has s^(r-1) points."""

    member_names: ClassVar[tuple[str, ...]] = ("subfield", "pole_order", "dimension")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        q, s = self.field.order, self._subfield(members)
        self.subfield, self.a, self.b = s, q // s, (q - 1) // (s - 1)
        members.limits.check("max_points", q * self.a, "the curve over this field has {} points")
        self.length = self.expected_length = q * self.a
        self.distinct_xs = q
        self._read_weight(members, self.a, self.b)
        self._check_weight(self.length)
        self.support = by_weight(members.limits, self.a, self.b, self.weight)
        self.canonical = {"subfield": s} if "subfield" in self.member_names else {}
        self.canonical["dimension"] = len(self.support)

    def _subfield(self, members: Members) -> int:
        s, p, m = members.integer("subfield", 2), self.field.characteristic, self.field.degree
        if s not in [p**d for d in range(1, m) if m % d == 0]:
            raise InputError(
                f"subfield is {show(s)}, but the field's order {show(self.field.order)} is not subfield^r for an r ≥ 2"
            )
        return s

    def problem(self) -> Evaluation:
        s, minus_one = self.subfield, self.field.characteristic - 1
        trace = {(0, s**t): 1 for t in range(self.field.degree) if s**t <= self.a}
        points = PointSearch(Equation(self.field, {**trace, (self.b, 0): minus_one}), None).run(
            inf, self.expected_length
        )
        assert points is not None
        return self.at(points)

    def x_valency(self) -> int:
        return self.a


class Hermitian(NormTrace):
    """y^s + y = x^(s+1) over GF(s²): the norm-trace curve with r = 2."""

    member_names = ("pole_order", "dimension")
    has_staircase = True

    def _subfield(self, members: Members) -> int:
        if self.field.degree % 2:
            raise InputError(f"field has order {show(self.field.order)}, but kind hermitian needs a square s²")
        return int(self.field.characteristic ** (self.field.degree // 2))


class Curve(_OnePointCode):
    member_names = ("equation", "pole_order", "dimension", "length", "points")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        self.limits = limits = members.limits
        members.refuse_both("length", "points")
        self.equation = Equation(self.field, read_terms(self.field, members["equation"], limits))
        a, b = self.equation.a, self.equation.b
        check_box(limits, b + 1, a + 1, "equation")
        self._read_weight(members, a, b)
        self.canonical = {"equation": str(self.equation)}
        self.wanted = members.integer("length", 1) if "length" in members else None
        self.points = self._given_points(members) if "points" in members else self._quick_points()
        self.length = None if self.points is None else len(self.points)
        self.expected_length = self.length or self.wanted or self.field.order
        self.distinct_xs = (
            -(-self.expected_length * 5 // 8) if self.points is None else distinct_count(self.points[:, 0])
        )
        self.support = by_weight(limits, a, b, self.weight)
        self.canonical["dimension"] = len(self.support)

    def _given_points(self, members: Members) -> Array:
        count = members.count("points", "max_points", "pairs [x, y]")
        self._check_weight(count)
        seconds = 1e-9 * count * self.equation.operations * self.field.costs.element
        check_at_registration(self.limits, seconds, "checks of the points")
        self.canonical["points"] = points = members.points()
        if repeat := first_repeat(pair_labels(*points.T)):
            earlier, later = repeat
            raise InputError(f"points[{later}] is {show(points[later].tolist())}, repeated from points[{earlier}]")
        off = np.flatnonzero(self.equation(*points.T))
        if len(off):
            raise InputError(f"points[{off[0]}] is {show(points[off[0]].tolist())}, which is not on the curve")
        return points

    def _quick_points(self) -> Array | None:
        q, most = self.field.order, self.equation.a * self.field.order
        if self.wanted is None:
            self.limits.check("max_points", q, "without length or points, the curve has some {} points")
            self._check_weight(most, "at most ")
        else:
            self.limits.check("max_points", self.wanted, "length is {}")
            if self.wanted > most:
                raise InputError(f"length is {self.wanted}, but the curve has too few points: at most {most}")
            self._check_weight(self.wanted)
            self.canonical["length"] = self.wanted
        search = PointSearch(self.equation, self.wanted)
        points = search.run(2 * _QUICK_SECONDS, self.limits.max_points) if search.seconds < _QUICK_SECONDS else None
        if points is None:
            self.search_seconds = search.seconds
            return None
        return self._checked(points)

    def found_points(self, progress: Progress) -> Array | None:
        # A quick search's are stored too: on another CPU it may not count as quick.
        if self.points is not None:
            return None if "points" in self.canonical else self.points
        search = PointSearch(self.equation, self.wanted)
        points = search.run(self.limits.max_precompute_seconds, self.limits.max_points, progress)
        if points is None:
            raise self.limits.exceeded(
                "max_precompute_seconds", "the points are so rare that the search takes too long"
            )
        return self._checked(points)

    def _checked(self, points: Array) -> Array:
        self.limits.check("max_points", len(points), "the curve has at least {} points")
        if self.wanted is not None and len(points) < self.wanted:
            raise InputError(f"length is {self.wanted}, but the curve has too few points: {len(points)}")
        self._check_weight(len(points))
        return points

    def problem(self) -> Evaluation:
        assert self.points is not None
        return self.at(self.points)
