"""The message from its values on a staircase: interpolation along each fibre, then across the fibres."""

from typing import TYPE_CHECKING

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.lines.line import interpolation_cost
from planecode.algorithms.polynomials.arithmetic import identity, pad
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import evaluator
from planecode.algorithms.polynomials.tree import vanishing

if TYPE_CHECKING:
    from planecode.algorithms.completions.staircases import Staircase

_LONGEST_NEWTON_SIDE = 4096  # each side has two triangular matrices
_MOST_TABLE_ENTRIES = 2**25
_MOST_FIBRE_MATRIX_ENTRIES = 2**20
_BLOCK = 64  # short fibres whose corrections reach all later ones in one product


class StaircaseSolver:
    is_unique = True

    def __init__(self, staircase: "Staircase") -> None:
        field = staircase.problem.field
        support = staircase.problem.support
        heights = staircase.heights
        self.positions = staircase.positions
        by_newton = staircase.steps and is_small_grid(staircase)
        self._interpolate = (_GridInterpolation if by_newton else _FibreInterpolation)(field, staircase)
        i, j = support.exponents.T[:: -1 if staircase.exchanged else 1]
        self._order = None if support.is_box and not staircase.exchanged else j * len(heights) + i

    def __call__(self, values: Array) -> Array:
        """From (r, len(positions)) values to (r, k) coefficients."""
        box = self._interpolate(values).reshape(len(values), -1)
        return box if self._order is None else box.take(self._order, axis=1)


def is_small_grid(staircase: "Staircase") -> bool:
    return max(len(staircase.heights), staircase.heights[0]) <= _LONGEST_NEWTON_SIDE and staircase.is_grid


def is_affordable(staircase: "Staircase") -> bool:
    """Off a grid the short fibres have tables, their own or their leaders', and all share a square matrix."""
    if _own_tables_fit(staircase) or is_small_grid(staircase):
        return True
    fibres = _short_fibres(staircase)
    leaders = np.array([len(fibres[t]) for t in set(_leaders(fibres))])
    return max(len(fibres) ** 2, int(leaders @ (leaders + staircase.heights[0]))) <= _MOST_TABLE_ENTRIES


def solver_bytes(staircase: "Staircase") -> float:
    """Roughly, of a `StaircaseSolver`'s tables while they are built."""
    field = staircase.problem.field
    height = int(staircase.heights[0])
    along, _ = interpolation_cost(field, height)
    across, _ = interpolation_cost(field, len(staircase.heights))
    fibres = 1 if staircase.is_grid else len(staircase.heights)
    trees = min(along.bytes + along.peak, 512 * height * field.dtype.itemsize) * fibres + across.bytes + across.peak
    return trees + min(staircase.steps * height**2, _MOST_TABLE_ENTRIES) * field.costs.matrix_bytes


def _own_tables_fit(staircase: "Staircase") -> bool:
    height = int(staircase.heights[0])
    steps = staircase.steps
    short = staircase.heights[len(staircase.heights) - steps :]
    return steps**2 + int(short @ (short + height)) <= _MOST_TABLE_ENTRIES


def _short_fibres(staircase: "Staircase") -> list[Array]:
    """The coordinates along each."""
    return np.split(staircase.coordinates()[1], np.cumsum(staircase.heights)[-staircase.steps - 1 :])[1:-1]


def _leaders(fibres: list[Array]) -> list[int]:
    """For each fibre, an earlier one that begins with its coordinates, or itself. A norm-trace curve has few."""
    firsts: dict[int, int] = {}
    leaders = (firsts.setdefault(int(fibre[0]), t) for t, fibre in enumerate(fibres))
    return [u if (fibres[u][: len(fibres[t])] == fibres[t]).all() else t for t, u in enumerate(leaders)]


class _PrefixInterpolator:
    """Interpolation at the first points of a list, however many, through its triangular Newton maps."""

    def __init__(self, field: Field, points: Array) -> None:
        self.size = len(points)
        self.differences, self.expand = newton_maps(field, points)

    def __call__(self, values: Array) -> Array:
        count = values.shape[2]
        newton = self.differences(pad(values[:, 0], self.size))[:, :count]
        return self.expand(pad(newton, self.size))[:, None, :count]


def _rowwise(apply: LinearMap, rows: Array) -> Array:
    """A map of one group of points, applied along the last axis."""
    return apply(rows.reshape(-1, 1, rows.shape[-1])).reshape(*rows.shape[:-1], -1)


class _FibreMatrices:
    """A map of many short fibres as one small matrix for each. Table fields apply those quicker than a tree."""

    def __init__(self, field: Field, apply: LinearMap, fibres: int, height: int) -> None:
        images = apply(np.repeat(identity(field, height)[:, None], fibres, axis=1))
        self.product = field.multiplier(images.transpose(1, 0, 2)[..., None], 1, 0, 1)

    def __call__(self, values: Array) -> Array:
        return self.product(values[..., None])[..., 0]


