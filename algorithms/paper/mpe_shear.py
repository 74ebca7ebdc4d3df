"""MPE-Shear (Algorithm 4): the points (α + θβ, β) have distinct x's, for θ outside K."""

from collections.abc import Sequence

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.quadratic import QuadraticExtension
from planecode.algorithms.paper.mpe_distinct_x import MpeDistinctX
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.paper.reshape import Step
from planecode.algorithms.paper.shear_poly import ShearPoly


class MpeShear:
    """From shape (r, ·, columns), of total degree at most `degree`, to the values at the points as given."""

    def __init__(
        self, L: QuadraticExtension, points: PointSet, steps: Sequence[Step], degree: int, columns: int
    ) -> None:
        self.L = L
        self.rows = degree + 1
        self.places = points.places
        self.shear = ShearPoly(L, columns, L.ones(()), L.neg(L.theta))
        self.evaluate = MpeDistinctX(L, L.join(points.xs, points.ys), steps, self.rows, columns)

    def __call__(self, f: Array) -> Array:
        return self.evaluate(self.shear(self.L.array(f))[:, : self.rows])["u"].take(self.places, axis=1)
