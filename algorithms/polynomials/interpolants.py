"""Minimal interpolant bases by divide and conquer (Beckermann and Labahn, 1994), with Kötter's iteration at the leaves.

A *condition* is an element α with a vector v of m elements. An *interpolant* is a row p of m polynomials with
p(α)·v = 0 for every condition. The term x^i in column j has weight `weights[j]` + `step`·i, and a basis is *minimal* if
the heaviest term of row j lies in column j. Of two terms of one weight, that of the later column counts as heavier.

Conditions that share their α are handled together, as a *run*. They come as `xs` of shape (runs,) and `values` of
shape (runs, m, size), filled up with zeros, which ask nothing.
"""

from math import log2

import numpy as np

from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.tables import TableField
from planecode.algorithms.kernels.binary.interpolants import SLACK, interpolants
from planecode.algorithms.limits import DEFAULT_LIMITS, Limits
from planecode.algorithms.polynomials.arithmetic import pad, total, trim
from planecode.algorithms.polynomials.lagrange import TreeInterpolator
from planecode.algorithms.polynomials.matrices import multiply_matrices
from planecode.algorithms.polynomials.multipoint import evaluator
from planecode.algorithms.progress import Progress, ignore_progress, part_of
from planecode.algorithms.repeats import labels, ramps

_NO_PIVOT = 2**62
_PIECE_ENTRIES = 2**23  # of a basis's values at several x's


