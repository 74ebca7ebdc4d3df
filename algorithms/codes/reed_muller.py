"""The kind `reed-muller`: polynomials of bounded total degree on the plane, with x running fastest."""

import numpy as np

from planecode.algorithms.codes.monomials import by_total_degree
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, pair_labels


class ReedMuller(PlaneFamily):
    def __init__(self, field: Field, limits: Limits, degree: int, points: Array | None = None) -> None:
        super().__init__(field, limits)
        q, self.degree = field.order, degree
        if degree > 2 * (q - 1):
            raise InputError(f"degree is {show(degree)}, but must be at most 2(q - 1) = {show(2 * (q - 1))}")
        if points is None:
            limits.check("max_points", q * q, "the plane over this field has {} points")
        elif self._is_plane(points):
            points = None
        self.support, self.points = by_total_degree(limits, degree, q), points
        self.canonical = {"degree": degree} | ({} if points is None else {"points": points})
        self.length = self.expected_length = q * q if points is None else len(points)
        self.distinct_xs = q if points is None else distinct_count(points[:, 0])
        self.has_structured_information_set = points is None

    def _is_plane(self, points: Array) -> bool:
        q = self.field.order
        return len(points) == q * q and np.array_equal(points.T[::-1], np.divmod(np.arange(q * q), q))

    def coordinates(self) -> tuple[Array, Array]:
        if self.points is not None:
            return super().coordinates()
        elements = self.field.array(np.arange(self.field.order))
        return np.tile(elements, len(elements)), np.repeat(elements, len(elements))

    def designed_distance(self) -> int | None:
        q, r = self.field.order, self.degree
        full = (q - r) * q if r < q else 2 * q - 1 - r
        if self.points is None:
            return full
        # A polynomial that is not zero has at most q² - full zeros in the whole plane.
        bound = distinct_count(pair_labels(*self.points.T)) - (q * q - full)
        return bound if bound > 0 else None

    def x_valency(self) -> int:
        return self.field.order if self.points is None else super().x_valency()