class _FibreInterpolation:
    """Finds f(α_t, y) for each fibre: all the full ones at once, and the short ones in turn."""

    def __init__(self, field: Field, staircase: "Staircase") -> None:
        self.field = field
        self.height = int(staircase.heights[0])
        self.full = len(staircase.heights) - staircase.steps
        alphas, betas = staircase.coordinates()
        box = betas[: self.full * self.height].reshape(self.full, self.height)
        self.is_shared = bool((box == box[:1]).all())
        self.along = interpolator(field, box[:1] if self.is_shared else box)
        if not self.is_shared and field.dtype.itemsize <= 2 and box.size * self.height <= _MOST_FIBRE_MATRIX_ENTRIES:
            self.along = _FibreMatrices(field, self.along, *box.shape)
        self.across = interpolator(field, alphas[None])
        self.steps: list[tuple[int, LinearMap | None, LinearMap, LinearMap]] = []
        if staircase.steps:
            self._prepare_steps(alphas, _short_fibres(staircase), _own_tables_fit(staircase))

    def _prepare_steps(self, alphas: Array, fibres: list[Array], has_own_tables: bool) -> None:
        field = self.field
        known = alphas[None, : self.full]
        rest = alphas[self.full :]
        self.across_full = interpolator(field, known)
        self.extend = evaluator(field, rest[None], self.full)
        # newton[u, t]: the value at the t-th short fibre of the polynomial that is 1 at the u-th and 0 before it.
        newton = field.zeros((len(rest), len(rest)))
        newton[0] = evaluator(field, rest[None], self.full + 1)(vanishing(field, known)[None])[0, 0]
        for u in range(1, len(rest)):
            newton[u] = field.mul(newton[u - 1], field.sub(rest, rest[u - 1 : u]))
        newton = field.mul(newton, field.inv(newton.diagonal())[:, None])
        starts = range(_BLOCK, len(rest), _BLOCK)
        self.later = {t: field.matrix_multiplier(newton[t - _BLOCK : t, t:]) for t in starts}
        for t, leader in enumerate(range(len(fibres)) if has_own_tables else _leaders(fibres)):
            earlier = field.matrix_multiplier(newton[t - t % _BLOCK : t, t : t + 1]) if t % _BLOCK else None
            if leader == t:
                points = fibres[t][None]
                interpolate = interpolator(field, points) if has_own_tables else _PrefixInterpolator(field, points[0])
                maps = evaluator(field, points, self.height), interpolate
            else:
                maps = self.steps[leader][2:]
            self.steps.append((len(fibres[t]), earlier, *maps))

    def __call__(self, values: Array) -> Array:
        """Shape (r, height, fibres)."""
        size = self.full * self.height
        box = values[:, :size].reshape(len(values), self.full, self.height)
        rows = (_rowwise(self.along, box) if self.is_shared else self.along(box)).transpose(0, 2, 1)
        if self.steps:
            rows = np.concatenate([rows, self._short_fibres(rows, values[:, size:])], axis=2)
        return _rowwise(self.across, rows)

    def _short_fibres(self, full: Array, values: Array) -> Array:
        field = self.field
        start = 0
        fibres = np.array(_rowwise(self.extend, _rowwise(self.across_full, full)))
        corrections = field.zeros(fibres.shape)
        for t, (height, earlier, evaluate, interpolate) in enumerate(self.steps):
            if t in self.later:
                fibres[:, :, t:] = field.add(fibres[:, :, t:], _times(corrections[:, :, t - _BLOCK : t], self.later[t]))
            guess = fibres[:, :, t]
            if earlier is not None:
                guess = field.add(guess, _times(corrections[:, :, t - t % _BLOCK : t], earlier)[..., 0])
            missing = field.sub(values[:, start : start + height], _rowwise(evaluate, guess)[:, :height])
            corrections[:, :height, t] = _rowwise(interpolate, missing)
            fibres[:, :, t] = field.add(guess, corrections[:, :, t])
            start += height
        return fibres


class _GridInterpolation:
    """Through the Newton basis. Its changes of basis are triangular, so they never look outside the staircase."""

    def __init__(self, field: Field, staircase: "Staircase") -> None:
        alphas, betas = staircase.coordinates()
        height = int(staircase.heights[0])
        self.field = field
        self.inside = np.arange(height) < staircase.heights[:, None]
        self.differences_along, self.expand_along = newton_maps(field, betas[:height])
        self.differences_across, self.expand_across = newton_maps(field, alphas)

    def __call__(self, values: Array) -> Array:
        """Shape (r, height, fibres)."""
        box = self.field.zeros((len(values), *self.inside.shape))
        box.reshape(len(values), -1)[:, self.inside.ravel()] = values
        newton = _times(_times(box, self.differences_along).transpose(0, 2, 1), self.differences_across)
        newton = np.where(self.inside.T, newton, self.field.zeros(()))
        return _times(_times(newton, self.expand_across).transpose(0, 2, 1), self.expand_along).transpose(0, 2, 1)


def _times(rows: Array, matrix: LinearMap) -> Array:
    return matrix(rows.reshape(-1, rows.shape[-1])).reshape(*rows.shape[:-1], -1)


def newton_maps(field: Field, points: Array) -> tuple[LinearMap, LinearMap]:
    """From values to divided differences, and from those to coefficients."""
    size = len(points)
    weights = field.zeros((size, size))
    basis = field.zeros((size, size))
    gaps = field.sub(points[None], points[:, None])
    np.fill_diagonal(gaps, 1)
    # weights[t, i] = 1 / ∏ (points[i] - points[u]) over u ≤ t, u ≠ i: built downwards, with one inversion a point.
    products = field.ones(size)
    for gap in gaps:
        products = field.mul(products, gap)
    weights[-1] = field.inv(products)
    basis[0, 0] = 1
    for t in range(1, size):
        weights[-t - 1, :-t] = field.mul(weights[-t, :-t], gaps[-t, :-t])
        basis[t, 1:] = basis[t - 1, :-1]
        basis[t, :t] = field.sub(basis[t, :t], field.mul(basis[t - 1, :t], points[t - 1 : t]))
    return field.matrix_multiplier(weights.T), field.matrix_multiplier(basis)
