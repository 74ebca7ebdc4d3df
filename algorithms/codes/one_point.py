"""What the codes on curves share: their monomials, their distance and their decoders."""

from abc import abstractmethod
from functools import cached_property

from planecode.algorithms.codes.equation import Equation
from planecode.algorithms.codes.monomials import by_weight, largest_weight, weighted_count
from planecode.algorithms.codes.plane import PlaneFamily
from planecode.algorithms.codes.standard_monomials import order_bound, standard_support
from planecode.algorithms.decoders.base import Code, Decoder
from planecode.algorithms.decoders.curves.decoders import FewErrorsDecoder, KeyEquationDecoder, VotingDecoder
from planecode.algorithms.decoders.lists.guruswami_sudan import GuruswamiSudan
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.curve_ring import CurveRing
from planecode.algorithms.quoting import show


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

    def decoders(self, code: Code) -> list[Decoder]:
        correcting = (
            decoder(code, self.problem, self.ring) for decoder in (FewErrorsDecoder, KeyEquationDecoder, VotingDecoder)
        )
        return [*super().decoders(code), *correcting, GuruswamiSudan(code, self.equation.terms)]
