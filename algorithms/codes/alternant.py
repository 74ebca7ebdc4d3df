"""What BCH and Goppa codes share. Both are *alternant* codes: subfield subcodes of a Reed–Solomon code, their *parent*.

A codeword c over GF(q) has Σ cᵢ·uᵢ·xᵢʲ = 0 for j < s, with distinct points xᵢ and nonzero scales uᵢ in GF(Q). So the
distance is above s.
"""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any

from planecode.algorithms.decoders.binary_alternant import MOST_DEGREE, Logarithms, PackedDecoder, Reduction
from planecode.algorithms.decoders.filling import ByDecoder
from planecode.algorithms.decoders.lists.guruswami_sudan import GuruswamiSudan
from planecode.algorithms.decoders.reed_solomon.corrector import ReedSolomonDecoder
from planecode.algorithms.decoders.subfield import SubfieldDecoder, SubfieldLists
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.subfields import Embedding, embedding, is_subfield
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.completion import CompletionMethod
from planecode.algorithms.linear.decoder import Decoder
from planecode.algorithms.lines.code import LineCode
from planecode.algorithms.lines.line import Line
from planecode.algorithms.quoting import show
from planecode.algorithms.strategies.grid.monomials import Box
from planecode.algorithms.strategies.grid.problem import GridEvaluation


def require_extension(field: Field, extension: Field) -> Embedding:
    if not is_subfield(field, extension):
        raise InputError(
            f"extension has order {show(extension.order)}, so it is no extension of GF({show(field.order)}): "
            "its order must be a power of the field's"
        )
    return embedding(field, extension)


class Checks(ABC):
    """The `count` checks of one code, and the decoders that follow from them. Each is built on first use."""

    def __init__(self, inside: Embedding, length: int, count: int, limits: Limits) -> None:
        self.inside = inside
        self.length = length
        self.count = count
        self.limits = limits

    @abstractmethod
    def points_and_scales(self) -> tuple[Array, Array]: ...

    @abstractmethod
    def reduction(self) -> Reduction:
        """For a binary code that has checks."""

    def logarithms(self, tables: Logarithms) -> tuple[Array, Array]:
        """Of the points and the scales."""
        points, scales = self.points_and_scales()
        return tables.logs[points.astype(int)], tables.logs[scales.astype(int)]

    @cached_property
    def packed_decoder(self) -> PackedDecoder | None:
        if self.inside.small.order > 2 or not 1 < self.inside.degree <= MOST_DEGREE or not self.count:
            return None
        return PackedDecoder(self.inside.large, self.length, self.count, self.logarithms, self.reduction())

    def decoders(self, code: LinearCode) -> list[Decoder]:
        correcting = self.packed_decoder or SubfieldDecoder(code, self.inside, lambda: self._parent.with_decoder(0))
        return [correcting, SubfieldLists(code, self.inside, lambda: self._parent.with_decoder(1))]

    @cached_property
    def _parent(self) -> "_Parent":
        field = self.inside.large
        points, scales = self.points_and_scales()
        line = Line(field, points)
        multipliers = field.inv(field.mul(scales, line.slopes(self.limits)))
        return _Parent(LineCode(line, self.length - self.count, multipliers, self.limits))


class AlternantCode(LinearCode):
    """What its `checks` give a code, however it encodes."""

    checks: Checks

    def decoders(self) -> list[Decoder]:
        return self.checks.decoders(self)

    def completion_methods(self) -> list[CompletionMethod]:
        return [*super().completion_methods(), ByDecoder(self, self.decoders()[0], self.checks.count + 1)]


class _Parent(LinearCode):
    """It needs no plan, since only the entries of lists are ever encoded."""

    def __init__(self, line: LineCode) -> None:
        super().__init__(line.field, line.length, line.dimension, line.redundancy + 1, line.limits, 0.0)
        self._line = line
        self._correcting = ReedSolomonDecoder(line)

    def with_decoder(self, number: int) -> tuple[LinearCode, Decoder]:
        return self, self.decoders()[number]

    def decoders(self) -> list[Decoder]:
        line = self._line
        problem = GridEvaluation(self.field, Box((self.dimension,)), (line.points,), line.multipliers)
        return [self._correcting, GuruswamiSudan(self, problem, multipliers=line.multipliers)]

    def encode(self, coefficients: Array) -> Array:
        assert self._line.multipliers is not None
        return self.field.mul(self._line.values(coefficients), self._line.multipliers)

    def verify(self) -> None:
        """Nothing is precomputed."""

    def describe(self) -> dict[str, Any]:
        return {}
