"""The functions on a C_ab curve: K[x, y] modulo its equation, which is a free K[x]-module with basis 1, y, …, y^(a-1).

A function is an array of shape (a, ·), with the coefficient of x^i y^j at [j, i]. Leading axes are batches. That
monomial has *weight* a·i + b·j, its pole order at infinity. No two share a weight, and a product's is the sum of its
factors'. A function of weight w has at most w zeros. Nothing here needs the curve to be smooth.
"""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.kernels.binary.interpolants import SLACK, interpolants
from planecode.algorithms.polynomials.arithmetic import pad, trim
from planecode.algorithms.polynomials.matrix_division import Divisor
from planecode.algorithms.polynomials.terms import Terms


class CurveRing:
    def __init__(self, field: Field, equation: Terms) -> None:
        """`equation` is that of a C_ab curve, monic in y."""
        self.field = field
        self.a = max(j for _, j in equation)
        self.b = max(i for i, _ in equation)
        self.genus = (self.a - 1) * (self.b - 1) // 2  # the number of weights that no monomial has
        self._tail = [(i, j, field.neg(field.array([c]))) for (i, j), c in equation.items() if j < self.a]  # y^a

    def exponents(self, weights: Array) -> tuple[Array, Array]:
        """(i, j) with 0 ≤ j < a for each integer. It is the weight of a monomial where i ≥ 0."""
        j = weights % self.a * pow(self.b, -1, self.a) % self.a
        return (weights - self.b * j) // self.a, j

    def weights(self, f: Array) -> Array:
        """Of each function's heaviest term, or -1 for zero."""
        return np.where(self.field.nonzero(f), self._monomial_weights(f.shape[-1]), -1).max(axis=(-2, -1))

    def _monomial_weights(self, length: int) -> Array:
        return self.a * np.arange(length) + self.b * np.arange(self.a)[:, None]

    def leading_part(self, f: Array, tops: Array, count: int) -> Array:
        """For r functions, the coefficients of weight tops[t], tops[t] - 1, …: shape (r, count)."""
        r, a, length = f.shape
        lowest = int(tops.min()) - count + 1
        i, j = self.exponents(np.arange(int(tops.max()), lowest - 1, -1))
        flat = pad(f.reshape(r, -1), a * length + 1)
        falling = flat.take(np.where((i >= 0) & (i < length), j * length + i, a * length), axis=1)
        return np.lib.stride_tricks.sliding_window_view(falling, count, axis=1)[np.arange(r), tops.max() - tops]

    def reduce(self, f: Array) -> Array:
        """The function of a polynomial with any number of rows."""
        field = self.field
        a = self.a
        reach = self.a - max(j for _, j, _ in self._tail)
        while (rows := f.shape[-2]) > a:
            low = max(a, rows - reach)
            high = trim(field, f[..., low:, :])
            f = pad(f[..., :low, :], max(f.shape[-1], high.shape[-1] + self.b)).copy()
            for i, j, coefficient in self._tail:
                target = f[..., low - a + j : rows - a + j, i : i + high.shape[-1]]
                target[:] = field.add(target, high if coefficient[0] == 1 else field.mul(high, coefficient))
        return pad(f, a, axis=-2)

    def multiples(self, f: Array) -> Array:
        """f, y·f, …, y^(a-1)·f: the matrix of the product by f, of shape (…, a, a, ·)."""
        stacked = self.field.zeros((*f.shape[:-2], self.a, 2 * self.a - 1, f.shape[-1]))
        for j in range(self.a):
            stacked[..., j, j : j + self.a, :] = f
        return self.reduce(stacked)

    def quotients(self, f: Array, g: Array) -> Array:
        """f/g for r functions each, where g divides f. Elsewhere some function, though no g may be zero."""
        field = self.field
        a = self.a
        f = trim(self.field, f)
        leads = self.weights(g)
        multiples = self.multiples(trim(field, g))
        shifts = self.b * np.arange(a)
        count = max(int((self.weights(f) - leads).max()), 0) + 1
        length = (count - 1) // a + 1
        if not isinstance(field, BitMatrixField):
            divisors = (Divisor(field, matrix, shifts // a, f.shape[2]) for matrix in multiples)
            return np.concatenate([pad(d.divide(row[None])[0], length) for d, row in zip(divisors, f, strict=True)])
        # Schoolbook division on vectors, which costs less than finding f and g did.
        rests = self.leading_part(f, leads + count - 1, count + SLACK)
        tops = (leads[:, None] + shifts).ravel()
        width = -(-min(int(tops.max()) + 1, count) // SLACK) * SLACK
        multiples = self.leading_part(multiples.reshape(len(tops), a, -1), tops, width).reshape(len(f), a, width)
        i, j = self.exponents(np.arange(count - 1, -1, -1))
        falling = field.zeros((len(f), count + 1))
        divide = interpolants(field.path).divide
        chosen = np.where(i < 0, -1, j)
        for rest, matrix, quotient in zip(rests, multiples, falling, strict=True):
            divide(rest, matrix, chosen, quotient[:count], field.log, field.exp, field.matrices)
        return falling.take(np.maximum(count - 1 - self._monomial_weights(length), -1), axis=1)
