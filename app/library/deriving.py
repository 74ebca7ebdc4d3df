"""The methods that make a new code from an encoder's."""

from abc import abstractmethod
from collections.abc import Iterable
from typing import Any, Self

from planecode.algorithms.notation.foreign import field_home
from planecode.app.library.core import EncoderCore
from planecode.app.readers.objects import listed


class DerivingMethods(EncoderCore):
    """Each registers this encoder again, with one more step in `derive`. The result is systematic."""

    def puncture(self, positions: Iterable[int]) -> Self:
        """The code without these positions. Its distance falls by their number at most.

        Args:
            positions: Distinct, from 0.

        Returns:
            A systematic encoder of that code.

        Raises:
            InputError: A position is out of range or named twice, or only the zero word is left.

        >>> Encoder("reed-muller", field=2, degree=1, variables=3).puncture([0])
        <Encoder: reed-muller [7, 4] over GF(2)>
        """
        return self._with_step({"puncture": _as_list(positions)})

    def shorten(self, positions: Iterable[int]) -> Self:
        """The codewords that are 0 at these positions, without them. The distance does not fall.

        Args:
            positions: Distinct, from 0.

        Returns:
            A systematic encoder of that code.

        Raises:
            InputError: A position is out of range or named twice, or only the zero word is left.

        >>> Encoder("reed-solomon", field=256, length=255, dimension=239).shorten(range(51))
        <Encoder: reed-solomon [204, 188] over GF(256)>
        """
        return self._with_step({"shorten": _as_list(positions)})

    def extend(self) -> Self:
        """The code with a last symbol that makes the sum of all 0. An odd distance over GF(2) rises by 1.

        Returns:
            A systematic encoder of that code.

        >>> Encoder("linear", field=2, generator_polynomial="x^3 + x + 1", length=7).extend().encode([1, 0, 0, 0])
        array([1, 0, 0, 0, 1, 0, 1, 1])
        """
        return self._with_step("extend")

    def subfield_subcode(self, order: Any) -> Self:
        """The codewords whose symbols all lie in a subfield, as a code over that. The distance does not fall.

        Args:
            order: Of the subfield, which gets its default modulus.

        Returns:
            A systematic encoder of that code.

        Raises:
            InputError: There is no such subfield, or only the zero word is left.

        >>> Encoder("reed-solomon", field=16, length=16, dimension=11).subfield_subcode(2)
        <Encoder: reed-solomon [16, 7] over GF(2)>
        """
        return self._with_step({"subfield": home.order if (home := field_home(order)) else order})

    def dual(self) -> Self:
        """The words that are orthogonal to every codeword.

        Returns:
            A systematic encoder of that code.

        Raises:
            InputError: Only the zero word is.

        >>> Encoder("hermitian", field=16, dimension=15).dual()
        <Encoder: hermitian [64, 49] over GF(16)>
        """
        return self._with_step("dual")

    def square(self) -> Self:
        """The span of the products, position by position, of two codewords.

        Returns:
            A systematic encoder of that code.

        >>> Encoder("reed-solomon", field=13, length=12, dimension=4).square()
        <Encoder: reed-solomon [12, 7] over GF(13)>
        """
        return self._with_step("square")

    @abstractmethod
    def _members(self) -> dict[str, Any]:
        """A body that registers this encoder again."""

    @abstractmethod
    def _registered(self, body: dict[str, Any]) -> Self:
        """Another encoder, in the same place as this one."""

    def _with_step(self, step: Any) -> Self:
        body = self._members()
        body.pop("interpolation_y_degree", None)  # a derived code has no points
        if isinstance(step, dict) and "subfield" in step:
            body.pop("basis", None)  # it is the larger field's
        return self._registered(body | {"derive": [*body.get("derive", ()), step]})


def _as_list(positions: Any) -> Any:
    return list(positions) if isinstance(positions, set | frozenset) else listed(positions)
