"""The extension of degree 2 of any field, built from that field's own operations."""

from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap, MBasis, Shape
from planecode.algorithms.fields.prices import Costs, Prices, quadratic_costs


def _irreducible_constant(base: Field) -> int:
    """A c that makes θ² = θ + c irreducible in characteristic 2, and θ² = c elsewhere. Stored plans rely on it."""
    if base.characteristic == 2:
        # The first t^i of trace 1. By Newton's identities, for even m that is the first odd i with a term t^(m-i).
        m = base.degree
        modulus = base.modulus or ()
        return 1 if m % 2 else 1 << next(i for i in range(1, m, 2) if modulus[m - i])
    # A proper extension may have only squares in its prime field, so start at t.
    first = base.characteristic if base.degree > 1 else 2
    return next(c for c in range(first, base.order) if base.power(base.array([c]), base.order // 2)[0] != 1)


class QuadraticExtension(Field):
    """K[θ], whose entries are records (u, v) for u + vθ. `array` takes integer forms of K's elements."""

    modulus = None

    def __init__(self, base: Field) -> None:
        self.base = base
        self.order = base.order**2
        self.characteristic = base.characteristic
        self.degree = 2 * base.degree
        self.dtype = np.dtype([("u", base.dtype), ("v", base.dtype)])
        self.prices = base.prices
        self.releases_gil = base.releases_gil
        self.theta = self.join(base.zeros(()), base.ones(()))
        self.m_basis = base.m_basis and _MBasisOverBase(self, base.m_basis)

    def costs_at(self, prices: Prices) -> Costs:
        return quadratic_costs(self.base.costs_at(prices))

    @cached_property
    def _constant(self) -> Array:
        """The c of θ's equation. It is found on first use, since most of these fields are only made to be priced."""
        return self.base.array(_irreducible_constant(self.base))

    def theta_polynomial(self) -> Array:
        """The minimal polynomial of θ, over K."""
        return self.base.array([int(self.base.neg(self._constant)), int(self.characteristic == 2), 1])

    def join(self, u: Array, v: Array) -> Array:
        """u + vθ."""
        out = np.empty(np.broadcast(u, v).shape, self.dtype)
        out["u"] = u
        out["v"] = v
        return out

    def array(self, integers: Any) -> Array:
        return self.join(self.base.array(integers), self.base.zeros(()))

    def to_integers(self, a: Array) -> Array:
        return np.stack([a["u"], a["v"]], axis=-1)

    def from_integers(self, integers: Array) -> Array:
        return self.join(self.base.array(integers[..., 0]), self.base.array(integers[..., 1]))

    def random(self, shape: Shape, rng: np.random.Generator) -> Array:
        return self.join(self.base.random(shape, rng), self.base.random(shape, rng))

    def nonzero(self, a: Array) -> Array:
        return self.base.nonzero(a["u"]) | self.base.nonzero(a["v"])

    def add(self, a: Array, b: Array) -> Array:
        return self.join(self.base.add(a["u"], b["u"]), self.base.add(a["v"], b["v"]))

    def sub(self, a: Array, b: Array) -> Array:
        return self.join(self.base.sub(a["u"], b["u"]), self.base.sub(a["v"], b["v"]))

    def _times_theta(self, a: Array) -> tuple[Array, Array]:
        u = a["u"]
        v = a["v"]
        return self.base.mul(v, self._constant), self.base.add(u, v) if self.characteristic == 2 else u

    def mul(self, a: Array, b: Array) -> Array:
        base = self.base
        small, large = (a, b) if a.size < b.size else (b, a)
        u, v = self._times_theta(small)
        return self.join(
            base.add(base.mul(large["u"], small["u"]), base.mul(large["v"], u)),
            base.add(base.mul(large["u"], small["v"]), base.mul(large["v"], v)),
        )

    def inv(self, a: Array) -> Array:
        conjugate = self.join(self._times_theta(a)[1], self.base.neg(a["v"]))
        return self.mul(conjugate, self.array(self.base.inv(self.mul(a, conjugate)["u"])))

    def _over_base(self, fixed: Array, axis: int) -> Array:
        """The matrix over K, twice as high and wide, of the product by a matrix that stands at `axis`."""
        rows = (fixed["u"], fixed["v"]), self._times_theta(fixed)
        return np.concatenate([np.concatenate(row, axis=axis + 1) for row in rows], axis=axis)

    def matrix_multiplier(self, fixed: Array) -> LinearMap:
        return _OverBase(self, self.base.matrix_multiplier(self._over_base(fixed, 0)), 1)

    def multiplier(self, fixed: Array, length: int, start: int, stop: int) -> LinearMap:
        return _OverBase(self, self.base.multiplier(self._over_base(fixed, 1), length, start, stop), 2)

    def padded_length(self, length: int) -> int:
        return self.base.padded_length(length)

    def eliminate(self, matrix: Array, row: int, column: int) -> None:
        """Over K, the multiples of the pivot row are spanned by it and θ times it: two eliminations."""
        live = matrix[:, column:]
        pivot = matrix[row, column:].copy()
        work = np.empty((len(live) + 1, live.shape[1], 2), self.base.dtype)
        work[:-1, :, 0] = live["u"]
        work[:-1, :, 1] = live["v"]
        work[-1, :, 0], work[-1, :, 1] = self._times_theta(pivot)
        for place, source in enumerate((row, len(live)) if work[row, 0, 0] else (len(live), row)):
            self.base.eliminate(work.reshape(len(work), -1), source, place)
        live["u"] = work[:-1, :, 0]
        live["v"] = work[:-1, :, 1]
        live[row] = pivot


class _OverBase:
    """A map over K[θ], as one over K on the u's followed by the v's along `axis`."""

    def __init__(self, field: QuadraticExtension, base_map: LinearMap, axis: int) -> None:
        self.field = field
        self.base_map = base_map
        self.axis = axis

    def __call__(self, a: Array) -> Array:
        both = self.base_map(np.concatenate([a["u"], a["v"]], axis=self.axis))
        return self.field.join(*np.split(both, 2, axis=self.axis))


class _MBasisOverBase:
    """Approximants over K[θ] are those over K of the rows and θ times the rows.

    Their basis comes in pairs of rows of equal degree, and the first of each pair make a basis over K[θ].
    """

    def __init__(self, field: QuadraticExtension, over_base: MBasis) -> None:
        self.field = field
        self.over_base = over_base

    def __call__(self, F: Array, degrees: Array, cap: int) -> Array | None:
        m = len(degrees)
        rows = np.arange(len(F))
        doubled = degrees.repeat(2)
        pairs = np.stack([rows[:m], len(F) + rows[:m]], axis=1).ravel()
        basis = self.over_base(self.field._over_base(F, 0)[np.concatenate([pairs, rows[m:]])], doubled, cap)
        if basis is None:
            return None
        degrees[:] = doubled[::2]
        basis = basis[np.concatenate([2 * rows[:m], m + rows[m:]])]
        return self.field.join(basis[:, ::2], basis[:, 1::2])


quadratic_extension = lru_cache(maxsize=64)(QuadraticExtension)
