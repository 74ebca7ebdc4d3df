"""The least polynomial Q(z) that vanishes to order s at each (point, symbol), and the s that a radius takes."""

from collections.abc import Iterator
from dataclasses import dataclass
from math import comb
from typing import NamedTuple

import numpy as np

from planecode.algorithms.decoders.lists.series import BranchInY, lifted
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.approximants import pm_basis, pm_basis_time
from planecode.algorithms.polynomials.arithmetic import identity, multiply, pad
from planecode.algorithms.polynomials.cost import product_cost
from planecode.algorithms.polynomials.lagrange import TreeInterpolator
from planecode.algorithms.polynomials.modulus import Modulus
from planecode.algorithms.polynomials.terms import Terms
from planecode.algorithms.progress import Progress

MOST_MULTIPLICITY = 64


@dataclass(frozen=True)
class Parameters:
    """Of Q(z) = Σ Q_t·z^t for t ≤ `list_size`, where z weighs `z_weight`, x weighs a, and y weighs b."""

    a: int
    b: int
    z_weight: int
    multiplicity: int
    list_size: int
    bound: int  # Q weighs less

    @property
    def weights(self) -> Array:
        """Of y^j·z^t, in shape (list_size + 1, a)."""
        return self.z_weight * np.arange(self.list_size + 1)[:, None] + self.b * np.arange(self.a)

    @property
    def x_degree(self) -> int:
        return (self.bound - 1) // self.a

    def seconds(self, field: Field, layers: int, width: int, vertical: int) -> float:
        """For layers of up to `width` points each, and so many points with a vertical tangent."""
        seconds = field.costs.seconds
        s = self.multiplicity
        size = (self.list_size + 1) * self.a
        columns = layers * s
        rows = size + columns
        residue = self.a * product_cost(field, 1, 1, 1, 2 * s * max(width, 1)).each / 1e9 + seconds(call=20)
        conditions = 6 * columns * (self.list_size + 1) * residue
        basis = pm_basis_time(field, rows, rows, columns, s * width + self.x_degree + 1) / 1e9 if layers else 0
        tangents = vertical * s * (s + 1) / 2 * seconds(call=100, element=size * size * (self.x_degree + 1))
        # A multiple root, which a word with few errors has, is found a term at a time.
        roots = (self.z_weight + 1) * self.list_size * seconds(call=100, transform=200 * self.list_size)
        return conditions + basis + tangents + roots

    def bytes(self, field: Field, layers: int, width: int) -> float:
        rows = (self.list_size + 1) * self.a + layers * self.multiplicity
        entries = rows * (rows * (self.x_degree + 1) + layers * self.multiplicity**2 * width)
        return entries * (field.costs.transform_bytes + 3 * field.dtype.itemsize)


