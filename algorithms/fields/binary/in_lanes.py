"""Additive FFTs on 64 inputs at a time, one in each lane."""

from collections.abc import Sequence

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.lanes import (
    CACHE_BYTES,
    Transform,
    row_addresses,
    scratch_buffers,
    whole_vectors,
)
from planecode.algorithms.kernels.binary import rearrange
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.cantor_words import cantor_encoder
from planecode.algorithms.kernels.binary.registers import WIDTH

_STRIP_VECTORS = 8  # the most that are taken from a shard at one visit
# Positions whose vectors stay in a cache: the first level, or the second where results are written past the caches.
_PIECE = 4096 if WIDTH == LANES else 256


class InLanes:
    """Transforms on 64 of the caller's rows at a time, one in each lane. Sizes count vectors."""

    def __init__(self, field: BitMatrixField, steps: Sequence[Transform], sizes: list[int]) -> None:
        itemsize = field.dtype.itemsize
        self.steps = steps
        self.sizes = sizes
        self.work_size = max(rearrange.TRANSPOSE_WORK, *(step.work_size for step in steps))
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
            rearrange.transpose(rows.ravel(), flat[0], work, 1, (len(rows), sizes[0], sizes[0], LANES), False)
            for i, call in enumerate(calls):
                call(buffers[i], buffers[i + 1], work)
            rearrange.transpose(flat[-1], out.ravel(), work, 1, (sizes[-1], len(rows), LANES, sizes[-1]), True)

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
            cantor_encoder(self.path)(source, target, work, outer[None], inner[None], self.pieces, *self.tables)
