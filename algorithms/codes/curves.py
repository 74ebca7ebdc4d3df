"""One-point codes on C_ab curves: the kinds `curve`, `norm-trace` and `hermitian`."""

from abc import abstractmethod
from copy import copy
from functools import cached_property
from math import inf
from typing import Any, Self

import numpy as np

from planecode.algorithms.codes.curve_points import PointSearch
from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.codes.evaluation import EvaluationCode
from planecode.algorithms.codes.monomials import (
    by_weight,
    check_box,
    largest_weight,
    order_bound,
    standard_degrees,
    standard_support,
    weighted_count,
)
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.decoders.curves.decoders import FewErrorsDecoder, KeyEquationDecoder, VotingDecoder
from planecode.algorithms.decoders.lists.guruswami_sudan import GuruswamiSudan
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.polynomials.terms import Terms
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, first_repeat, pair_labels
from planecode.algorithms.strategies.candidates import Estimate

# A search expected to take longer is left to the job. A stored body whose weight reaches its length relies on its
# search staying quick, so the estimates must not depend on the CPU, nor rise.
_QUICK_SECONDS = 0.15


class OnePointCode(PlaneFamily):
    """The functions whose only pole, at infinity, has order at most `weight`."""

    equation: Equation
    weight: int  # of the last monomial. Until those are chosen, as if none were left out.
    _order_bound: int | None = None

    def _ask(self, pole_order: int | None, dimension: int | None) -> None:
        a = self.equation.a
        b = self.equation.b
        self._dimension_asked = dimension
        if dimension is None:
            assert pole_order is not None
            dimension = weighted_count(a, b, pole_order)
            self._asked = f"pole_order is {show(pole_order)}"
        else:
            self._asked = f"dimension is {show(dimension)}"
        self.weight = largest_weight(a, b, dimension)
        self.curve_y_degree = a

    def _check_dimension(self, length: int, qualifier: str = "") -> None:
        if (self._dimension_asked or 0) > length:
            raise InputError(f"{self._asked}, too high for the length, which is {qualifier}{show(length)}")

    def _choose_monomials(self) -> None:
        a = self.equation.a
        b = self.equation.b
        n = self.length
        if n is None or self.weight < n:
            self.support = by_weight(self.limits, a, b, self.weight)
            self.canonical["dimension"] = len(self.support)
            return
        self._check_dimension(n)
        degrees = self._standard_degrees()
        self.support = standard_support(self.limits, a, b, degrees, self.weight, self._dimension_asked)
        self.weight = int(self.support.exponents[-1] @ (a, b))
        self._order_bound = order_bound(b, degrees, self.support)
        if self.weight >= n:
            self.canonical["dimension"] = len(self.support)
        else:  # that dimension is a code with the distance n - w, and an id has one distance
            self.canonical["pole_order"] = largest_weight(a, b, len(self.support) + 1)

    @abstractmethod
    def _standard_degrees(self) -> Array:
        """As `standard_monomials` defines them."""

    @cached_property
    def ring(self) -> CurveRing:
        return CurveRing(self.field, self.equation.terms)

    def designed_distance(self) -> int:
        return self._order_bound or self.expected_length - self.weight

    def decoders(self, code: EvaluationCode) -> list[Decoder]:
        correcting = (
            decoder(code, self.problem, self.ring) for decoder in (FewErrorsDecoder, KeyEquationDecoder, VotingDecoder)
        )
        return [*correcting, GuruswamiSudan(code, self.problem, self.equation.terms)]


class NormTrace(OnePointCode):
    """Tr(y) = N(x) from GF(s^r) to GF(s). Every x has s^(r-1) points."""

    has_structured_information_set = True
    closed_under = ("dual",)

    def __init__(
        self, field: Field, limits: Limits, subfield: int, pole_order: int | None = None, dimension: int | None = None
    ) -> None:
        super().__init__(field, limits)
        q = field.order
        s = subfield
        p = field.characteristic
        m = field.degree
        if s not in [p**d for d in range(1, m) if m % d == 0]:
            raise InputError(f"subfield is {show(s)}, but the field's order {show(q)} is not subfield^r for an r ≥ 2")
        self.a = q // s
        self.b = (q - 1) // (s - 1)
        limits.check("max_points", q * self.a, "the curve over this field has {} points")
        self.length = self.expected_length = q * self.a
        self.distinct_xs = q
        trace = {(0, s**t): 1 for t in range(m) if s**t <= self.a}
        self.equation = Equation(field, {**trace, (self.b, 0): p - 1})
        self.canonical = {"subfield": s}
        self._ask(pole_order, dimension)
        self._choose_monomials()

    def _standard_degrees(self) -> Array:
        return np.full(self.a, self.field.order)

    def members_after(self, step: str, positions: Array) -> dict[str, Any]:
        twice_the_genus = (self.a - 1) * (self.b - 1)
        subfield = {"subfield": self.canonical["subfield"]} if "subfield" in self.canonical else {}
        return subfield | {"pole_order": self.expected_length + twice_the_genus - 2 - self.weight}

    def coordinates(self) -> tuple[Array, Array]:
        points = PointSearch(self.equation, None).run(inf, self.expected_length)
        assert points is not None
        return points[:, 0].copy(), points[:, 1].copy()

    def x_valency(self) -> int:
        return self.a


