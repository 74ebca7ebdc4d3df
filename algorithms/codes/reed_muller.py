"""The kind `reed-muller`: polynomials of bounded total degree on GF(q)^m, with the first variable running fastest."""

from functools import cached_property

import numpy as np

from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.grid import GridFamily
from planecode.algorithms.codes.monomials import check_box
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.decoders.base import Code, Decoder
from planecode.algorithms.decoders.grid.iteration import LineByLine
from planecode.algorithms.decoders.grid.lines import Lines
from planecode.algorithms.decoders.grid.plotkin import Plotkin
from planecode.algorithms.decoders.grid.reed_muller import Majority, OneVariable
from planecode.algorithms.decoders.grid.repair import Repair
from planecode.algorithms.decoders.grid.voting import Voting
from planecode.algorithms.decoders.reed_solomon.decoder import ReedSolomonDecoder
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, labels, row_labels
from planecode.algorithms.strategies.grid.monomials import Box, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation
from planecode.algorithms.strategies.support import Support


def reed_muller(field: Field, limits: Limits, degree: int, variables: int = 2, points: Array | None = None) -> Family:
    return (_InThePlane if variables == 2 else _OnAxes)(field, limits, degree, variables, points)


class _ReedMuller(Family):
    def __init__(self, field: Field, limits: Limits, degree: int, variables: int, points: Array | None) -> None:
        super().__init__(field, limits)
        q = field.order
        m = variables
        limits.check("max_variables", m, "variables is {}")
        if degree > m * (q - 1):
            raise InputError(f"degree is {show(degree)}, but must be at most {m}(q - 1) = {show(m * (q - 1))}")
        if points is None:
            space = "the plane" if m == 2 else f"the space of {m} variables"
            limits.check("max_points", q**m, space + " over this field has {} points")
        elif len(points) == q**m and np.array_equal(points, Box((q,) * m).exponents()):
            points = None
        if (least := max(degree + 1, 2 ** min(degree, m))) > limits.max_monomials:  # too many to count quickly
            limits.check("max_monomials", least, "degree gives at least {} monomials")
        self.monomials = TotalDegree.of(m, degree, q)
        self.points = points
        limits.check("max_monomials", self.monomials.count, "degree gives {} monomials")
        self.canonical = {"degree": degree} | ({} if m == 2 else {"variables": m})
        self.canonical |= {} if points is None else {"points": points}
        self.length = self.expected_length = q**m if points is None else len(points)
        self.has_structured_information_set = points is None

    def decoders(self, code: Code) -> list[Decoder]:
        general = super().decoders(code)
        q = self.field.order
        m = self.variables
        r = self.monomials.degree
        if code.distance is None:
            return general
        if m == 1 and self.points is None:
            assert isinstance(code.problem, GridEvaluation)
            return [ReedSolomonDecoder(code, code.problem)]
        method = Majority if r == 0 else OneVariable if m == 1 else Plotkin if q == 2 else Voting
        proven = [method(code, self.monomials, self.points), *general]
        if method is not Voting or self.points is not None or r >= q - 1:
            return proven
        lines = Lines(self.field, [self.field.array(np.arange(q))] * m, [r + 1] * m)
        cheap = [LineByLine(code, lines)] if r < q - 2 else []  # a line needs two checks to correct an error
        return [*cheap, *proven, Repair(code, lines, proven)]

    def designed_distance(self) -> int | None:
        q = self.field.order
        m = self.variables
        a, b = divmod(self.monomials.degree, q - 1)
        whole = (q - b) * q ** (m - a) // q
        if self.points is None:
            return whole
        # A polynomial that is not zero has at most q^m - whole zeros in the whole space.
        indices = np.stack([labels(column) for column in self.points.T], axis=1)
        bound = distinct_count(row_labels(indices)) - (q**m - whole)
        return bound if bound > 0 else None


class _InThePlane(_ReedMuller, PlaneFamily):
    """It has all the strategies and options of two variables."""

    def __init__(self, field: Field, limits: Limits, degree: int, variables: int, points: Array | None) -> None:
        super().__init__(field, limits, degree, variables, points)
        check_box(limits, self.monomials.sides[0], self.monomials.sides[1])
        self.support = Support(self.monomials.exponents().astype(np.int64, order="C"))
        self.distinct_xs = field.order if self.points is None else distinct_count(self.points[:, 0])

    def coordinates(self) -> tuple[Array, Array]:
        if self.points is not None:
            return super().coordinates()
        elements = self.field.array(np.arange(self.field.order))
        return np.tile(elements, len(elements)), np.repeat(elements, len(elements))

    def x_valency(self) -> int:
        return self.field.order if self.points is None else super().x_valency()


class _OnAxes(_ReedMuller, GridFamily):
    """Given points lie on the grid of their distinct coordinates."""

    def __init__(self, field: Field, limits: Limits, degree: int, variables: int, points: Array | None) -> None:
        super().__init__(field, limits, degree, variables, points)
        self.support = Box(self.monomials.sides) if variables == 1 else self.monomials
        self.sides = (field.order,) * variables
        if self.points is not None:
            limits.check("max_box", self.monomials.count * variables, "the monomials have {} exponents")
            if field.order > 2:
                self.sides = tuple(map(distinct_count, self.points.T))

    @cached_property
    def problem(self) -> GridEvaluation:
        field = self.field
        points = self.points
        if points is None or field.order == 2:
            axes = (field.array(np.arange(field.order)),) * self.variables
            return GridEvaluation(field, self.support, axes, chosen=None if points is None else points.astype(np.int64))
        axes, indices = zip(*(np.unique(column, return_inverse=True) for column in points.T), strict=True)
        return GridEvaluation(field, self.support, axes, chosen=np.stack(indices, axis=1))
