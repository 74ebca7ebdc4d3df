"""The functions on a C_ab curve: K[x, y] modulo its equation, which is a free K[x]-module with basis 1, y, …, y^(a-1).

A function is an array of shape (a, ·), with the coefficient of x^i y^j at [j, i]. Leading axes are batches. That
monomial has *weight* a·i + b·j, its pole order at infinity. No two share a weight, and a product's is the sum of its
factors'. A function of weight w has at most w zeros. Nothing here needs the curve to be smooth.
"""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.kernels.binary.interpolants import SLACK, interpolants
from planecode.algorithms.polynomials.arithmetic import multiply, pad, trim
from planecode.algorithms.polynomials.matrix_division import Divisor
from planecode.algorithms.polynomials.terms import Terms


class CurveRing:
    def __init__(self, field: Field, equation: Terms) -> None:
        """`equation` is that of a C_ab curve, monic in y."""
        self.field = field
        self.a, self.b = max(j for _, j in equation), max(i for i, _ in equation)
        self.genus = (self.a - 1) * (self.b - 1) // 2  # the number of weights that no monomial has
        self._tail = [(i, j, field.neg(field.array([c]))) for (i, j), c in equation.items() if j < self.a]  # y^a

    def exponents(self, weights: Array) -> tuple[Array, Array]:
        """(i, j) with 0 ≤ j < a for each integer. It is the weight of a monomial where i ≥ 0."""
        j = weights % self.a * pow(self.b, -1, self.a) % self.a
        return (weights - self.b * j) // self.a, j

    def weight(self, f: Array) -> int:
        """The largest weight of a term in the batch, or -1 for zero."""
        j, i = np.nonzero(self.field.nonzero(f).reshape(-1, *f.shape[-2:]).any(axis=0))
        return int((self.a * i + self.b * j).max(initial=-1))

    def leading_part(self, f: Array, tops: Array, count: int) -> Array:
        """For r functions, the coefficients of weight tops[t], tops[t] - 1, …: shape (r, count)."""
        (r, a, length), lowest = f.shape, int(tops.min()) - count + 1
        i, j = self.exponents(np.arange(int(tops.max()), lowest - 1, -1))
        flat = pad(f.reshape(r, -1), a * length + 1)
        falling = flat.take(np.where((i >= 0) & (i < length), j * length + i, a * length), axis=1)
        return np.lib.stride_tricks.sliding_window_view(falling, count, axis=1)[np.arange(r), tops.max() - tops]

    def from_leading_part(self, parts: Array, tops: Array) -> Array:
        """The inverse of `leading_part`. Entries whose weight no monomial has are dropped."""
        (r, count), top = parts.shape, int(tops.max())
        rising = self.field.zeros((r, top + count + 1))  # from weight -count + 1, and then one zero
        rising[np.arange(r)[:, None], tops[:, None] + count - 1 - np.arange(count)] = parts
        weights = self.a * np.arange(top // self.a + 1) + self.b * np.arange(self.a)[:, None]
        return rising.take(np.minimum(weights, top + 1) + count - 1, axis=1)

    def reduce(self, f: Array) -> Array:
        """The function of a polynomial with any number of rows."""
        field, a, reach = self.field, self.a, self.a - max(j for _, j, _ in self._tail)
        while (rows := f.shape[-2]) > a:
            low = max(a, rows - reach)
            high = trim(field, f[..., low:, :])
            f = pad(f[..., :low, :], max(f.shape[-1], high.shape[-1] + self.b)).copy()
            for i, j, coefficient in self._tail:
                target = f[..., low - a + j : rows - a + j, i : i + high.shape[-1]]
                target[:] = field.add(target, high if coefficient[0] == 1 else field.mul(high, coefficient))
        return pad(f, a, axis=-2)

    def times_y(self, f: Array, power: int = 1) -> Array:
        return self.reduce(np.concatenate([self.field.zeros((*f.shape[:-2], power, f.shape[-1])), f], axis=-2))

    def multiples(self, f: Array) -> Array:
        """f, y·f, …, y^(a-1)·f: the matrix of the product by one function, of shape (a, a, ·)."""
        stacked = self.field.zeros((self.a, 2 * self.a - 1, f.shape[1]))
        for j in range(self.a):
            stacked[j, j : j + self.a] = f
        return self.reduce(stacked)

    def multiply(self, f: Array, g: Array) -> Array:
        """By Kronecker substitution. Leading axes broadcast."""
        rows, length = f.shape[-2] + g.shape[-2] - 1, f.shape[-1] + g.shape[-1] - 1
        f, g = (pad(h, length).reshape(*h.shape[:-2], -1) for h in (f, g))
        product = multiply(self.field, f, g, 0, rows * length)
        return self.reduce(product.reshape(*product.shape[:-1], rows, length))

    def quotient(self, f: Array, g: Array) -> Array:
        """f/g for one function each, if g divides f. Otherwise some function no heavier than that would be."""
        field, weight, lead = self.field, self.weight(f), self.weight(g)
        if weight < lead:
            return field.zeros((self.a, 1))
        multiples, shifts = self.multiples(trim(field, g)), self.b * np.arange(self.a)
        if not isinstance(field, BitMatrixField):
            f = trim(field, f)
            return Divisor(field, multiples, shifts // self.a, f.shape[1]).divide(f[None])[0][0]
        # Schoolbook division on vectors, which costs less than finding f and g did.
        count = weight - lead + 1
        rest = self.leading_part(f[None], np.array([weight]), count + SLACK)[0]
        multiples = self.leading_part(multiples, lead + shifts, min(lead + int(shifts[-1]) + 1, count))
        multiples = np.ascontiguousarray(pad(multiples, -(-multiples.shape[1] // SLACK) * SLACK))
        (i, j), falling = self.exponents(np.arange(count - 1, -1, -1)), field.zeros(count)
        interpolants(field.path).divide(
            rest, multiples, np.where(i < 0, -1, j), falling, field.log, field.exp, field.matrices
        )
        return self.from_leading_part(falling[None], np.array([count - 1]))[0]
