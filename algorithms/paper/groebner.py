"""Ideals given by a lexicographic Gröbner basis (x ≺ y), and that basis for a point set."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.paper.ideals import Ideal, VanishingIdeal
from planecode.algorithms.paper.point_set import PointSet
from planecode.algorithms.polynomials.arithmetic import add, multiply, pad, quotient, significant_length, trim
from planecode.algorithms.polynomials.bivariate import SumOfProducts, trim_bivariate
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.relations import Module


def _times_y(f: Array, exponent: int = 1) -> Array:
    return np.concatenate([np.zeros((exponent, f.shape[1]), f.dtype), f])


class GroebnerIdeal(Ideal):
    """The zero-dimensional ideal with this lexicographic Gröbner basis. `basis` is the reduced one, by y-degree."""

    def __init__(self, field: Field, basis: Sequence[Array]) -> None:
        self.field = field
        given = [trim_bivariate(field, b) for b in basis if field.nonzero(b).any()]
        self.basis: list[Array] = []
        self.leads: list[Array] = []  # the y-leading coefficient of each
        for b in sorted(given, key=lambda b: (len(b), significant_length(field, b[-1]))):
            lead = trim(field, b[-1])
            if not self.basis and len(b) > 1:
                break
            if not self.basis or len(lead) < len(self.leads[-1]):
                b = field.mul(b, field.inv(lead[-1:]))
                tail = self.remainder(b[:-1]) if self.basis else b[:0]
                self.basis.append(trim(field, np.concatenate([pad(tail, self._room(b)), pad(b[-1:], self._room(b))])))
                self.leads.append(trim(field, b[-1]))
        if len(self.basis) < 2 or len(self.leads[-1]) > 1:
            raise InputError(
                "the basis must hold a polynomial in x alone and one that is monic in y, and no constant, "
                "as the lexicographic Gröbner basis of a proper zero-dimensional ideal does"
            )
        shifts = [_times_y(low, len(high) - len(low)) for low, high in pairwise(self.basis)]
        if any(field.nonzero(self.remainder(f)).any() for f in [*given, *shifts]):
            raise InputError("the polynomials are not a Gröbner basis for the lexicographic order with x < y")
        self.widths = tuple(len(self.leads[self._divisor(j)]) - 1 for j in range(len(self.basis[-1]) - 1))

    def _room(self, b: Array) -> int:
        return len(self.leads[0]) if self.leads else b.shape[1]

    def _divisor(self, row: int) -> int:
        return max(i for i, b in enumerate(self.basis) if len(b) <= row + 1)

    def remainder(self, f: Array) -> Array:
        """f rem G, with as many rows as f and deg b₀ columns."""
        field = self.field
        modulus = Modulus(self.field, self.leads[0])
        f = modulus.reduce(f).copy()
        for j in range(len(f) - 1, 0, -1):
            i = self._divisor(j)
            multiple = multiply(field, self.basis[i], quotient(field, f[j], self.leads[i]))
            rows = slice(j + 1 - len(multiple), j + 1)
            f[rows] = field.sub(f[rows], modulus.reduce(multiple))
        return f

    def module(self) -> Module:
        """By the Hermite basis of the ideal's elements of y-degree below the valency."""
        count = len(self.widths)
        H = self.field.zeros((count, count, self.widths[0] + 1))
        for j in range(count):
            b = self.basis[self._divisor(j)]
            H[j, : j + 1, : b.shape[1]] = _times_y(b, j + 1 - len(b))
            if j:
                H[j, :j] = pad(self.remainder(H[j, :j]), H.shape[2])
        return Module(self.field, H, self.widths)

    def _product(self, f: Array, g: Array) -> Array:
        product = SumOfProducts(self.field, g[None], *f.shape)(f[None, None])[0]
        return pad(self.remainder(product), len(self.widths), axis=0)

    def _power_of_y(self, exponent: int) -> Array:
        if not exponent:
            return pad(pad(self.field.ones((1, 1)), self.widths[0]), len(self.widths), axis=0)
        root = self._power_of_y(exponent // 2)
        return self._product(root, _times_y(root, exponent % 2))

    def powers_of_y(self, count: int, first: int = 0, step: int = 1) -> Array:
        powers = [self._power_of_y(first)]
        factor = self._power_of_y(step)
        while len(powers) < count:
            powers.append(self._product(powers[-1], factor))
        return np.stack(powers)


def groebner_basis(points: PointSet) -> list[Array]:
    """The reduced lexicographic Gröbner basis of Γ(P).

    With layers (M_j, A_j), M_j·(y - A₀)⋯(y - A_(j-1)) is in Γ(P): at each x, either M_j is zero or the fibre has at
    most j points. These have the leading terms of the Hermite basis.
    """
    field = points.field
    layers = VanishingIdeal(points).layers
    basis = []
    newton = field.ones((1, 1))
    for modulus, A in layers:
        basis.append(multiply(field, newton, modulus.M))
        newton = add(field, _times_y(newton), pad(layers[0][0].multiply(newton, field.neg(A)), len(newton) + 1, axis=0))
    return GroebnerIdeal(field, [*basis, newton]).basis
