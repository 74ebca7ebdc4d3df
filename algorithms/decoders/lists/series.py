"""Power series at a point of a curve: y and other functions as such series, and the roots of polynomials over them."""

from abc import ABC, abstractmethod
from functools import reduce
from types import SimpleNamespace
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.roots import roots
from planecode.algorithms.linear.elimination import Echelon, Substitution
from planecode.algorithms.polynomials.approximants import target_solutions
from planecode.algorithms.polynomials.arithmetic import add, inverse_series, multiply, pad, significant_length
from planecode.algorithms.polynomials.matrices import multiply_matrices
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.taylor_shift import TaylorShift
from planecode.algorithms.polynomials.terms import Terms
from planecode.algorithms.progress import ignore_progress


class Series(Modulus):
    """Power series in u, modulo u^precision."""

    def __init__(self, field: Field, precision: int) -> None:
        super().__init__(field, pad(field.ones(1), precision + 1)[::-1])

    def reduce(self, a: Array) -> Array:
        return pad(a, self.degree)

    def divide(self, a: Array, b: Array) -> Array:
        """For b(0) ≠ 0."""
        scale = self.field.inv(b[:1])
        inverse = inverse_series(self.field, self.field.mul(self.reduce(b), scale), self.degree)
        return self.multiply(self.field.mul(a, scale), inverse)


def slope_terms(field: Field, terms: Terms) -> Terms:
    """The derivative in y."""
    kept = {(i, j - 1): c for (i, j), c in terms.items() if j % field.characteristic}
    factors = field.array([(j + 1) % field.characteristic for _, j in kept])
    return dict(zip(kept, field.mul(field.array(list(kept.values())), factors).tolist(), strict=True))


def exchanged(terms: Terms) -> Terms:
    return {(j, i): c for (i, j), c in terms.items()}


def value_in(ring: Any, field: Field, terms: Terms, x: Array, y: Array) -> Array:
    """F(x, y), where `ring` has `power` and `multiply`."""
    x_powers = {i: ring.power(x, i) for i in {i for i, _ in terms}}
    total = field.zeros(y.shape)
    for row in {j for _, j in terms}:
        parts = [field.mul(x_powers[i], field.array([c])) for (i, j), c in terms.items() if j == row]
        total = field.add(total, ring.multiply(reduce(field.add, parts), ring.power(y, row)))
    return total


def values_at(field: Field, terms: Terms, xs: Array, ys: Array) -> Array:
    return value_in(SimpleNamespace(power=field.power, multiply=field.mul), field, terms, xs, ys)


def lifted(ring: Modulus, terms: Terms, y: Array, inverse_slope: Array, exponent: int) -> Array:
    """From a root y of F(x, ·) modulo M to one in `ring`, which is modulo M^exponent (Hensel)."""
    field = ring.field
    y = ring.reduce(y)
    for _ in range(exponent - 1):
        y = field.sub(y, ring.multiply(value_in(ring, field, terms, field.array([0, 1]), y), inverse_slope))
    return y


