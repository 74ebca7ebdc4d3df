"""Linear maps over GF(2^m), m ≤ 16, on 64 inputs at a time, which are transposed so that each has a lane."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.passes import (
    CACHE_BYTES,
    Transform,
    is_streamed,
    row_addresses,
    scratch_buffers,
    transpose_into,
    whole_vectors,
)
from planecode.algorithms.fields.binary.subspaces import Cosets, levels_for
from planecode.algorithms.kernels.binary import rearrange
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.cantor import cantor_encoder
from planecode.algorithms.kernels.binary.lane_products import SUMS, matrix_product
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES
from planecode.algorithms.kernels.memory import aligned

_STRIP_VECTORS = 8  # the most vectors that are taken from one shard before going on to the next
# The positions that are computed between two transpositions. Their vectors stay in the second-level cache.
_PIECE = 4096 if REGISTER_BYTES == LANES else 1024
_RUN_BYTES = 2**17  # of rows that stay in the cache from one kernel to the next
_MAX_VECTORS = 2**18  # of coefficients and positions, for all groups together
_FEWEST_TERMS = 2**16  # below this a matrix or Horner's rule is done before a transform starts


class InLanes:
    """Transforms on 64 of the caller's rows at a time, one in each lane. Sizes count vectors."""

    def __init__(self, field: BitMatrixField, steps: Sequence[Transform], sizes: list[int]) -> None:
        itemsize = field.dtype.itemsize
        self.steps = steps
        self.sizes = sizes
        self.work_size = max(step.work_size for step in steps)
        self.bytes = sum(sizes) * LANES * itemsize
        moves = itemsize * sum(sizes) * (8 / 3 if self.bytes > 2 * CACHE_BYTES else 1)  # slower outside the cache
        self.cost = sum(step.cost for step in steps) + moves * field.prices.vector_move

    def run(self, source: Array, target: Array, backward: bool) -> None:
        sizes = self.sizes[::-1] if backward else self.sizes
        calls = [step.backward for step in self.steps[::-1]] if backward else [step.forward for step in self.steps]
        work, *flat = scratch_buffers(source.dtype, self.work_size, [size * LANES for size in sizes])
        buffers = [buffer[None] for buffer in flat]
        for first in range(0, len(source), LANES):
            rows = source[first : first + LANES]
            out = target[first : first + LANES]
            transpose_into(flat[0].reshape(-1, LANES), rows)
            for i, call in enumerate(calls):
                call(buffers[i], buffers[i + 1], work)
            transpose_into(out, flat[-1].reshape(-1, LANES), is_streamed(out))

    def run_on_shards(self, addresses: Array, target: Array) -> None:
        """Forwards, from the shards at these addresses to the rows of `target`."""
        columns = target.shape[1]
        group = min(max(2 * CACHE_BYTES // self.bytes, 2), _STRIP_VECTORS)
        work, *flat = scratch_buffers(target.dtype, self.work_size, [group * size * LANES for size in self.sizes])
        buffers = [buffer.reshape(group, -1) for buffer in flat]
        rows = row_addresses(target)
        for first in range(0, columns, group * LANES):
            width = min(group * LANES, columns - first)
            stops = [buffer[: whole_vectors(width) // LANES] for buffer in buffers]
            rearrange.move_strip(addresses, first, width, stops[0], False)
            for i, step in enumerate(self.steps):
                step.forward(stops[i], stops[i + 1], work)
            rearrange.move_strip(rows, first, width, stops[-1], True)


class CantorInLanes(InLanes):
    """Two transforms that fit the registers, run by one kernel: they are so quick that calls would slow them down."""

    def __init__(self, field: BitMatrixField, across: Transform, along: Transform, sizes: list[int]) -> None:
        super().__init__(field, [across, along], sizes)
        jobs, coefficients, values, *rest = along.tables
        in_order = (values.ravel() // (_PIECE * LANES) == np.arange(values.size) // _PIECE).all()
        self.path = field.path
        self.pieces = max(values.size // _PIECE, 1) if in_order else 1
        length = sizes[-1] // self.pieces
        self.tables = across.tables, (jobs, coefficients, values % np.int32(length * LANES), *rest)
        self.buffer_sizes = [max(sizes[0], length) * LANES, sizes[1] * LANES]

    def run(self, source: Array, target: Array, backward: bool) -> None:
        if backward:
            super().run(source, target, backward)
        else:
            work, outer, inner = scratch_buffers(source.dtype, self.work_size, self.buffer_sizes)
            encode = cantor_encoder(self.path)
            encode(source, target, work, outer[None], inner[None], self.pieces, *self.tables, is_streamed(target))


def whole_sums(rows: Array) -> Array:
    """Padded with zero rows to a multiple of SUMS, as the kernels want their factors."""
    return np.pad(np.ascontiguousarray(rows), ((0, -len(rows) % SUMS), (0, 0)))


class LaneMap:
    """A linear map of many short rows, with 64 rows as the lanes. That pays where it has few columns.

    `apply(terms, sums)` goes from shape (blocks, inner, 64) to (blocks, columns rounded up to SUMS, 64).
    """

    def __init__(self, dtype: np.dtype, inner: int, columns: int, apply: Callable[[Array, Array], None]) -> None:
        self.dtype = dtype
        self.inner = inner
        self.columns = columns
        self.apply = apply
        self.run = LANES * max(_RUN_BYTES // (LANES * dtype.itemsize * max(inner, columns)), 1)

    @classmethod
    def of_matrix(cls, field: BitMatrixField, fixed: Array) -> "LaneMap":
        product = partial(matrix_product(field.path), field.matrices, whole_sums(fixed.T))
        return cls(field.dtype, len(fixed), fixed.shape[1], product)

    def runs(self, rows: Array) -> Iterator[tuple[slice, Array]]:
        """Runs of rows, each with its sums, which the next one overwrites."""
        inner = self.inner
        outer = -(-self.columns // SUMS) * SUMS
        most = -(-min(len(rows), self.run) // LANES)
        terms = aligned((most, inner, LANES), self.dtype)
        sums = aligned((most, outer, LANES), self.dtype)
        for first in range(0, len(rows), self.run):
            run = rows[first : first + self.run]
            blocks = -(-len(run) // LANES)
            span = slice(first, first + len(run))
            if len(run) % LANES:
                run = np.concatenate([run, np.zeros((-len(run) % LANES, inner), self.dtype)])
            transpose_into(terms[:blocks], np.ascontiguousarray(run).reshape(blocks, LANES, inner))
            self.apply(terms[:blocks], sums[:blocks])
            yield span, sums[:blocks]


def additive_evaluator(field: BitMatrixField, points: Array, length: int, trees: float = 2) -> LinearMap | None:
    """`Field.evaluator`: evaluate on all the cosets that the points touch, and keep the values that are wanted.

    None if that would take longer than `trees` remainder trees of one polynomial each. It takes as long for one
    polynomial as for 64, so it is worth somewhat more than one tree.
    """
    groups, count = points.shape
    levels = levels_for(length)
    if levels > field.degree or count * length < _FEWEST_TERMS or groups * (count + length) > _MAX_VECTORS:
        return None
    group_of = np.repeat(np.arange(groups), count)
    distinct, copies = np.unique(group_of * field.order + points.ravel(), return_inverse=True)
    group_of, elements = np.divmod(distinct, field.order)
    cosets = Cosets(field, field.array(elements), group_of, length)
    if groups * (cosets.size + length) > _MAX_VECTORS:
        return None
    values = np.full((groups, cosets.size), -1)
    values[group_of, cosets.positions] = np.argsort(np.argsort(np.unique(copies, return_index=True)[1])) * LANES
    coefficients = np.arange(groups * length).reshape(groups, length) * LANES
    transform = Transform(field, cosets, coefficients, values, cosets.classes)
    lanes = InLanes(field, [transform], [groups * length, len(distinct)])
    descent = count.bit_length() * (2 * count * field.prices.word_product + field.product_cost(1, 1, count) / 4)
    by_tree = groups * (descent + 2 * field.product_cost(1, 1, length)) + 20 * field.costs.call
    if lanes.cost > trees * by_tree:
        return None
    return AdditiveEvaluator(lanes, points.shape, values[group_of, cosets.positions][copies] // LANES)


class AdditiveEvaluator:
    """Point i has its value at `places[i]` of the lanes' result."""

    def __init__(self, lanes: InLanes, shape: tuple[int, ...], places: Array) -> None:
        self.lanes = lanes
        self.shape = shape
        self.places = places if len(places) > lanes.sizes[-1] else None  # without repeats they are in order

    def __call__(self, polynomials: Array) -> Array:
        inputs, outputs = self.lanes.sizes
        rows = np.ascontiguousarray(polynomials).reshape(len(polynomials), inputs)
        values = aligned((len(rows), outputs), rows.dtype)
        self.lanes.run(rows, values, backward=False)
        return (values if self.places is None else values.take(self.places, axis=1)).reshape(len(rows), *self.shape)
