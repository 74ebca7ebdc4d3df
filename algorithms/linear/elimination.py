"""Blocked Gaussian elimination, and solving for a message by it: right for any encoder, and cubic in the unknowns."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.progress import Progress, ignore_progress

BLOCK = 512
_LEAF = 16
_SCREEN_BITS = 128
_CHUNK_SYMBOLS = 2**23
_LANES = 64  # messages that some encoders take at once
# What one request may cost, in solves of the largest dimension d: d³ products and d² encoded symbols make one.
SOLVES_ALLOWED = 16
_SYMBOLS_ALLOWED = 64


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


def reduced_echelon(field: Field, matrix: Array) -> tuple[Array, Array]:
    """The pivot columns, rising, and the rows of the reduced row echelon form that are not zero."""
    if field.order == 2:
        from planecode.algorithms.linear.bit_matrices import reduced_bits

        return reduced_bits(matrix)
    _, pivots, reduced = _reduce(field, matrix, matrix.shape[1])
    order = np.argsort(pivots)
    return pivots[order], reduced[order]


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


def dimension_limit(field: Field) -> str:
    return "max_big_field_solve_dimension" if field.dtype == object else "max_solve_dimension"


def elimination_cost(field: Field, dimension: int) -> tuple[float, float]:
    """Seconds and bytes for a dense solve."""
    costs = field.costs
    seconds = dimension * costs.seconds(call=10, element=64 * dimension, matrix=dimension**2 / 3)
    return seconds, 4 * dimension**2 * costs.matrix_bytes


def chunks(count: int, width: int) -> Iterator[slice]:
    """Runs of rows whose words take little memory."""
    size = max(1, _CHUNK_SYMBOLS // width)
    size = size // _LANES * _LANES or size
    return (slice(start, min(count, start + size)) for start in range(0, count, size))


def in_chunks(apply: LinearMap, rows: Array, width: int) -> Array:
    parts = [apply(rows[run]) for run in chunks(len(rows), width)]
    return parts[0] if len(parts) == 1 else np.concatenate(parts)


def unit_words(field: Field, encode: LinearMap, count: int, length: int) -> Iterator[Array]:
    """The words of the `count` unit messages, some at a time."""
    for rows in chunks(count, max(count, length)):
        units = field.zeros((rows.stop - rows.start, count))
        np.fill_diagonal(units[:, rows], 1)
        yield encode(units)


class System:
    """One equation for each position of a word, in the `unknowns` inputs of `encode`."""

    def __init__(self, field: Field, unknowns: int, length: int, encode: LinearMap) -> None:
        self.field = field
        self.unknowns = unknowns
        self.length = length
        self.encode = encode
        self.encodings = unknowns  # that its equations take

    def equations(self, positions: Array) -> Array:
        words = unit_words(self.field, self.encode, self.unknowns, self.length)
        return np.ascontiguousarray(np.concatenate([part.take(positions, axis=1) for part in words]).T)

    def dimension(self, positions: int) -> int:
        """The side of a square system that costs as much, to compare with the limit."""
        encoded = self.unknowns * self.length // _SYMBOLS_ALLOWED
        return int(np.ceil(np.sqrt(max(self.unknowns * min(positions, self.unknowns), encoded))))


class ListedSystem(System):
    """Its equations take no encodings: `columns` gives those of the generator matrix at some positions."""

    def __init__(self, field: Field, unknowns: int, length: int, encode: LinearMap, columns: LinearMap) -> None:
        super().__init__(field, unknowns, length, encode)
        self.columns = columns
        self.encodings = 0

    def equations(self, positions: Array) -> Array:
        return np.ascontiguousarray(self.columns(positions).T)

    def dimension(self, positions: int) -> int:
        return int(np.ceil(np.sqrt(self.unknowns * min(positions, self.unknowns))))


def check_dimension(system: System, positions: int, limits: Limits, purpose: str) -> None:
    limits.check(
        dimension_limit(system.field), system.dimension(positions), f"{purpose} takes a dense solve of dimension {{}}"
    )


class DenseSolver:
    """From the values at `positions` to an input that gives them."""

    def __init__(self, field: Field, unknowns: int, positions: Array, stages: list[Stage]) -> None:
        self.positions = positions
        self.is_unique = len(positions) == unknowns
        self._substitute = Substitution(field, unknowns, stages)

    def __call__(self, values: Array) -> Array:
        return self._substitute(values)


def eliminate(
    system: System, candidates: Array, limits: Limits, progress: Progress = ignore_progress
) -> tuple[Array, list[Stage]]:
    """The first of the positions `candidates` whose equations span those of all, and their elimination."""
    echelon = Echelon(system.field, system.unknowns)
    limit = dimension_limit(system.field)
    chosen = [candidates[:0]]
    work = 0
    while len(candidates) and len(echelon.free):
        size = len(echelon.free) + 32 if not echelon.stages else max(BLOCK, len(echelon.free) + 32)
        positions = candidates[:size]
        candidates = candidates[size:]
        work += len(positions) * system.dimension(size) ** 2
        if work > SOLVES_ALLOWED * getattr(limits, limit) ** 3:
            raise limits.exceeded(limit, f"the dependent positions cost more than {SOLVES_ALLOWED} dense solves")
        equations = system.equations(positions)
        before = echelon.rank
        for start in range(0, len(positions), BLOCK):
            chosen.append(positions[start + echelon.extend(equations[start : start + BLOCK])])
            progress(echelon.rank / system.unknowns)
        if 2 * (echelon.rank - before) < len(positions) < len(candidates) and len(echelon.free):
            candidates = candidates[_still_independent(system, echelon)[candidates]]
    return np.concatenate(chosen), echelon.stages


def _still_independent(system: System, echelon: Echelon) -> Array:
    """Which positions some solution of the kept equations does not vanish at.

    Where the kernel is large, random solutions stand for it and overlook a place with probability below 2^-128.
    """
    field = system.field
    free = len(echelon.free)
    trials = -(-_SCREEN_BITS // (field.order.bit_length() - 1))
    free_values = identity(field, free) if free <= trials else field.random((trials, free), np.random.default_rng())
    solutions = echelon.kernel(free_values)
    independent = np.zeros(system.length, bool)
    for rows in chunks(len(solutions), system.length):
        independent |= field.nonzero(system.encode(solutions[rows])).any(axis=0)
    return independent
