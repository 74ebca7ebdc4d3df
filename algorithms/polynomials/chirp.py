"""Evaluation and interpolation on a geometric progression, by products (Bluestein's chirp transform)."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import derivative
from planecode.algorithms.polynomials.cost import Cost, pass_cost, product_cost
from planecode.algorithms.polynomials.progressions import Progression, in_whole_field, running_products
from planecode.algorithms.polynomials.tree import vanishing


def chirp_cost(field: Field, count: int, length: int, terms: int) -> Cost:
    """For `count` points among so many terms."""
    window = terms + length
    size = min(window + length, 1 << (window - 2).bit_length())
    return product_cost(field, 1, 1, 1, size) + pass_cost(field, length) + pass_cost(field, 2 * count)


class _Chirp:
    """With T(i) = i(i-1)/2, ik = T(i+k) - T(i) - T(k). So the Σ aᵢ·ratio^(ik) are one correlation, and two scalings."""

    def __init__(self, field: Field, ratio: Array, inputs: int, outputs: int) -> None:
        window = running_products(field, field.powers(ratio, inputs + outputs - 2)[:, 0])
        self.correlate = field.multiplier(window[None, None, None], inputs, inputs - 1, len(window))
        self.scales = running_products(field, field.powers(field.inv(ratio), max(inputs, outputs) - 1)[:, 0])

    def __call__(self, scaled: Array) -> Array:
        return self.correlate(scaled[:, None, None, ::-1])[:, 0, 0]


class ChirpEvaluator:
    """From (r, 1, length) coefficients to the values at one group of points."""

    def __init__(self, field: Field, points: Progression, length: int) -> None:
        self.field = field
        self.chirp = _Chirp(field, points.ratio, length, points.terms)
        self.before = field.mul(self.chirp.scales[:length], field.powers(points.first, length)[:, 0])
        self.exponents = points.exponents
        self.zeros = np.flatnonzero(points.exponents < 0)
        self.after = self.chirp.scales[self.exponents]

    def __call__(self, polynomials: Array) -> Array:
        sums = self.chirp(self.field.mul(polynomials[:, 0], self.before))
        values = self.field.mul(sums.take(self.exponents, axis=1), self.after)
        values[:, self.zeros] = polynomials[:, 0, :1]
        return values[:, None]


def whole_field_evaluator(field: Field, points: Array, length: int) -> ChirpEvaluator:
    return ChirpEvaluator(field, in_whole_field(field, points[0]), length)


class PowerSums:
    """The transpose of evaluation: from (r, n) values wᵢ to the Σ weights[i]·wᵢ·xᵢ^j for j < count, on distinct xᵢ."""

    def __init__(self, field: Field, points: Progression, weights: Array, count: int) -> None:
        self.field = field
        self.chirp = _Chirp(field, points.ratio, points.terms, count)
        used = np.flatnonzero(points.exponents >= 0)
        self.zeros = np.flatnonzero(points.exponents < 0)
        self.sources = np.zeros(points.terms, np.int64)
        self.before = field.zeros(points.terms)
        self.sources[points.exponents[used]] = used
        self.before[points.exponents[used]] = field.mul(weights[used], self.chirp.scales[points.exponents[used]])
        self.after = field.mul(self.chirp.scales[:count], field.powers(points.first, count)[:, 0])
        self.at_zero = weights[self.zeros]

    def __call__(self, values: Array) -> Array:
        field = self.field
        sums = field.mul(self.chirp(field.mul(values.take(self.sources, axis=1), self.before)), self.after)
        if len(self.zeros):
            sums[:, :1] = field.add(sums[:, :1], field.mul(values[:, self.zeros], self.at_zero))
        return sums


class ChirpInterpolator:
    """From (r, n) values to coefficients: f/M = Σ f(xᵢ)/M'(xᵢ)/(x - xᵢ), whose terms in 1/x are power sums."""

    def __init__(self, field: Field, points: Array, progression: Progression) -> None:
        count = len(points)
        M = vanishing(field, points[None])[0].copy()
        slopes = ChirpEvaluator(field, progression, count)(derivative(field, M)[None, None])[0, 0]
        self.sums = PowerSums(field, progression, field.inv(slopes), count)
        self.times_M = field.multiplier(M[None, None, None, :0:-1], count, 0, count)

    def __call__(self, values: Array) -> Array:
        return np.ascontiguousarray(self.times_M(self.sums(values)[:, None, None])[:, 0, 0, ::-1])
