"""The Reed–Solomon code on a line, and the maps that its decoders and completions need. Each is built on first use."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.program import ShardMap
from planecode.algorithms.limits import NO_LIMITS, Limits
from planecode.algorithms.lines.choice import CheapestMap, Way
from planecode.algorithms.lines.extension import extensions
from planecode.algorithms.lines.extension_program import extension_program
from planecode.algorithms.lines.line import Line
from planecode.algorithms.polynomials.arithmetic import inverse_series, pad
from planecode.algorithms.polynomials.cost import matrix_cost, product_cost
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluation_cost
from planecode.algorithms.polynomials.progressions import PowerSums, chirp_cost

_MANY_WORDS = 32  # the batch for which syndromes are tuned


class LineCode:
    """Symbol i of a codeword is vᵢ·f(xᵢ), for the `multipliers` vᵢ and an f of degree below the dimension.

    With M = ∏(x - xᵢ) and uᵢ = 1/(vᵢ·M'(xᵢ)), syndrome j of a word w is Σ uᵢ·xᵢ^j·wᵢ.
    """

    def __init__(
        self, line: Line, dimension: int, multipliers: Array | None = None, limits: Limits = NO_LIMITS
    ) -> None:
        self.line = line
        self.field = line.field
        self.points = line.points
        self.dimension = dimension
        self.multipliers = multipliers
        self.limits = limits
        self.length = len(line)
        self.redundancy = len(line) - dimension
        self._evaluators: dict[int, CheapestMap] = {}

    def punctured_to(self, positions: Array) -> "LineCode":
        multipliers = None if self.multipliers is None else self.multipliers[positions]
        return LineCode(self.line.subset(positions), min(self.dimension, len(positions)), multipliers, self.limits)

    def extensions(self, known: Array, wanted: Array, words: int) -> list[Way]:
        """The ways from the symbols at k positions to those at others."""
        return extensions(self.line, self.multipliers, known, wanted, words)

    def program(self, known: Array, wanted: Array) -> Callable[[], ShardMap] | None:
        """What writes the same map as a program for shards, if additive FFTs can do it."""
        return extension_program(self.field, self.points, self.multipliers, known, wanted)

    def values(self, polynomials: Array) -> Array:
        """At all points, without the multipliers: (r, any) gives (r, n). Few sizes serve all, since each has tables."""
        half = self.redundancy // 2 + 1
        sizes = max(half // 16, 1), half, self.redundancy + 1, self.length + 1
        size = next(size for size in sizes if size >= polynomials.shape[1])
        if size not in self._evaluators:
            self._evaluators[size] = self.line.evaluator(size, self.limits)
        return self._evaluators[size](pad(polynomials, size))

    def interpolant(self, words: Array) -> Array:
        """The n coefficients of the f that gives each word."""
        unscaled = words if self.multipliers is None else self.field.mul(words, self._inverse_multipliers)
        return self._interpolate(unscaled)

    @cached_property
    def syndromes(self) -> LinearMap:
        """(r, n) gives (r, n - k), which are zero just for codewords."""
        field = self.field
        n = self.length
        count = self.redundancy
        by_evaluation = 2 * evaluation_cost(field, 1, n, count, _MANY_WORDS).each
        if n * count <= DENSE_ENTRIES and matrix_cost(field, n, count).each <= by_evaluation:
            return field.matrix_multiplier(self.parity_checks())
        if progression := self.line.quick_progression(n):
            self.limits.check_table(2 * chirp_cost(field, n, count, progression.terms).bytes)
            return PowerSums(field, progression, field.inv(self.error_scales), count)
        return self._syndromes_by_interpolation

    def parity_checks(self) -> Array:
        """Shape (n, n - k)."""
        field = self.field
        return field.mul(field.powers(self.points, self.redundancy), field.inv(self.error_scales)).T.copy()

    @cached_property
    def error_scales(self) -> Array:
        """The 1/uᵢ."""
        slopes = self.line.slopes(self.limits)
        return slopes if self.multipliers is None else self.field.mul(slopes, self.multipliers)

    def _syndromes_by_interpolation(self, words: Array) -> Array:
        """Σ Sⱼ/x^(j+1) is the word's interpolant over M."""
        top = self.interpolant(words)[:, : self.dimension - 1 : -1]
        return self._over_vanishing(top[:, None, None])[:, 0, 0]

    @cached_property
    def _inverse_multipliers(self) -> Array:
        assert self.multipliers is not None
        return self.field.inv(self.multipliers)

    @cached_property
    def _interpolate(self) -> CheapestMap:
        return self.line.interpolator(self.limits)

    @cached_property
    def _over_vanishing(self) -> LinearMap:
        self.limits.check_table(2 * product_cost(self.field, 1, 1, 1, 2 * self.redundancy).bytes)
        series = inverse_series(self.field, self.line.vanishing[::-1], self.redundancy)
        return self.field.multiplier(series[None, None, None], self.redundancy, 0, self.redundancy)


class LineSolver:
    """From the symbols at k positions or more to the coefficients, by interpolation at just those."""

    is_unique = True

    def __init__(self, code: LineCode, positions: Array) -> None:
        self.positions = positions
        self._code = code.punctured_to(positions)

    @property
    def takes_a_transform(self) -> bool:
        return any(way.name in ("coset", "subspace") for way in self._code.line.interpolations(1))

    def __call__(self, values: Array) -> Array:
        return np.ascontiguousarray(self._code.interpolant(values)[:, : self._code.dimension])
