"""Sums of bivariate products with fixed factors, by Kronecker substitution."""

from functools import lru_cache
from math import sqrt

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import pad, trim
from planecode.algorithms.polynomials.cost import Cost, memory_charge, pass_cost, product_cost


def trim_bivariate(field: Field, f: Array) -> Array:
    """Without the top rows and columns that are zero in the whole batch."""
    return np.ascontiguousarray(trim(field, trim(field, f).swapaxes(-1, -2)).swapaxes(-1, -2))


def ideal_pieces(field: Field, terms: int, columns: int, fixed_columns: int) -> float:
    """The t that minimises (columns + fixed_columns/t)·(terms + t + terms·t·ratio), were lengths not rounded."""
    ratio = (field.costs.pointwise + memory_charge(field)) / field.costs.transform
    widths = fixed_columns / columns
    return max(1, min(widths, sqrt(widths * terms / (1 + terms * ratio))))


@lru_cache(maxsize=2**12)
def cheapest_cut(field: Field, terms: int, rows: int, columns: int, fixed_columns: int) -> tuple[Cost, int]:
    """The cost of a `SumOfProducts` whose result has these rows, and how many pieces its fixed factors are cut in."""
    ideal, most = ideal_pieces(field, terms, columns, fixed_columns), max(fixed_columns // columns, 1)
    costs = {
        count: product_cost(field, 1, terms, count, rows * (columns - 1 - -fixed_columns // count))
        for count in range(max(int(ideal / 1.5), 1), min(int(1.5 * ideal) + 1, most) + 1)
    }
    pieces = min(costs, key=lambda count: costs[count].price(field))
    return costs[pieces] + pass_cost(field, 2 * rows * (columns + fixed_columns)) + Cost(3 * field.costs.call), pieces


class SumOfProducts:
    """(f₁, …, f_K) ↦ Σ f_k·g_k, from shape (r, K, rows, columns), for fixed g of shape (K, ·, ·).

    Where the g's are much wider than the f's, they are cut into pieces along x. Each f is then transformed once, at
    the short length of one piece, and the pieces' products overlap by columns - 1.
    """

    def __init__(self, field: Field, fixed: Array, rows: int, columns: int) -> None:
        terms, fixed_rows, fixed_columns = fixed.shape
        self.field, self.rows, self.columns = field, rows + fixed_rows - 1, columns + fixed_columns - 1
        _, self.pieces = cheapest_cut(field, terms, self.rows, columns, fixed_columns)
        self.piece = -(-fixed_columns // self.pieces)
        self.stride = self.piece + columns - 1
        cut = pad(fixed, self.pieces * self.piece).reshape(terms, fixed_rows, self.pieces, self.piece)
        packed = pad(cut.transpose(0, 2, 1, 3), self.stride).reshape(1, terms, self.pieces, -1)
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
        piece, overlap = self.piece, columns - 1
        out = self.field.zeros((inputs, self.rows, self.pieces + 1, piece))
        out[:, :, :-1] = products[..., :piece]
        out[:, :, 1:, :overlap] = self.field.add(out[:, :, 1:, :overlap], products[..., piece:])
        return out.reshape(inputs, self.rows, -1)[..., : self.columns]
