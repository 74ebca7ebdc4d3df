"""Blocked Gaussian elimination, nearly all of it in the field's matrix products."""

from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.polynomials.arithmetic import identity

BLOCK = 512
_LEAF = 16


@dataclass(frozen=True, eq=False)
class Stage:
    """b independent equations `lower`·(the earlier U's) + W·U, where U is I at `pivots` and `upper` at `free`."""

    pivots: Array
    free: Array  # the unknowns that are no pivot of this stage or an earlier one
    lower: Array  # (b, rank before)
    inverse: Array  # of W, (b, b)
    upper: Array  # (b, len(free))


class Echelon:
    """Takes equations in order, and keeps each that is independent of those before it: about k³/3 products in all."""

    def __init__(self, field: Field, unknowns: int) -> None:
        self.field = field
        self.unknowns = unknowns
        self.free = np.arange(unknowns)
        self.stages: list[Stage] = []
        self._reducers: list[tuple[Array, Array, LinearMap | None]] = []

    @property
    def rank(self) -> int:
        return self.unknowns - len(self.free)

    def extend(self, equations: Array) -> Array:
        """Which of the rows were kept."""
        kept = [np.zeros(0, np.int64)]
        start = 0
        while start < len(equations) and len(self.free):
            size = min(BLOCK, len(self.free) + 2 * _LEAF)
            kept.append(start + self._add_block(equations[start : start + size]))
            start += size
        return np.concatenate(kept)

    def _add_block(self, block: Array) -> Array:
        field = self.field
        factors = [block[:, :0]]
        for pivots, others, times_upper in self._reducers:
            assert times_upper is not None
            factors.append(block.take(pivots, axis=1))
            block = field.sub(block.take(others, axis=1), times_upper(factors[-1]))
        width = len(self.free)
        live = np.flatnonzero(field.nonzero(block).any(axis=1))
        if not len(live):
            return live
        rows, pivots, reduced = _reduce(field, np.concatenate([block[live], identity(field, len(live))], axis=1), width)
        others = np.delete(np.arange(width), pivots)
        lower = np.concatenate(factors, axis=1)[live[rows]]
        upper = reduced.take(others, axis=1)
        self.stages.append(
            Stage(self.free[pivots], self.free[others], lower, reduced.take(width + rows, axis=1), upper)
        )
        self._reducers.append((pivots, others, field.matrix_multiplier(upper) if len(others) else None))
        self.free = self.free[others]
        return live[rows]

    def kernel(self, free_values: Array) -> Array:
        """The solutions of the homogeneous system that have these values at the free unknowns, one for each row."""
        field = self.field
        solutions = field.zeros((len(free_values), self.unknowns))
        solutions[:, self.free] = free_values
        for stage in reversed(self.stages):
            solutions[:, stage.pivots] = field.neg(field.matmul(stage.upper, solutions[:, stage.free].T)).T
        return solutions


def _reduce(field: Field, block: Array, width: int) -> tuple[Array, Array, Array]:
    """The first rows that are independent in the first `width` columns, their pivots, and their reduced form."""
    if len(block) <= _LEAF:
        return _reduce_leaf(field, block.copy(), width)
    half = len(block) // 2
    rows, pivots, top = _reduce(field, block[:half], width)
    if len(rows) == width:
        return rows, pivots, top
    more_rows, more_pivots, bottom = _reduce(field, _cleared(field, block[half:], pivots, top), width)
    reduced = np.concatenate([_cleared(field, top, more_pivots, bottom), bottom])
    return np.concatenate([rows, half + more_rows]), np.concatenate([pivots, more_pivots]), reduced


def _cleared(field: Field, block: Array, pivots: Array, reduced: Array) -> Array:
    if not len(block) or not len(pivots):
        return block
    return field.sub(block, field.matmul(block.take(pivots, axis=1), reduced))


def _reduce_leaf(field: Field, block: Array, width: int) -> tuple[Array, Array, Array]:
    found = []
    for row in range(len(block)):
        nonzero = field.nonzero(block[row, :width])
        column = int(nonzero.argmax())
        if nonzero[column]:
            field.eliminate(block, row, column)
            found.append((row, column))
    rows, pivots = np.array(found, np.int64).reshape(-1, 2).T
    return rows, pivots, field.mul(block[rows], field.inv(block[rows, pivots])[:, None])


class Substitution:
    """From right-hand sides (r, rank) of the kept equations to solutions (r, unknowns), zero at the free unknowns."""

    def __init__(self, field: Field, unknowns: int, stages: list[Stage]) -> None:
        def transposed(matrix: Array) -> LinearMap | None:
            return field.matrix_multiplier(matrix.T) if matrix.size else None

        self.field = field
        self.unknowns = unknowns
        self.forward = [(len(s.pivots), transposed(s.lower), field.matrix_multiplier(s.inverse.T)) for s in stages]
        self.backward = [(s.pivots, s.free, transposed(s.upper)) for s in reversed(stages)]

    def __call__(self, sides: Array) -> Array:
        field = self.field
        stop = 0
        reduced = field.zeros(sides.shape)
        for size, lower, inverse in self.forward:
            part = sides[:, stop : stop + size]
            reduced[:, stop : stop + size] = inverse(
                part if lower is None else field.sub(part, lower(reduced[:, :stop]))
            )
            stop += size
        solutions = field.zeros((len(sides), self.unknowns))
        for pivots, free, upper in self.backward:
            part = reduced[:, stop - len(pivots) : stop]
            solutions[:, pivots] = part if upper is None else field.sub(part, upper(solutions.take(free, axis=1)))
            stop -= len(pivots)
        return solutions
