"""The kinds `points` and `modular`: any monomials, on any points or any pair (M, A)."""

from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.catalogue.admission import check_at_registration
from planecode.algorithms.catalogue.members import Members
from planecode.algorithms.codes.family import Family
from planecode.algorithms.codes.monomials import read_support
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import monic, pad, significant_length
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.repeats import distinct_count
from planecode.algorithms.strategies.problem import Composition, Evaluation

_WINDOW_BYTES = 2**17


class Points(Family):
    member_names = ("points", "x_degree", "y_degree", "monomials")
    points: Array

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        self.support, monomials = read_support(members)
        self.points = members.points()
        self.canonical = {"points": self.points, **monomials}
        self.length = self.expected_length = len(self.points)
        self.distinct_xs = distinct_count(self.points[:, 0])

    def problem(self) -> Evaluation:
        return self.at(self.points)


def _remainder(field: Field, A: Array, M: Array) -> Array:
    """A rem M, a window at a time from the top, so that a long A takes little more memory than itself."""
    n = len(M) - 1
    step = min(len(A) - n, max(n, int(_WINDOW_BYTES / field.costs.transform_bytes)))
    reduce, rest = Remainder(field, M, n + step), A[-n:]
    for stop in range(len(A) - n, 0, -step):
        rest = reduce(np.concatenate([A[max(0, stop - step) : stop], rest]))
    return rest


class Modular(Family):
    member_names = ("M", "A", "x_degree", "y_degree", "monomials")

    def __init__(self, members: Members) -> None:
        super().__init__(members)
        self.support, self._monomials = read_support(members)
        self._M, self._A = M, A = members.coefficients("M"), members.coefficients("A")
        if len(M) < 2:
            raise InputError(f"M is the constant {M[0] if len(M) else 0}, but must have degree 1 or more")
        self.length = self.expected_length = len(M) - 1
        self.distinct_xs = None
        if len(A) >= len(M):
            seconds = 4e-9 * product_cost(self.field, 1, 1, 1, 2 * len(A)).time()
            check_at_registration(members.limits, seconds, "reductions of A modulo M")

    @cached_property
    def canonical(self) -> dict[str, Any]:  # type: ignore[override]
        """Computed late, so that a registration past a limit is refused first."""
        M = self._M if self._M[-1] == 1 else monic(self.field, self._M)
        A = self._A if len(self._A) < len(M) else _remainder(self.field, self._A, M)
        return {"M": M, "A": A[: significant_length(self.field, A)], **self._monomials}

    def problem(self) -> Composition:
        return Composition(
            self.field, self.support, self.canonical["M"], pad(self.canonical["A"], self.expected_length)
        )
