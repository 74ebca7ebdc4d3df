"""Minimal approximant bases by divide and conquer: PM-Basis (Giorgi, Jeannerod and Villard, ISSAC 2003).

An approximant of a matrix F at order σ is a row vector p with p·F ≡ 0 mod x^σ. Two additions serve reshaping:

- *Targets* are further rows of F whose coefficient is held at 1. They are reduced like the others but are never a
  pivot, so each ends as the vector of least degree with p·F + target ≡ 0.
- A row whose degree passes `cap` can be part of no answer within the cap, and becomes zero. That keeps an unbalanced
  problem from growing one row, and so the whole dense matrix, to degree σ.
"""

from collections.abc import Callable

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.polynomials.arithmetic import add, matrix_product, pad, trim

_NO_PIVOT = 2**62


class NoSolution(ArithmeticError):
    """Some target has no solution of degree within the cap."""


def pm_basis(field: Field, F: Array, degrees: Array, cap: int, advance: Callable[[int], None]) -> Array:
    """The basis, in ordered weak Popov form, with the targets' solutions below it: shape (rows, m, ·).

    F has shape (rows, columns, σ), and its rows past the first m = len(degrees) are targets. `degrees` holds the
    shift, and is updated to the shifted row degrees. `advance` is told each stretch of the order that is done.
    """
    m, (_, columns, order) = len(degrees), F.shape
    if order == 1 or order * columns <= max(6 * m, 64):
        advance(order)
        return _m_basis(field, F, degrees, cap)
    half = order // 2
    first = pm_basis(field, F[..., :half], degrees, cap, advance)
    second = pm_basis(field, _residual(field, first, F, half), degrees, cap, advance)
    product = matrix_product(field, second, first[:m])
    product[m:] = add(field, product[m:], first[m:])
    return trim(field, product)


def _residual(field: Field, basis: Array, F: Array, start: int) -> Array:
    """The coefficients of basis·F from `start` on. F is far longer, so it goes through in overlapping windows."""
    (rows, m, length), (_, columns, order) = basis.shape, F.shape
    size = max(64, 1 << (min(2 * length, length + order - start) - 2).bit_length())
    step = size - length + 1
    count = -(-(order - start) // step)
    series = field.zeros((columns, m, count * step + length - 1))
    skipped = start - (length - 1)  # below zero only if the basis is longer than `start`
    series[..., max(-skipped, 0) : order - skipped] = F[:m, :, max(skipped, 0) :].transpose(1, 0, 2)
    windows = np.lib.stride_tricks.sliding_window_view(series, size, axis=-1)[:, :, ::step].transpose(0, 2, 1, 3)
    product = field.multiplier(basis.transpose(1, 0, 2)[None], size, length - 1, size)(windows.reshape(-1, 1, m, size))
    residual = product.reshape(columns, count, rows, step).transpose(2, 0, 1, 3).reshape(rows, columns, -1)
    residual = residual[..., : order - start]
    residual[m:] = field.add(residual[m:], F[m:, :, start:])
    return residual


def _m_basis(field: Field, F: Array, degrees: Array, cap: int) -> Array:
    """One coefficient at a time: the lowest row that has it clears it from the others, and is multiplied by x."""
    m, (rows, columns, order) = len(degrees), F.shape
    split, zero = order * columns, field.zeros(())
    # Each row holds its residual, then its basis vector, both by rising degree.
    work = field.zeros((rows, split + m))
    work[:, :split] = F.transpose(0, 2, 1).reshape(rows, split)
    work[np.arange(m), split + np.arange(m)] = field.ones(())
    for column in range(split if field.nonzero(F).any() else 0):
        present = field.nonzero(work[:, column])
        pivot = int(np.where(present[:m], degrees, _NO_PIVOT).argmin())
        if not present[pivot]:
            if present.any():
                raise NoSolution
            continue
        field.eliminate(work, pivot, column)
        degrees[pivot] += 1
        if degrees[pivot] > cap:
            work[pivot] = zero
            continue
        if np.count_nonzero(field.nonzero(work[pivot, -m:])):
            work = pad(work, work.shape[1] + m)
        row = work[pivot]
        row[column + columns : split] = row[column : max(split - columns, column)]
        row[column : min(column + columns, split)] = zero
        row[split + m :] = row[split:-m]
        row[split : split + m] = zero
    return trim(field, work[:, split:].reshape(rows, -1, m).transpose(0, 2, 1))
