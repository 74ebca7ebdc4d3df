"""Systematic encoding of a product code without its coefficients: extend each row, then each column."""

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.polynomials.cost import matrix_cost
from planecode.algorithms.polynomials.lagrange import interpolator
from planecode.algorithms.polynomials.multipoint import DENSE_ENTRIES, evaluator
from planecode.algorithms.strategies.support import Support


def rows_then_columns(field: Field, xs: Array, ys: Array, support: Support, plan_seconds: float) -> LinearMap | None:
    """From (r, k) messages to (r, n) codewords, where that is cheaper than the plan."""
    nx, ny, columns, rows = len(xs), len(ys), support.columns, support.rows
    cost = matrix_cost(field, columns, nx - columns).repeated(rows) + matrix_cost(field, rows, ny - rows).repeated(nx)
    if max(nx * columns, ny * rows) > DENSE_ENTRIES or cost.time() > 1e9 * plan_seconds:
        return None
    return _RowsThenColumns(field, xs, ys, support)


class _RowsThenColumns:
    def __init__(self, field: Field, xs: Array, ys: Array, support: Support) -> None:
        self.field, self.shape = field, (len(ys), len(xs))
        self.rows, self.columns = support.rows, support.columns
        self.in_x = _extrapolation(self.field, xs, self.columns)
        self.in_y = _extrapolation(self.field, ys, self.rows)

    def __call__(self, messages: Array) -> Array:
        r, rows, columns = len(messages), self.rows, self.columns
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
