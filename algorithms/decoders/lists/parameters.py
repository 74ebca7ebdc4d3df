"""The multiplicity and the list size that a radius takes, and what they cost."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.approximants import pm_basis_time
from planecode.algorithms.polynomials.cost import product_cost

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
