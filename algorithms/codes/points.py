"""The kind `points`: any monomials, on any points."""

from planecode.algorithms.codes.monomials import box_or_list
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.repeats import distinct_count


class Points(PlaneFamily):
    def __init__(
        self,
        field: Field,
        limits: Limits,
        points: Array,
        x_degree: int | None = None,
        y_degree: int | None = None,
        monomials: Array | None = None,
    ) -> None:
        super().__init__(field, limits)
        self.support, spelling = box_or_list(limits, x_degree, y_degree, monomials)
        self.points = points
        self.canonical = {"points": points, **spelling}
        self.length = self.expected_length = len(points)
        self.distinct_xs = distinct_count(points[:, 0])