class Hermitian(NormTrace):
    """y^s + y = x^(s+1) over GF(s²): the norm-trace curve with r = 2."""

    def __init__(
        self, field: Field, limits: Limits, pole_order: int | None = None, dimension: int | None = None
    ) -> None:
        if field.degree % 2:
            raise InputError(f"field has order {show(field.order)}, but kind hermitian needs a square s²")
        super().__init__(field, limits, field.characteristic ** (field.degree // 2), pole_order, dimension)
        del self.canonical["subfield"]

    def dual_distance(self) -> int:
        return Hermitian(self.field, self.limits, **self.members_after("dual", np.zeros(0))).designed_distance()


class Curve(OnePointCode):
    def __init__(
        self,
        field: Field,
        limits: Limits,
        equation: Terms,
        pole_order: int | None = None,
        dimension: int | None = None,
        length: int | None = None,
        points: Array | None = None,
    ) -> None:
        super().__init__(field, limits)
        self.equation = Equation(field, equation)
        self.wanted = length
        self._search_seconds = 0.0
        check_box(limits, self.equation.b + 1, self.equation.a + 1, "equation")
        self._ask(pole_order, dimension)
        self.canonical = {"equation": str(self.equation)}
        self._set_points(self._quick_points() if points is None else self._given_points(points))
        self._choose_monomials()

    def _standard_degrees(self) -> Array:
        assert self.points is not None
        return standard_degrees(self.field, self.limits, self.equation.a, self.equation.b, self.points)

    def _set_points(self, points: Array | None) -> None:
        self.points = points
        self.length = None if points is None else len(points)
        self.expected_length = self.length or self.wanted or self.field.order
        self.distinct_xs = -(-self.expected_length * 5 // 8) if points is None else distinct_count(points[:, 0])

    def _given_points(self, points: Array) -> Array:
        self._check_dimension(len(points))
        seconds = self.field.reference_costs.seconds(element=len(points) * self.equation.operations)
        self.limits.check_at_registration(seconds, "checks of the points")
        self.canonical["points"] = points
        if repeat := first_repeat(pair_labels(*points.T)):
            earlier, later = repeat
            raise InputError(f"points[{later}] is {show(points[later].tolist())}, repeated from points[{earlier}]")
        off = np.flatnonzero(self.equation(*points.T))
        if len(off):
            raise InputError(f"points[{off[0]}] is {show(points[off[0]].tolist())}, which is not on the curve")
        return points

    def _quick_points(self) -> Array | None:
        q = self.field.order
        most = self.equation.a * self.field.order
        if self.wanted is None:
            self.limits.check("max_points", q, "without length or points, the curve has some {} points")
            self._check_dimension(most, "at most ")
        else:
            self.limits.check("max_points", self.wanted, "length is {}")
            if self.wanted > most:
                raise InputError(f"length is {self.wanted}, but the curve has too few points: at most {most}")
            self._check_dimension(self.wanted)
            self.canonical["length"] = self.wanted
        search = PointSearch(self.equation, self.wanted)
        if self.wanted is not None and self.weight >= self.wanted:  # the monomials, and so the id, depend on the points
            self.limits.check_at_registration(search.seconds, "searches for the points")
            return self._search(search, self.limits.max_precompute_seconds / 50)
        points = search.run(2 * _QUICK_SECONDS, self.limits.max_points) if search.seconds < _QUICK_SECONDS else None
        if points is None:
            self._check_weight(most, "at most ")
            self._search_seconds = search.seconds
            return None
        return self._checked(points)

    def _check_weight(self, length: int, qualifier: str = "") -> None:
        """For a length that only the job finds."""
        if self.weight >= length:
            raise InputError(
                f"{self._asked}, too high for the length: the largest weight (pole order) is {show(self.weight)}, "
                f"and must be below the length, which is {qualifier}{show(length)}, unless length or points is given"
            )

    def found_points(self, progress: Progress) -> Array | None:
        # A quick search's are stored too: a later release may not count it as quick.
        if self.points is not None:
            return None if "points" in self.canonical else self.points
        points = self._search(PointSearch(self.equation, self.wanted), self.limits.max_precompute_seconds, progress)
        self._check_weight(len(points))
        return points

    def _search(self, search: PointSearch, most_seconds: float, progress: Progress = ignore_progress) -> Array:
        points = search.run(most_seconds, self.limits.max_points, progress)
        if points is None:
            raise self.limits.exceeded(
                "max_precompute_seconds", "the points are so rare that the search takes too long"
            )
        return self._checked(points)

    def _checked(self, points: Array) -> Array:
        self.limits.check("max_points", len(points), "the curve has at least {} points")
        if self.wanted is not None and len(points) < self.wanted:
            raise InputError(f"length is {self.wanted}, but the curve has too few points: {len(points)}")
        if not len(points):
            raise InputError("the curve has no affine points over this field, so its length is 0")
        return points

    def with_points(self, points: Array) -> Self:
        if self.points is not None:
            return self
        found = copy(self)
        found._set_points(points)
        return found

    def estimate(self, strategy: str) -> Estimate:
        return super().estimate(strategy).plus(self._search_seconds)
