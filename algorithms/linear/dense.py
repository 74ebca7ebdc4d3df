"""Solving for a message by linear algebra: right for any encoder and any positions, and cubic in the unknowns."""

from collections.abc import Iterator

import numpy as np

from planecode.algorithms.fields.base import Array, Field, LinearMap
from planecode.algorithms.limits import Limits
from planecode.algorithms.linear.elimination import BLOCK, Echelon, Stage, Substitution
from planecode.algorithms.polynomials.arithmetic import identity
from planecode.algorithms.progress import Progress, ignore_progress

_SCREEN_BITS = 128
_CHUNK_SYMBOLS = 2**23
_LANES = 64  # messages that some encoders take at once
# What one request may cost, in solves of the largest dimension d: d³ products and d² encoded symbols make one.
SOLVES_ALLOWED = 16
_SYMBOLS_ALLOWED = 64


def dimension_limit(field: Field) -> str:
    return "max_big_field_solve_dimension" if field.dtype == object else "max_solve_dimension"


def elimination_cost(field: Field, dimension: int) -> tuple[float, float]:
    """Seconds and bytes for a dense solve."""
    costs = field.costs
    nanoseconds = dimension * (dimension**2 * costs.matrix / 3 + 64 * dimension * costs.element + 10 * costs.call)
    return nanoseconds / 1e9, 4 * dimension**2 * costs.matrix_bytes


def chunks(count: int, width: int) -> Iterator[slice]:
    """Runs of rows whose words take little memory."""
    size = max(1, _CHUNK_SYMBOLS // width)
    size = size // _LANES * _LANES or size
    return (slice(start, min(count, start + size)) for start in range(0, count, size))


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
