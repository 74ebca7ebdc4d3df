"""Evaluation at every element of a small field by one product (Bluestein's chirp transform)."""

import flint
import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.cost import Cost, pass_cost, product_cost


def _generator(field: Field) -> Array:
    units = field.order - 1
    cofactors = [units // int(prime) for prime, _ in flint.fmpz(units).factor()]
    candidates = (field.array(value) for value in range(1, field.order))
    return next(g for g in candidates if all(field.power(g, cofactor) != 1 for cofactor in cofactors))


def chirp_cost(field: Field, count: int, length: int) -> Cost:
    window = field.order - 1 + length
    size = min(window + length, 1 << window.bit_length())
    return product_cost(field, 1, 1, 1, size) + pass_cost(field, length) + pass_cost(field, 2 * count)


class ChirpEvaluator:
    """For one group of points. With T(i) = i(i-1)/2, ik = T(i+k) - T(i) - T(k), so the f(g^k) are one correlation."""

    def __init__(self, field: Field, points: Array, length: int) -> None:
        self.field, units = field, field.order - 1
        powers, i = field.powers(_generator(field), units), np.arange(units + length - 1)
        triangular = i * (i - 1) // 2
        self.before = powers[-triangular[:length] % units][::-1]
        self.correlate = field.multiplier(powers[triangular % units][None, None, None], length, length - 1, len(i))
        logarithms = np.zeros(field.order, np.int64)
        logarithms[powers] = np.arange(units)
        self.places, self.zeros = logarithms[points[0]], np.flatnonzero(points[0] == 0)
        self.after = powers[-triangular[self.places] % units]

    def __call__(self, polynomials: Array) -> Array:
        sums = self.correlate(self.field.mul(polynomials[..., ::-1], self.before)[:, None])[:, 0]
        values = self.field.mul(sums.take(self.places, axis=2), self.after)
        values[..., self.zeros] = polynomials[..., :1]
        return values
