"""Minimal approximant bases by divide and conquer: PM-Basis (Giorgi, Jeannerod and Villard, ISSAC 2003).

An approximant of a matrix F at order σ is a row vector p with p·F ≡ 0 mod x^σ. Two additions serve reshaping:

- *Targets* are further rows of F whose coefficient is held at 1. They are reduced like the others but are never a
  pivot, so each ends as the vector of least degree with p·F + target ≡ 0.
- A row whose degree passes `cap` can be part of no answer within the cap, and becomes zero. That keeps an unbalanced
  problem from growing one row, and so the whole dense matrix, to degree σ.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from planecode.algorithms.fields.base import Array, Field, ProductShape
from planecode.algorithms.polynomials.arithmetic import pad, trim
from planecode.algorithms.polynomials.matrices import best_product, multiply_matrices

Advance = Callable[[int], None]
_NO_PIVOT = 2**62


class NoSolution(ArithmeticError):
    """Some target has no solution of degree within the cap."""


def pm_basis(field: Field, F: Array, degrees: Array, cap: int, advance: Advance) -> Array:
    """The basis, in ordered weak Popov form, with the targets' solutions below it: shape (rows, m, ·), any strides.

    F has shape (rows, columns, σ), and its rows past the first m = len(degrees) are targets. `degrees` holds the
    shift, and is updated to the shifted row degrees. `advance` is told each stretch of the order that is done.
    """
    return _some_rows(field, F, degrees, cap, advance, lambda: slice(0, len(F)))


def target_solutions(field: Field, F: Array, degrees: Array, cap: int, advance: Advance) -> Array:
    """The rows of `pm_basis` past the basis. That spares its largest products, and half its memory."""
    return _some_rows(field, F, degrees, cap, advance, lambda: slice(len(degrees), len(F)))


def lowest_approximant(field: Field, F: Array, degrees: Array, cap: int, advance: Advance) -> Array:
    """Row `degrees.argmin()` of `pm_basis`, of shape (m, ·), as cheaply as `target_solutions`."""
    return _some_rows(field, F, degrees, cap, advance, lambda: slice(row := int(degrees.argmin()), row + 1))[0]


def _some_rows(
    field: Field, F: Array, degrees: Array, cap: int, advance: Advance, wanted: Callable[[], slice]
) -> Array:
    """The rows `wanted()` of the basis. That function is only called once the degrees are final."""
    m = len(degrees)
    rows, columns, order = F.shape
    if not _splits(field, rows, m, columns, order):
        advance(order)
        basis = field.m_basis(F, degrees, cap) if field.m_basis else _m_basis(field, F, degrees, cap)
        if basis is None:
            raise NoSolution
        return _trimmed(field, basis[wanted()])
    half = order // 2
    first = pm_basis(field, F[..., :half], degrees, cap, advance)
    residual = multiply_matrices(field, first, F[:m], half, order)
    if rows > m:
        residual[m:] = field.add(residual[m:], F[m:, :, half:])
    second = _some_rows(field, residual, degrees, cap, advance, wanted)
    del residual
    product = multiply_matrices(field, second, first[:m])
    if rows > m and wanted().stop > m:
        targets = product[m - rows :, :, : first.shape[2]]
        targets[...] = field.add(targets, first[m:])
    return _trimmed(field, product)


def _trimmed(field: Field, basis: Array) -> Array:
    """As `trim`, but quick where few of the top coefficients are zero."""
    for length in range(basis.shape[2], max(basis.shape[2] - 3, 0), -1):
        if field.nonzero(basis[..., length - 1]).any():
            return basis[..., :length]
    return trim(field, basis)


def _m_basis_time(field: Field, rows: int, m: int, columns: int, order: int) -> float:
    """Nanoseconds to go one order at a time, if the rows grow evenly."""
    costs = field.costs
    rank = min(columns, (m + 1) // 2)
    entries = order * (columns + rank) / 2 + min(m, order * rank) / 2
    if field.m_basis is None:
        return order * columns * (10 * costs.call + rows * entries * 2 * costs.element)
    row_operation = 12 * field.prices.word_product + entries * costs.schoolbook
    return 8 * costs.call + order * rank * (rows - rank + 0.5) * row_operation


def _join_time(field: Field, rows: int, m: int, columns: int, order: int) -> float:
    """Nanoseconds for the residual and the product that join two halves."""
    half = order // 2
    length = min(-(-half * columns // m), half) + 1
    residual = ProductShape(rows, m, columns, length, order - half + length - 1, length - 1, order - half + length - 1)
    product = ProductShape(rows, m, m, length, length, 0, 2 * length - 1)
    return best_product(field, residual).time + best_product(field, product).time + 6 * field.costs.call


@lru_cache(maxsize=4096)
def pm_basis_time(field: Field, rows: int, m: int, columns: int, order: int) -> float:
    """Nanoseconds for a basis, halved as often as that pays."""
    whole = _m_basis_time(field, rows, m, columns, order)
    if order == 1 or order * columns <= m // 2 or whole < 60 * field.costs.call:
        return whole
    halves = 2 * pm_basis_time(field, rows, m, columns, -(-order // 2))
    return min(whole, halves + _join_time(field, rows, m, columns, order))


def _splits(field: Field, rows: int, m: int, columns: int, order: int) -> bool:
    return pm_basis_time(field, rows, m, columns, order) < _m_basis_time(field, rows, m, columns, order)


def _m_basis(field: Field, F: Array, degrees: Array, cap: int) -> Array:
    """One coefficient at a time: the lowest row that has it clears it from the others, and is multiplied by x."""
    m = len(degrees)
    rows, columns, order = F.shape
    split = order * columns
    zero = field.zeros(())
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
