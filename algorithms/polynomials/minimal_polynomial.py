"""The minimal polynomial of A modulo M, by power projections (Shoup, ISSAC 1999)."""

from math import isqrt

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.polynomials.approximants import pm_basis
from planecode.algorithms.polynomials.arithmetic import monic, multiply, pad, reciprocal
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.relations import Module
from planecode.algorithms.progress import ignore_progress

_BABY_ENTRIES = 2**24
_GIANTS_AT_ONCE = 16


def _projections(modulus: Modulus, A: Array) -> Array:
    """ℓ(A^i) and ℓ(x·A^i) for i < 2n, where ℓ is the coefficient of x^(n-1) modulo M."""
    field = modulus.field
    n = modulus.degree
    babies = max(1, min(isqrt(2 * n), _BABY_ENTRIES // n))
    against_babies = field.matrix_multiplier(modulus.powers(A, babies).T)
    giants = modulus.powers(A, _GIANTS_AT_ONCE, step=babies)
    stride = modulus.power(A, babies * _GIANTS_AT_ONCE)
    inverse = reciprocal(field, modulus.M, n + 1)
    found = []
    for _ in range(0, 2 * n, babies * _GIANTS_AT_ONCE):
        # ℓ(W·x^i) is the coefficient of x^(-1-i) in W/M.
        forms = multiply(field, giants, inverse, n - 1, 2 * n)[:, ::-1]
        found.append(against_babies(np.concatenate([forms[:, :n], forms[:, 1:]])).reshape(2, -1))
        giants = modulus.multiply(giants, stride)
    return np.concatenate(found, axis=1)[:, : 2 * n]


def invert_composition(modulus: Modulus, A: Array) -> tuple[Array, Array] | None:
    """(χ, B) with ⟨M, y - A⟩ = ⟨χ(y), x - B(y)⟩, or None if A's minimal polynomial χ has degree below n.

    ℓ vanishes on no ideal but zero, so no random form is needed: if A generates K[x]/M, the sequence ℓ(A^i) has χ
    as its own minimal polynomial.
    """
    field = modulus.field
    n = modulus.degree
    sequences = _projections(modulus, A)
    degrees = np.array([0, 1])
    series = np.stack([sequences[0], pad(field.ones(1), 2 * n)])[:, None]
    basis = pm_basis(field, series, degrees, 2 * n, ignore_progress)  # Berlekamp–Massey, as a Padé approximant
    if degrees.min() < n:
        return None
    chi = monic(field, pad(basis[degrees.argmin(), 0], n + 1)[::-1])
    numerators = multiply(field, sequences[:, n - 1 :: -1], chi, n, 2 * n)[:, None, None]
    B = Module(field, chi[None, None], (n,)).solve(numerators[0], numerators[1], n - 1)
    return chi, pad(B[0, 0], n)
