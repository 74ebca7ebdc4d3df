"""ComputeReshaper (Algorithm 7): g = y^η - ĝ in an ideal, with ĝ of y-degree below δ and of least x-degree.

This is the algorithm as the paper states it. `reshapers/solver.py` is the fast form, and is tested against this one.
"""

from planecode.algorithms.fields.base import Array
from planecode.algorithms.paper.groebner import GroebnerIdeal
from planecode.algorithms.polynomials.arithmetic import pad
from planecode.algorithms.polynomials.bivariate import trim_bivariate
from planecode.algorithms.polynomials.matrix_division import popov_remainder


class Fail(ArithmeticError):
    """No polynomial in y^η + I has y-degree below δ."""


def balanced_bound(n: int, delta: int) -> int:
    """The x-degree that a reshaper of a balanced ideal does not pass (Definition 3.3)."""
    return n // delta + 1


def compute_reshaper(ideal: GroebnerIdeal, eta: int, delta: int) -> Array:
    """ĝ, by rows. Its sign is that of y^η rem P, so that y^η - ĝ is in the ideal."""
    field = ideal.field
    R = trim_bivariate(field, ideal.powers_of_y(1, first=eta)[0])  # y^η rem G
    if len(R) > delta:
        raise Fail
    P = ideal.popov_basis(delta)  # of I_δ, the elements of y-degree below δ
    return trim_bivariate(field, popov_remainder(field, pad(R, delta, axis=0), P))