def _series_root(field: Field, terms: Terms, x: Array, y: Array, precision: int) -> Array:
    """Y(u) with F(x + u, Y) = 0 and Y(0) = y, by Newton's iteration."""
    if precision <= 1:
        return y
    ring = Series(field, precision)
    moving = np.concatenate([x, field.ones(1)])
    root = ring.reduce(_series_root(field, terms, x, y, (precision + 1) // 2))
    error, slope = (value_in(ring, field, F, moving, root) for F in (terms, slope_terms(field, terms)))
    return field.sub(root, ring.divide(error, slope))


class Branch(ABC):
    """Functions Σ f_j(x)·y^j, j < a, as series in a local parameter u at a smooth point."""

    def __init__(self, ring: Series, a: int, y: Array) -> None:
        self.ring = ring
        self.field = ring.field
        self.y_powers = ring.powers(y, a)

    def expand(self, functions: Array) -> Array:
        """From shape (r, a, ·) to (r, precision)."""
        in_u = self._in_u(functions)[..., : self.ring.degree]
        return multiply_matrices(self.field, in_u, self.y_powers[:, None], 0, self.ring.degree)[:, 0]

    @abstractmethod
    def _in_u(self, polynomials: Array) -> Array: ...

    @abstractmethod
    def coefficients(self, series: Array, exponents: Array, weights: Array) -> Array:
        """Of the lightest function whose series starts so, if it has only the monomials with these `exponents`.

        `weights` are those of 1, y, …, y^(a-1).
        """


class BranchInX(Branch):
    """u = x - α, where the curve's tangent is not vertical."""

    def __init__(self, field: Field, terms: Terms, a: int, x: Array, y: Array, precision: int) -> None:
        super().__init__(Series(field, precision), a, _series_root(field, terms, x, y, precision))
        self.alpha = x

    def _in_u(self, polynomials: Array) -> Array:
        return _shifted(self.field, polynomials, self.alpha)

    def coefficients(self, series: Array, exponents: Array, weights: Array) -> Array:
        field = self.field
        a = len(weights)
        i, j = exponents.T
        order = np.argsort(weights % a, kind="stable")  # ties between degrees go to the earlier row
        F = np.concatenate([self.y_powers[order, : len(series)], field.neg(series)[None]])[:, None]
        degrees = weights[order] // a
        in_u = target_solutions(field, F, degrees, int(degrees.max()) + len(series), ignore_progress)[0]
        return _shifted(field, pad(in_u, int(i.max()) + 1), field.neg(self.alpha))[np.argsort(order)[j], i]


class BranchInY(Branch):
    """u = y - β, where the tangent is vertical. Its tables are quadratic in the precision."""

    def __init__(self, field: Field, terms: Terms, a: int, x: Array, y: Array, precision: int) -> None:
        super().__init__(Series(field, precision), a, add(field, y, field.array([0, 1])))
        self.x = _series_root(field, exchanged(terms), y, x, precision)

    def _in_u(self, polynomials: Array) -> Array:
        *batch, length = polynomials.shape
        return self.field.matmul(polynomials.reshape(-1, length), self.ring.powers(self.x, length)).reshape(*batch, -1)

    def coefficients(self, series: Array, exponents: Array, weights: Array) -> Array:
        field = self.field
        i, j = exponents.T
        monomials = multiply(field, self.ring.powers(self.x, int(i.max()) + 1)[i], self.y_powers[j], 0, len(series))
        echelon = Echelon(field, len(exponents))
        kept = echelon.extend(np.ascontiguousarray(monomials.T))
        return Substitution(field, len(exponents), echelon.stages)(series[None, kept])[0]


def _shifted(field: Field, polynomials: Array, by: Array) -> Array:
    if not field.nonzero(by).any():
        return polynomials
    return TaylorShift(field, polynomials.shape[-1], field.ones(()), by[0:1])(polynomials)


def series_roots(field: Field, Q: Array, wanted: int) -> list[Array]:
    """Starts f of series, such that every root of Q modulo u^precision has one. Row t of Q belongs to z^t.

    A start has at least `wanted` terms, unless Q(f + u^len(f)·z) is zero at this precision whatever z is.
    """
    used = np.flatnonzero(field.nonzero(Q).any(axis=0))
    if wanted <= 0 or not len(used):
        return [field.zeros(0)]
    Q = Q[: significant_length(field, Q.T), used[0] :]
    precision = Q.shape[1]
    if not field.nonzero(Q[1:, 0]).any():
        return []
    if len(Q) == 2:  # every simple root ends here, so its precision doubles as in Newton's iteration
        return [field.neg(Series(field, min(precision, wanted)).divide(Q[0], Q[1]))]
    if precision == 1:
        return [field.array([root]) for root in roots(field, Q[:, 0])]
    return [
        np.concatenate([start, rest])
        for start in series_roots(field, Q[:, : (precision + 1) // 2], wanted)
        for rest in series_roots(field, _after(field, Q, start) if len(start) < wanted else Q, wanted - len(start))
    ]


def _after(field: Field, Q: Array, start: Array) -> Array:
    """Q(start + u^len(start)·z), by Horner's rule."""
    precision = Q.shape[1]
    step = len(start)
    rows = -(-precision // step)
    result = Q[-1:]
    for coefficient in Q[-2::-1]:
        product = field.mul(result, start) if step == 1 else multiply(field, result, start, 0, precision)
        carried = np.concatenate([coefficient[None], result])[:rows]
        result = field.add(carried, pad(product, len(carried), axis=0))
    shifted = field.zeros(result.shape)
    for t, row in enumerate(result):
        shifted[t, t * step :] = row[: precision - t * step]
    return shifted