def least_parameters(a: int, b: int, z_weight: int, points: int, agreements: int) -> Parameters | None:
    """With more unknowns than conditions. Q(f) then has more zeros than its weight if f has that many agreements."""
    for s in range(1, MOST_MULTIPLICITY + 1) if agreements > 0 else ():
        bound = s * agreements
        conditions = points * s * (s + 1) // 2
        room = bound - 1 - z_weight * np.arange((bound - 1) // z_weight + 1 if z_weight else conditions + 1)
        unknowns = np.cumsum(sum(np.maximum((room - b * j) // a + 1, 0) for j in range(a)))
        if unknowns[-1] > conditions:
            return Parameters(a, b, z_weight, s, int(np.argmax(unknowns > conditions)), bound)
    return None


class Layer(NamedTuple):
    """Points with distinct x's and no vertical tangent, so that y is a function of x near each."""

    xs: Array
    ys: Array
    inverse_slopes: Array  # 1/F_y
    symbols: Array


class Interpolants:
    """A reduced basis over K[x] of the Q's that meet the conditions so far, without those that weigh too much."""

    def __init__(
        self, field: Field, terms: Terms, parameters: Parameters, layers: list[Layer], progress: Progress
    ) -> None:
        self.field = field
        self.terms = terms
        self.parameters = parameters
        a = parameters.a
        cap = parameters.x_degree
        weights = parameters.weights.ravel()
        order = np.argsort(weights % a, kind="stable")  # ties between degrees go to the earlier row
        degrees = weights[order] // a
        basis = identity(field, len(order))[..., None]
        if layers:
            basis, degrees = self._approximants(layers, order, degrees, progress)
        self.weights = a * degrees + weights[order] % a
        light = self.weights < parameters.bound
        self.rows = pad(basis[light][:, np.argsort(order)], cap + 1)
        self.weights = self.weights[light]

    def lightest(self) -> Array:
        """Shape (list_size + 1, a, ·)."""
        return self.rows[self.weights.argmin()].reshape(*self.parameters.weights.shape, -1)

    def _approximants(
        self, layers: list[Layer], order: Array, degrees: Array, progress: Progress
    ) -> tuple[Array, Array]:
        """A condition modulo M is an approximant with one more row, for the quotient by M."""
        field = self.field
        s = self.parameters.multiplicity
        cap = self.parameters.x_degree
        m = len(order)
        count = len(layers) * s
        top = s * max(len(layer.xs) for layer in layers)
        F = field.zeros((m + count, count, top + cap + 1))
        done = 0
        for column, (M, residues) in enumerate(found for layer in layers for found in self._conditions(layer)):
            start = top + 1 - len(M)  # a shorter modulus needs a lower order: move it up
            F[:m, column, start:top] = residues[order]
            F[m + column, column, start : top + 1] = M

        def advance(stretch: int) -> None:
            nonlocal done
            done += stretch
            progress(done / F.shape[2])

        degrees = np.concatenate([degrees, np.zeros(count, np.int64)])
        return pm_basis(field, F, degrees, cap, advance)[:m, :m], degrees[:m]

    def _conditions(self, layer: Layer) -> Iterator[tuple[Array, Array]]:
        """The j-th Hasse derivative of Q at z = R vanishes modulo M^(s-j), for the layer's M and interpolant R."""
        field = self.field
        parameters = self.parameters
        s = self.parameters.multiplicity
        interpolate = TreeInterpolator(field, layer.xs[None])
        Y, inverse_slope, R = interpolate(np.stack(layer[1:])[:, None])[:, 0]
        moduli = [interpolate.M[0]]
        while len(moduli) < s:
            moduli.append(multiply(field, moduli[-1], moduli[0]))
        ring = Modulus(field, moduli[-1])
        count = parameters.list_size + 1
        products = ring.powers(R, count)[:, None]
        if parameters.a > 1:
            products = ring.multiply(products, ring.powers(lifted(ring, self.terms, Y, inverse_slope, s), parameters.a))
        for j, M in enumerate(reversed(moduli)):
            residues = field.zeros((count, parameters.a, len(M) - 1))
            if j < count:
                reduced = Modulus(field, M).reduce(products[: count - j])
                residues[j:] = field.mul(reduced, self._binomials(j)[j:, None, None])
            yield M, residues.reshape(-1, len(M) - 1)

    def _binomials(self, j: int) -> Array:
        return self.field.array([comb(t, j) % self.field.characteristic for t in range(self.parameters.list_size + 1)])

    def impose(self, x: Array, y: Array, symbol: Array) -> None:
        """The conditions at a point with a vertical tangent, one at a time (Kötter)."""
        field = self.field
        parameters = self.parameters
        r = len(self.rows)
        s = parameters.multiplicity
        count = parameters.list_size + 1
        _, m, length = self.rows.shape
        branch = BranchInY(field, self.terms, parameters.a, x, y, s)
        powers = field.powers(symbol, count)[:, 0]
        derivatives = np.stack([field.mul(self._binomials(j), np.roll(powers, j)) for j in range(s)], axis=1)
        series = branch.expand(self.rows.reshape(-1, parameters.a, length)).reshape(r, count, s)
        residuals = field.matmul(series.transpose(0, 2, 1).reshape(-1, count), derivatives).reshape(r, s, s)
        work = np.concatenate([residuals.transpose(0, 2, 1).reshape(r, -1), self.rows.reshape(r, -1)], axis=1)
        work = np.ascontiguousarray(work)  # `eliminate` needs that, and NumPy may keep a transposed layout
        offset = field.sub(branch.x, pad(x, s))
        for column in (j * s + i for j in range(s) for i in range(s - j)):
            if not len(present := np.flatnonzero(field.nonzero(work[:, column]))):
                continue
            pivot = int(present[self.weights[present].argmin()])
            field.eliminate(work, pivot, column)
            self.weights[pivot] += parameters.a
            if self.weights[pivot] >= parameters.bound:
                work = np.delete(work, pivot, axis=0)
                self.weights = np.delete(self.weights, pivot)
                continue
            residual = work[pivot, : s * s].reshape(s, s)
            row = work[pivot, s * s :].reshape(m, length)
            residual[:] = branch.ring.multiply(residual, offset)
            row[:] = field.sub(np.roll(row, 1, axis=1), field.mul(row, x))  # its top coefficients are zero
        self.rows = work[:, s * s :].reshape(-1, m, length)
