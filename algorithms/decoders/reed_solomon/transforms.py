"""The linear maps of one Reed–Solomon code that decoding needs. Each is built on first use."""

from functools import cached_property

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import derivative, inverse_series, pad
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluator
from planecode.algorithms.polynomials.tree import vanishing


class Transforms:
    """Symbol i of a codeword is vᵢ·f(xᵢ). With M = ∏(x - xᵢ) and uᵢ = 1/(vᵢ·M'(xᵢ)), syndrome j is Σ uᵢ·xᵢ^j·wᵢ."""

    def __init__(self, field: Field, points: Array, dimension: int, multipliers: Array | None) -> None:
        self.field, self.points, self.dimension, self.multipliers = field, points, dimension, multipliers
        self.length, self.redundancy = len(points), len(points) - dimension
        self._evaluators: dict[int, LinearMap] = {}

    def values(self, polynomials: Array) -> Array:
        """At all points, without the multipliers: (r, any) gives (r, n)."""
        size = min(1 << (polynomials.shape[1] - 1).bit_length(), max(self.length, polynomials.shape[1]))
        if size not in self._evaluators:
            self._evaluators[size] = evaluator(self.field, self.points[None], size)
        return self._evaluators[size](pad(polynomials, size)[:, None])[:, 0]

    def syndromes(self, words: Array) -> Array:
        """(r, n) gives (r, n - k), which are zero just for codewords."""
        if self.length * self.redundancy <= DENSE_ENTRIES:
            return self._parity_checks(words)
        # Σ Sⱼ/x^(j+1) is the word's interpolant over M.
        top = self.interpolant(words)[:, : self.dimension - 1 : -1]
        return self._over_vanishing(top[:, None, None])[:, 0, 0]

    def interpolant(self, words: Array) -> Array:
        """The n coefficients of the f that gives each word."""
        unscaled = words if self.multipliers is None else self.field.mul(words, self._inverse_multipliers)
        return self._interpolate(unscaled[:, None])[:, 0]

    @cached_property
    def error_scales(self) -> Array:
        """The 1/uᵢ."""
        slopes = self.values(derivative(self.field, self._vanishing)[None])[0]
        return slopes if self.multipliers is None else self.field.mul(slopes, self.multipliers)

    @cached_property
    def _vanishing(self) -> Array:
        return vanishing(self.field, self.points[None])[0]

    @cached_property
    def _inverse_multipliers(self) -> Array:
        assert self.multipliers is not None
        return self.field.inv(self.multipliers)

    @cached_property
    def _interpolate(self) -> LinearMap:
        return interpolator(self.field, self.points[None])

    @cached_property
    def _parity_checks(self) -> LinearMap:
        field = self.field
        checks = field.mul(field.powers(self.points, self.redundancy), field.inv(self.error_scales))
        return field.matrix_multiplier(checks.T.copy())

    @cached_property
    def _over_vanishing(self) -> LinearMap:
        series = inverse_series(self.field, self._vanishing[::-1], self.redundancy)
        return self.field.multiplier(series[None, None, None], self.redundancy, 0, self.redundancy)
