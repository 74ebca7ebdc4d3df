"""The linear maps of one Reed–Solomon code that decoding needs. Each is built on first use."""

from functools import cached_property

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import derivative, inverse_series, pad
from planecode.algorithms.polynomials.chirp import PowerSums
from planecode.algorithms.polynomials.cost import matrix_cost
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES
from planecode.algorithms.polynomials.tree import vanishing
from planecode.algorithms.strategies.grid.lines import (
    cheaper_progression,
    line_evaluation_cost,
    line_evaluator,
    line_interpolator,
)

_MANY_LINES = 32


class Transforms:
    """Symbol i of a codeword is vᵢ·f(xᵢ). With M = ∏(x - xᵢ) and uᵢ = 1/(vᵢ·M'(xᵢ)), syndrome j is Σ uᵢ·xᵢ^j·wᵢ."""

    def __init__(self, field: Field, points: Array, dimension: int, multipliers: Array | None) -> None:
        self.field = field
        self.points = points
        self.dimension = dimension
        self.multipliers = multipliers
        self.length = len(points)
        self.redundancy = len(points) - dimension
        self._evaluators: dict[tuple[int, int], LinearMap] = {}

    def values(self, polynomials: Array) -> Array:
        """At all points, without the multipliers: (r, any) gives (r, n). Few sizes serve all, since each has tables."""
        length = polynomials.shape[1]
        half = self.redundancy // 2 + 1
        sizes = max(half // 16, 1), half, self.redundancy + 1, self.length + 1
        key = next(size for size in sizes if size >= length), 1 if len(polynomials) < _MANY_LINES else _MANY_LINES
        if key not in self._evaluators:
            self._evaluators[key] = line_evaluator(self.field, self.points, *key)
        return self._evaluators[key](pad(polynomials, key[0]))

    @cached_property
    def syndromes(self) -> LinearMap:
        """(r, n) gives (r, n - k), which are zero just for codewords."""
        field = self.field
        n = self.length
        count = self.redundancy
        is_cheap = matrix_cost(field, n, count).each <= 2 * line_evaluation_cost(field, n, count, _MANY_LINES).each
        if n * count <= DENSE_ENTRIES and is_cheap:
            return field.matrix_multiplier(self.parity_checks())
        if progression := cheaper_progression(field, self.points, n):
            return PowerSums(field, progression, field.inv(self.error_scales), count)
        return self._syndromes_by_interpolation

    def parity_checks(self) -> Array:
        """Shape (n, n - k)."""
        field = self.field
        return field.mul(field.powers(self.points, self.redundancy), field.inv(self.error_scales)).T.copy()

    def interpolant(self, words: Array) -> Array:
        """The n coefficients of the f that gives each word."""
        unscaled = words if self.multipliers is None else self.field.mul(words, self._inverse_multipliers)
        return self._interpolate(unscaled)

    @cached_property
    def error_scales(self) -> Array:
        """The 1/uᵢ."""
        field = self.field
        slopes = line_evaluator(field, self.points, self.length)(derivative(field, self._vanishing)[None])[0]
        return slopes if self.multipliers is None else field.mul(slopes, self.multipliers)

    def _syndromes_by_interpolation(self, words: Array) -> Array:
        """Σ Sⱼ/x^(j+1) is the word's interpolant over M."""
        top = self.interpolant(words)[:, : self.dimension - 1 : -1]
        return self._over_vanishing(top[:, None, None])[:, 0, 0]

    @cached_property
    def _vanishing(self) -> Array:
        return vanishing(self.field, self.points[None])[0]

    @cached_property
    def _inverse_multipliers(self) -> Array:
        assert self.multipliers is not None
        return self.field.inv(self.multipliers)

    @cached_property
    def _interpolate(self) -> LinearMap:
        return line_interpolator(self.field, self.points)

    @cached_property
    def _over_vanishing(self) -> LinearMap:
        series = inverse_series(self.field, self._vanishing[::-1], self.redundancy)
        return self.field.multiplier(series[None, None, None], self.redundancy, 0, self.redundancy)
