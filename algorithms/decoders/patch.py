"""Erasures by elimination on only the erased symbols of an information set."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.decoders.base import Decoder, Offer
from planecode.algorithms.decoders.dense import solve
from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.linear.elimination import DenseSolver, System, elimination_cost
from planecode.algorithms.systematic.information_set import Solver


class PatchDecoder(Decoder):
    def offer(self, erased: Array) -> Offer | None:
        code = self.code
        base = self.code.information()
        if base is None:
            return None
        holes = np.flatnonzero(erased[base.positions])
        if not len(holes):
            return Offer(0, 0.0, lambda: base)
        filling = _Filling(code.field, base, holes, code.encode)
        system = System(code.field, len(holes), len(erased), filling.words)
        outside = ~erased
        outside[base.positions] = False
        survivors = np.flatnonzero(outside)
        seconds = elimination_cost(code.field, len(holes))[0] + 3 * len(holes) * code.encode_seconds
        dimension = system.dimension(len(holes))
        each = 1e-9 * len(holes) ** 2 * code.field.costs.matrix
        return Offer(dimension, seconds, lambda: _Patched(filling, solve(system, survivors, code.limits)), each)


@dataclass(frozen=True, eq=False)
class _Filling:
    """What the symbols at `holes`, positions in `base.positions`, contribute."""

    field: Field
    base: Solver
    holes: Array
    encode: LinearMap

    def coefficients(self, symbols: Array) -> Array:
        values = self.field.zeros((len(symbols), len(self.base.positions)))
        values[:, self.holes] = symbols
        return self.base(values)

    def words(self, symbols: Array) -> Array:
        return self.encode(self.coefficients(symbols))


class _Patched:
    """Solves with zeros in the holes, then for the symbols there that explain the difference at further positions."""

    def __init__(self, filling: _Filling, further: DenseSolver) -> None:
        self.filling = filling
        self.further = further
        self.positions = np.concatenate([filling.base.positions, further.positions])
        self.is_unique = further.is_unique

    def __call__(self, values: Array) -> Array:
        filling = self.filling
        count = len(self.filling.base.positions)
        known = values[:, :count].copy()
        known[:, filling.holes] = 0
        guess = filling.encode(filling.base(known)).take(self.further.positions, axis=1)
        known[:, filling.holes] = self.further(filling.field.sub(values[:, count:], guess))
        return filling.base(known)
