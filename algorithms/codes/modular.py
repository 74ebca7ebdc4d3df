"""The kind `modular`: any monomials, for any pair (M, A)."""

from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.codes.monomials import box_or_list
from planecode.algorithms.codes.plane import BivariateFamily
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.arithmetic import monic, pad, significant_length
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.modulus import Remainder
from planecode.algorithms.strategies.candidates import Estimate
from planecode.algorithms.strategies.composition import Composition, estimate_composition

_WINDOW_BYTES = 2**17


def _remainder(field: Field, A: Array, M: Array) -> Array:
    """A rem M, a window at a time from the top, so that a long A takes little more memory than itself."""
    n = len(M) - 1
    step = min(len(A) - n, max(n, int(_WINDOW_BYTES / field.costs.transform_bytes)))
    reduce = Remainder(field, M, n + step)
    rest = A[-n:]
    for stop in range(len(A) - n, 0, -step):
        rest = reduce(np.concatenate([A[max(0, stop - step) : stop], rest]))
    return rest


class Modular(BivariateFamily):
    strategies = ("auto", "direct", "reshape")

    def __init__(
        self,
        field: Field,
        limits: Limits,
        M: Array,
        A: Array,
        x_degree: int | None = None,
        y_degree: int | None = None,
        monomials: Array | None = None,
    ) -> None:
        super().__init__(field, limits)
        self.support, self._monomials = box_or_list(limits, x_degree, y_degree, monomials)
        self._M = M
        self._A = A
        if len(M) < 2:
            raise InputError(f"M is the constant {M[0] if len(M) else 0}, but must have degree 1 or more")
        self.length = self.expected_length = len(M) - 1
        if len(A) >= len(M):
            seconds = 4e-9 * product_cost(field, 1, 1, 1, 2 * len(A)).time()
            limits.check_at_registration(seconds, "reductions of A modulo M")

    @cached_property
    def canonical(self) -> dict[str, Any]:  # type: ignore[override]
        """Computed late, so that a registration past a limit is refused first."""
        M = self._M if self._M[-1] == 1 else monic(self.field, self._M)
        A = self._A if len(self._A) < len(M) else _remainder(self.field, self._A, M)
        return {"M": M, "A": A[: significant_length(self.field, A)], **self._monomials}

    @cached_property
    def problem(self) -> Composition:
        M = self.canonical["M"]
        A = pad(self.canonical["A"], self.expected_length)
        return Composition(self.field, self.support, M, A)

    def estimate(self, strategy: str) -> Estimate:
        return estimate_composition(self.field, self.support, self.expected_length, strategy)

    def interpolation_cost(self, y_degree: int) -> tuple[float, float]:
        raise InputError("interpolation_y_degree is given, but kind modular has no points to interpolate on")
