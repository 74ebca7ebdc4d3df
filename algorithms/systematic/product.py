"""Systematic encoding of a product code without its coefficients: extend each row, then each column."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.fields.limbs import LimbMap
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.polynomials.cosets.grids import BothAxes, cached_runs, columns_of
from planecode.algorithms.polynomials.cosets.maps import coset_extender, coset_extension_cost, coset_interpolator
from planecode.algorithms.polynomials.cost import matrix_cost
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluator
from planecode.algorithms.strategies.points.cosets import CosetGrid
from planecode.algorithms.strategies.support import Support

_TURNING = 2  # lines that are turned and copied for a matrix take about so many times its own cost


def rows_then_columns(field: Field, xs: Array, ys: Array, support: Support, plan_seconds: float) -> LinearMap | None:
    """From (r, k) messages to (r, n) codewords, where that is cheaper than the plan."""
    if not _matrices_pay(field, len(xs), len(ys), support, 1e9 * plan_seconds):
        return None
    in_x = _extrapolation(field, xs, support.columns)
    in_y = _extrapolation(field, ys, support.rows)
    return _RowsThenColumns(field, (len(ys), len(xs)), support, in_x, in_y)


def coset_extension(grid: CosetGrid) -> LinearMap:
    """The same on cosets: by transforms, unless the parity is so little that its matrices are quicker."""
    field = grid.field
    x = grid.x
    y = grid.y
    rows = grid.support.rows
    columns = grid.support.columns
    transforms = _CosetExtension(grid)
    cost = coset_extension_cost(x, columns, rows).repeated(rows) + coset_extension_cost(y, rows, len(x)).repeated(
        len(x)
    )
    # Matrices would bring Python integers back.
    if field.dtype == object or not _matrices_pay(field, len(x), len(y), grid.support, cost.time() / _TURNING):
        return transforms
    in_x, in_y = (
        extend and field.matrix_multiplier(extend(identity(field, known)))
        for extend, known in ((transforms.in_x, columns), (transforms.in_y, rows))
    )
    return _RowsThenColumns(field, transforms.shape, grid.support, in_x, in_y)


def _matrices_pay(field: Field, nx: int, ny: int, support: Support, nanoseconds: float) -> bool:
    columns = support.columns
    rows = support.rows
    cost = matrix_cost(field, columns, nx - columns).repeated(rows) + matrix_cost(field, rows, ny - rows).repeated(nx)
    return max(nx * columns, ny * rows) <= DENSE_ENTRIES and cost.time() <= nanoseconds


class _RowsThenColumns:
    def __init__(
        self, field: Field, shape: tuple[int, int], support: Support, in_x: LinearMap | None, in_y: LinearMap | None
    ) -> None:
        self.field = field
        self.shape = shape
        self.in_x = in_x
        self.in_y = in_y
        self.rows = support.rows
        self.columns = support.columns

    def __call__(self, messages: Array) -> Array:
        r = len(messages)
        rows = self.rows
        columns = self.columns
        words = np.empty((r, *self.shape), self.field.dtype)
        words[:, :rows, :columns] = messages.reshape(r, rows, columns)
        if self.in_x is not None:
            words[:, :rows, columns:] = self.in_x(messages.reshape(-1, columns)).reshape(r, rows, -1)
        if self.in_y is not None:
            below = self.in_y(words[:, :rows].transpose(0, 2, 1).reshape(-1, rows))
            words[:, rows:] = below.reshape(r, self.shape[1], -1).transpose(0, 2, 1)
        return words.reshape(r, -1)


def _extrapolation(field: Field, points: Array, known: int) -> LinearMap | None:
    """From a polynomial's values at the first `known` points to those at the others."""
    if known == len(points):
        return None
    lagrange = interpolator(field, points[None, :known])(identity(field, known)[:, None])
    return field.matrix_multiplier(evaluator(field, points[None, known:], known, known)(lagrange)[:, 0])


class _CosetExtension(LimbMap):
    """Rows then columns by transforms, where both axes lie in cosets of order 2^s."""

    def __init__(self, grid: CosetGrid) -> None:
        self.field = grid.field
        self.shape = (len(grid.y), len(grid.x))
        self.rows = grid.support.rows
        self.columns = grid.support.columns
        self.in_x = coset_extender(grid.x, self.columns) if self.columns < len(grid.x) else None
        self.in_y = coset_extender(grid.y, self.rows) if self.rows < len(grid.y) else None

    def on_limbs(self, rows: Array) -> Array:
        count, _, limbs = rows.shape
        height = self.rows
        width = self.columns
        messages = rows.reshape(count, height, width, limbs)
        words = np.empty((count, *self.shape, limbs), np.uint64)
        for run in cached_runs(words):
            top = words[run, :height]
            top[:, :, :width] = messages[run]
            if self.in_x:
                self.in_x.write(messages[run], top[:, :, width:])
            if self.in_y:
                self.in_y.write(columns_of(top), columns_of(words[run, height:]))
        return words.reshape(count, self.shape[0] * self.shape[1], limbs)


def corner(width: int, support: Support) -> Array:
    """The first information set of a product with rows of this length."""
    return (width * np.arange(support.rows)[:, None] + np.arange(support.columns)).ravel()


class CosetSolver:
    """From the symbols in the corner to the coefficients."""

    is_unique = True

    def __init__(self, grid: CosetGrid, positions: Array) -> None:
        self.positions = positions
        rows = grid.support.rows
        columns = grid.support.columns
        self._solve = BothAxes(coset_interpolator(grid.x, columns), coset_interpolator(grid.y, rows), rows, columns)

    def __call__(self, values: Array) -> Array:
        return self._solve(values)