class Runs:
    """Points in runs that share their x. A fibre much longer than the others is cut, to keep the filling small."""

    def __init__(self, xs: Array) -> None:
        fibres = labels(xs)
        order = np.argsort(fibres, kind="stable")
        sizes = np.bincount(fibres)
        sizes = sizes[sizes > 0]
        size = int(min(sizes.max(initial=1), max(2 * len(xs) // max(len(sizes), 1), 1)))
        slots = ramps(sizes) % size
        self.members = np.full((np.count_nonzero(slots == 0), size), len(xs))
        self.members[np.cumsum(slots == 0) - 1, slots] = order
        self.xs = xs[self.members[:, 0]]

    def arrange(self, values: Array) -> Array:
        """From shape (m, points) to (runs, m, size)."""
        return np.ascontiguousarray(pad(values, values.shape[1] + 1).take(self.members, axis=1).swapaxes(0, 1))


def interpolant_basis(
    field: Field,
    xs: Array,
    values: Array,
    weights: Array,
    step: int,
    progress: Progress = ignore_progress,
    limits: Limits = DEFAULT_LIMITS,
) -> Array:
    """A minimal basis, of shape (m, m, ·). `weights` is updated to those of its rows."""
    runs, m, size = values.shape
    if runs <= _leaf_runs(field, m, size):
        iterate = _in_vectors if isinstance(field, BitMatrixField) else _point_by_point
        basis = iterate(field, xs, values, weights, step)
    else:
        half = runs // 2
        own = 0.5 / (1 + log2(runs / _leaf_runs(field, m, size)))  # each level takes about the same time
        first = interpolant_basis(
            field, xs[:half], values[:half], weights, step, part_of(progress, 0, 0.5 - own), limits
        )
        residual = _residual(field, first, xs[half:], values[half:])
        second = interpolant_basis(field, xs[half:], residual, weights, step, part_of(progress, 0.5, 1 - own), limits)
        # Points in special position can make a few rows far longer than `interpolant_cost` expects.
        memory = 4 * m * m * (first.shape[2] + second.shape[2]) * field.costs.transform_bytes
        limits.check("max_precompute_bytes", memory, "a basis for these points takes an estimated {} bytes of memory")
        basis = trim(field, multiply_matrices(field, second, first))
    progress(1.0)
    return basis


def _leaf_runs(field: Field, m: int, size: int) -> int:
    """The most runs for which Kötter's iteration beats halving."""
    if isinstance(field, BitMatrixField):
        return max(1, min(max(32 * m, 8192 // field.dtype.itemsize) // size, 2**23 // m**2))
    return max(1, max(2 * m, 32 if field.dtype == object else 256) // size)


def interpolant_cost(field: Field, m: int, conditions: int, runs: int) -> tuple[float, float]:
    """Rough seconds and bytes, if the rows grow evenly."""
    costs = field.costs
    size = max(1, conditions // max(runs, 1))
    leaf = min(conditions, size * _leaf_runs(field, m, size)) or 1
    levels = max(0.0, log2(max(conditions, 1) / leaf))
    if isinstance(field, BitMatrixField):
        at_leaf = costs.seconds(matrix=m * (leaf + 64 * m / size + 256))
        product = costs.seconds(matrix=12 * m * m)
    else:
        at_leaf = costs.seconds(call=10, element=(2 if field.dtype == object else 6) * m * (leaf + m))
        product = costs.seconds(pointwise=3 * m * m)
    at_level = product + costs.seconds(call=500 / leaf, transform=40 * m, element=30 * m * (m > 8 * size))
    return conditions * (at_leaf + levels * at_level), m * (conditions + m) * 8 * costs.transform_bytes


def _in_vectors(field: Field, xs: Array, values: Array, weights: Array, step: int) -> Array:
    assert isinstance(field, BitMatrixField)
    m = len(weights)
    rows = field.zeros((m, (len(xs) + 3) * m + SLACK))
    xs = np.ascontiguousarray(xs)
    values = np.ascontiguousarray(values)
    length = interpolants(field.path).interpolate(xs, values, weights, step, rows, field.log, field.exp, field.matrices)
    return rows[:, m : m * (length + 1)].reshape(m, length, m).swapaxes(1, 2)


def _point_by_point(field: Field, xs: Array, values: Array, weights: Array, step: int) -> Array:
    """The lightest row that fails a condition clears it from the others, and is multiplied by x - α."""
    m = len(weights)
    xs = xs.repeat(values.shape[2])
    values = values.swapaxes(0, 1).reshape(m, -1)
    is_asked = field.nonzero(values).any(axis=0)
    xs = xs[is_asked]
    count = int(is_asked.sum())
    # Each row holds what it gives for each condition, then its m constant terms, those of x, and so on.
    work = pad(values[:, is_asked], count + 2 * m).copy()
    work[np.arange(m), count + np.arange(m)] = field.ones(())
    for column in range(count):
        present = field.nonzero(work[:, column])
        pivot = int(np.where(present, weights, _NO_PIVOT).argmin())
        if not present[pivot]:
            continue
        field.eliminate(work, pivot, column)
        weights[pivot] += step
        if np.count_nonzero(field.nonzero(work[pivot, -m:])):
            work = pad(work, work.shape[1] + max(m, 32 // m * m))
        row = work[pivot]
        product = field.mul(row[column:], field.sub(pad(xs, len(row))[column:], xs[column : column + 1]))
        product[count - column + m :] = field.add(product[count - column + m :], row[count:-m])
        row[column:] = product
    return trim(field, work[:, count:].reshape(m, -1, m).swapaxes(1, 2))


def _residual(field: Field, basis: Array, xs: Array, values: Array) -> Array:
    """basis(α)·v for each condition."""
    runs, m, size = values.shape
    length = basis.shape[2]
    if m > 8 * size and runs > 4 * length:
        return _residual_by_interpolation(field, basis, xs, values)
    residual = np.empty_like(values)
    entries = np.ascontiguousarray(basis).reshape(m * m, 1, length)
    piece = max(length, _PIECE_ENTRIES // m**2)
    for part in (slice(start, start + piece) for start in range(0, runs, piece)):
        at_xs = evaluator(field, xs[None, part], length, m * m)(entries).reshape(m, m, -1)
        residual[part] = _products(field, at_xs, values[part])
    return residual


def _products(field: Field, matrices: Array, values: Array) -> Array:
    """matrices[:, :, t]·values[t] for each t."""
    runs, m, size = values.shape
    if isinstance(field, TableField) and size >= 8:
        by_run = matrices.swapaxes(1, 2)[..., None]
        return field.multiplier(values[..., None], 1, 0, 1)(by_run)[..., 0].swapaxes(0, 1)
    if m * m * size >= 2**13:
        return np.stack([field.matmul(np.ascontiguousarray(matrices[..., t]), values[t]) for t in range(runs)])
    columns = values.transpose(1, 2, 0)
    return np.stack([total(field, field.mul(row[:, None], columns)) for row in matrices]).transpose(2, 0, 1)


def _residual_by_interpolation(field: Field, basis: Array, xs: Array, values: Array) -> Array:
    """For short runs, where m² values at each x would be too many: a group of x's makes one column of polynomials."""
    runs, m, size = values.shape
    residual = np.empty_like(values)
    # Equal x's are neighbours, so a group that takes every g-th run has none twice.
    groups = max(runs // basis.shape[2], int(np.bincount(labels(xs)).max()))
    count, longer = divmod(runs, groups)
    for firsts, members in ((np.arange(longer), count + 1), (np.arange(longer, groups), count)):
        if not len(firsts):
            continue
        chosen = firsts[:, None] + groups * np.arange(members)
        given = values[chosen].transpose(2, 3, 0, 1).reshape(m * size, len(firsts), members)
        columns = TreeInterpolator(field, xs[chosen])(given).reshape(m, -1, members)
        product = multiply_matrices(field, basis, columns).reshape(m * size, len(firsts), -1)
        found = evaluator(field, xs[chosen], product.shape[2], m * size)(product)
        residual[chosen] = found.reshape(m, size, len(firsts), members).transpose(2, 3, 0, 1)
    return residual
