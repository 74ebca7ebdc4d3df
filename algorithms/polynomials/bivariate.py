"""Sums of bivariate products with fixed factors, by Kronecker substitution or by the field's own method."""

from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import pad, trim
from planecode.algorithms.polynomials.cost import Cost, memory_charge, pass_cost, product_cost, transform_time


def trim_bivariate(field: Field, f: Array) -> Array:
    """Without the top rows and columns that are zero in the whole batch."""
    return np.ascontiguousarray(trim(field, trim(field, f).swapaxes(-1, -2)).swapaxes(-1, -2))


def ideal_pieces(field: Field, terms: int, columns: int, fixed_columns: int) -> float:
    """The t that minimises (columns + fixed_columns/t)·(terms + t + terms·t·ratio), were lengths not rounded."""
    ratio = (field.costs.pointwise + memory_charge(field)) / field.costs.transform
    widths = fixed_columns / columns
    return max(1, min(widths, sqrt(widths * terms / (1 + terms * ratio))))


class Cut(NamedTuple):
    """A way to compute a `SumOfProducts`."""

    cost: Cost
    pieces: int  # of each fixed factor
    by_field: bool  # with `Field.bivariate_multiplier`


def _cut_in(field: Field, pieces: int, terms: int, rows: int, columns: int, fixed_columns: int) -> Cut:
    """The cheaper way with so many pieces, for a result of these rows."""
    costs = field.costs
    length = columns - 1 - -fixed_columns // pieces
    copies = pass_cost(field, 2 * rows * (columns + fixed_columns)) + Cost(3 * costs.call)
    packed = Cut(product_cost(field, 1, terms, pieces, rows * length) + copies, pieces, False)
    if not field.has_bivariate_multiplier(rows, length):
        return packed
    in_y = rows * (terms * columns + fixed_columns) * (rows > 1) * transform_time(field, rows) / 2
    own = Cut(product_cost(field, rows, terms, pieces, length) + Cost(each=in_y), pieces, True)
    return min(packed, own, key=lambda cut: cut.cost.price(field))


@lru_cache(maxsize=2**12)
def cheapest_cut(field: Field, terms: int, rows: int, columns: int, fixed_columns: int) -> Cut:
    ideal = ideal_pieces(field, terms, columns, fixed_columns)
    most = max(fixed_columns // columns, 1)
    counts = range(max(int(ideal / 1.5), 1), min(int(1.5 * ideal) + 1, most) + 1)
    cuts = (_cut_in(field, count, terms, rows, columns, fixed_columns) for count in counts)
    return min(cuts, key=lambda cut: cut.cost.price(field))


class SumOfProducts:
    """(f₁, …, f_K) ↦ Σ f_k·g_k, from shape (r, K, rows, columns), for fixed g of shape (K, ·, ·).

    Where the g's are much wider than the f's, they are cut into pieces along x. Each f is then transformed once, at
    the short length of one piece, and the pieces' products overlap by columns - 1.
    """

    def __init__(self, field: Field, fixed: Array, rows: int, columns: int) -> None:
        terms, fixed_rows, fixed_columns = fixed.shape
        self.rows = rows + fixed_rows - 1
        self.columns = columns + fixed_columns - 1
        _, count, by_field = cheapest_cut(field, terms, self.rows, columns, fixed_columns)
        piece = -(-fixed_columns // count)
        pieces = pad(fixed, count * piece).reshape(terms, fixed_rows, count, piece).transpose(2, 0, 1, 3)
        self.input_columns = columns
        self.product: LinearMap = (
            field.bivariate_multiplier(pieces, rows, columns) if by_field else _Kronecker(field, pieces, rows, columns)
        )

    def __call__(self, f: Array) -> Array:
        return self.product(pad(f, self.input_columns))[..., : self.columns]


class _Kronecker:
    """`Field.bivariate_multiplier` for any field, with y = x^stride."""

    def __init__(self, field: Field, pieces: Array, rows: int, columns: int) -> None:
        self.pieces, terms, fixed_rows, self.piece = pieces.shape
        self.field = field
        self.rows = rows + fixed_rows - 1
        self.stride = self.piece + columns - 1
        packed = pad(pieces.swapaxes(0, 1), self.stride).reshape(1, terms, self.pieces, -1)
        self.length = (rows - 1) * self.stride + columns
        self.product = field.multiplier(
            packed[..., : packed.shape[3] - columns + 1], self.length, 0, self.rows * self.stride
        )

    def __call__(self, f: Array) -> Array:
        inputs, terms, rows, columns = f.shape
        packed = (f if rows == 1 else pad(f, self.stride)).reshape(inputs, 1, terms, -1)[..., : self.length]
        products = self.product(packed).reshape(inputs, self.pieces, self.rows, self.stride).transpose(0, 2, 1, 3)
        if self.pieces == 1:
            return products[:, :, 0]
        piece = self.piece
        overlap = columns - 1
        out = self.field.zeros((inputs, self.rows, self.pieces + 1, piece))
        out[:, :, :-1] = products[..., :piece]
        out[:, :, 1:, :overlap] = self.field.add(out[:, :, 1:, :overlap], products[..., piece:])
        return out.reshape(inputs, self.rows, -1)
