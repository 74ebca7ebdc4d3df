"""The kind `reed-muller`: polynomials of bounded total degree on GF(q)^m, with the first variable running fastest."""

from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.codes.evaluation import EvaluationCode, EvaluationFamily
from planecode.algorithms.codes.grid import GridFamily
from planecode.algorithms.codes.monomials import check_box
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.decoders.grid.by_lines import CodedGrid, LineByLine, Repair
from planecode.algorithms.decoders.grid.plotkin import Plotkin
from planecode.algorithms.decoders.grid.reed_muller import Majority, OneVariable, ReedMullerDecoder
from planecode.algorithms.decoders.grid.voting import Voting
from planecode.algorithms.decoders.reed_solomon.corrector import ReedSolomonDecoder
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.quoting import show
from planecode.algorithms.repeats import distinct_count, labels, row_labels
from planecode.algorithms.strategies.grid.monomials import Box, TotalDegree
from planecode.algorithms.strategies.grid.problem import GridEvaluation
from planecode.algorithms.strategies.support import Support


def reed_muller(
    field: Field, limits: Limits, degree: int, variables: int = 2, points: Array | None = None
) -> EvaluationFamily:
    return (_InThePlane if variables == 2 else _OnAxes)(field, limits, degree, variables, points)


class _ReedMuller(EvaluationFamily):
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
        self.closed_under = ("dual",) if points is None else ()

    def members_after(self, step: str, positions: Array) -> dict[str, Any]:
        m = self.variables
        return {"degree": m * (self.field.order - 1) - self.monomials.degree - 1, "variables": m}

    def dual_distance(self) -> int | None:
        return reed_muller(self.field, self.limits, **self.members_after("dual", np.zeros(0))).designed_distance()

    @property
    def _is_whole_line(self) -> bool:
        return self.variables == 1 and self.points is None

    @property
    def _has_checks_on_lines(self) -> bool:
        """Whether the lines along the axes are Reed–Solomon words with some redundancy."""
        return self.points is None and self.variables > 1 and 0 < self.monomials.degree < self.field.order - 1

    def line_codes(self, limits: Limits) -> list[LineCode]:
        if not self._has_checks_on_lines:
            return super().line_codes(limits)
        line = Line(self.field, self.field.array(np.arange(self.field.order)))
        return [LineCode(line, self.monomials.degree + 1, limits=limits)] * self.variables

    def decoders(self, code: EvaluationCode) -> list[Decoder]:
        if code.distance is None:
            return []
        if self._is_whole_line:
            return [ReedSolomonDecoder(code.line_codes[0])]
        # A line needs two checks to correct an error.
        if self._has_checks_on_lines and self.monomials.degree < self.field.order - 2:
            return [LineByLine(code, CodedGrid(code.line_codes)), self._proven_decoder(code)]
        return [self._proven_decoder(code)]

    def completion_methods(self, code: EvaluationCode) -> list[CompletionMethod]:
        methods = super().completion_methods(code)
        if code.distance is None or self._is_whole_line:
            return methods
        methods = [self._proven_decoder(code), *methods]
        return [*methods, Repair(code, CodedGrid(code.line_codes), methods)] if self._has_checks_on_lines else methods

    def _proven_decoder(self, code: EvaluationCode) -> ReedMullerDecoder:
        if self.monomials.degree == 0:
            return Majority(code, self.monomials, self.points)
        if self.variables == 1:
            return OneVariable(code, self.monomials, self.points)
        return (Plotkin if self.field.order == 2 else Voting)(code, self.monomials, self.points)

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
