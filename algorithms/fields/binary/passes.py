"""Linear maps over GF(2^m) as pipelines of passes: transforms, transpositions and moves. Each can be undone."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.subspaces import MIN_LEVELS, Cosets
from planecode.algorithms.fields.prices import Prices
from planecode.algorithms.kernels.binary import rearrange
from planecode.algorithms.kernels.binary.additive import transforms
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.cantor import cantor_transforms
from planecode.algorithms.kernels.binary.registers import REGISTER_BYTES
from planecode.algorithms.kernels.memory import scratch

CACHE_BYTES = 2**19  # of buffers that one pass through the steps should keep warm
# Results of so many symbols are written past the caches. With AVX2, that halved a transposition's speed at 4 MiB.
_STREAMED_TRANSFORM = 2**18
_STREAMED_TRANSPOSITION = 2**18 if REGISTER_BYTES == LANES else 2**25


def whole_vectors(count: int) -> int:
    """Rounds a count of symbols up to whole vectors."""
    return -(-count // LANES) * LANES


class Pass(Protocol):
    """Maps each row of one array to a row of another."""

    cost: float  # rough nanoseconds for a row
    work_size: int  # symbols of work space

    def forward(self, source: Array, target: Array, work: Array) -> None: ...

    def backward(self, source: Array, target: Array, work: Array) -> None: ...


def is_streamed(result: Array) -> bool:
    """Whether a transposition into the caller's result should write past the caches."""
    return result.size >= _STREAMED_TRANSPOSITION


def transpose_into(target: Array, source: Array, streams: bool = False) -> None:
    """Transpose a contiguous matrix into another, or each of a stack of matrices.

    Rows may be padded on both sides: the source's past len(target) entries, and the target's past len(source). The
    target's padding is overwritten.
    """
    layout = source.shape[-2], target.shape[-2], source.shape[-1], target.shape[-1]
    rearrange.transpose(source.ravel(), target.ravel(), len(source) if source.ndim > 2 else 1, layout, streams)


class Transposition:
    """Each row holds a matrix, which is transposed. A *pitch* is the distance between two rows of a matrix."""

    work_size = 0

    def __init__(self, prices: Prices, rows: int, columns: int, source_pitch: int, target_pitch: int) -> None:
        self.source_shape = -1, rows, source_pitch
        self.target_shape = -1, columns, target_pitch
        self.cost = prices.vector_move * whole_vectors(rows) * whole_vectors(columns) / LANES

    def forward(self, source: Array, target: Array, work: Array) -> None:
        transpose_into(target.reshape(self.target_shape), source.reshape(self.source_shape))

    def backward(self, source: Array, target: Array, work: Array) -> None:
        transpose_into(target.reshape(self.source_shape), source.reshape(self.target_shape))


class Move:
    """Symbol i goes to `places[i]`, or comes from there if `gathers`."""

    work_size = 0

    def __init__(self, prices: Prices, places: Array, gathers: bool) -> None:
        self.places = places.astype(np.uint32)
        self.gathers = gathers
        self.cost = prices.gather * len(places)

    def forward(self, source: Array, target: Array, work: Array) -> None:
        (rearrange.gather if self.gathers else rearrange.scatter)(source, target, self.places)

    def backward(self, source: Array, target: Array, work: Array) -> None:
        (rearrange.scatter if self.gathers else rearrange.gather)(source, target, self.places)


class Transform:
    """Additive FFTs. Job i has its coefficients at coefficients[i], its values at values[i], and is of classes[i].

    `may_stream` says that the values are the caller's result, and all their places are multiples of 64.
    """

    def __init__(
        self,
        field: BitMatrixField,
        cosets: Cosets,
        coefficients: Array,
        values: Array,
        classes: Array,
        may_stream: bool = False,
    ) -> None:
        chain = cosets.chain
        size = 1 << cosets.levels
        places = np.full((len(values), size), -1, np.int32)
        places[:, : coefficients.shape[1]] = coefficients
        lengths = np.where(places >= 0, np.arange(1, size + 1), 1).max(axis=1)
        levels = np.maximum(np.frexp(lengths - 1)[1], MIN_LEVELS)
        jobs = np.stack([lengths, levels, classes], axis=1)
        values = np.ascontiguousarray(values, np.int32)
        self.scales = chain.scales.astype(np.uint16)
        self.inverse_scales = field.inv(chain.scales).astype(np.uint16)
        self.work_size = (2 * size + 1) * LANES
        self.may_stream = may_stream
        if cosets.fit_registers:
            self.kernels = cantor_transforms(field.path)
            operations = len(jobs) * cosets.size * (2 + cosets.levels / 4)
        else:
            self.kernels = transforms(field.path)
            operations = lengths.sum() * (1 + len(chain.sweeps) / 4) + cosets.size * (levels / 2 + 1).sum()
        self.tables = (jobs.astype(np.int32), places, values, chain.sweeps, cosets.twiddles(), field.matrices)
        self.cost = float(operations) * LANES * field.costs.schoolbook

    def forward(self, source: Array, target: Array, work: Array) -> None:
        streams = self.may_stream and target.size >= _STREAMED_TRANSFORM
        self.kernels.evaluate(source, target, work, self.scales, self.tables, streams)

    def backward(self, source: Array, target: Array, work: Array) -> None:
        self.kernels.interpolate(source, target, work, self.inverse_scales, self.tables, False)


class Pipeline:
    """Steps between buffers of the given sizes, in symbols. The first and last size are those of the caller's rows."""

    def __init__(self, steps: Sequence[Pass], sizes: list[int], itemsize: int) -> None:
        self.steps = steps
        self.sizes = sizes
        self.work_size = max(step.work_size for step in steps)
        self.cost = sum(step.cost for step in steps)
        self.chunk = max(CACHE_BYTES // (2 * max(sizes[1:-1]) * itemsize), 1)

    def run(self, source: Array, target: Array, backward: bool) -> None:
        chunk = min(self.chunk, len(source))
        inner = self.sizes[-2:0:-1] if backward else self.sizes[1:-1]
        calls = [step.backward for step in self.steps[::-1]] if backward else [step.forward for step in self.steps]
        work, *buffers = scratch_buffers(source.dtype, self.work_size, [chunk * size for size in inner])
        buffers = [buffer.reshape(chunk, -1) for buffer in buffers]
        for first in range(0, len(source), chunk):
            rows = source[first : first + chunk]
            stops = [rows, *(buffer[: len(rows)] for buffer in buffers), target[first : first + chunk]]
            for i, call in enumerate(calls):
                call(stops[i], stops[i + 1], work)


def row_addresses(matrix: Array) -> Array:
    return matrix.ctypes.data + matrix.strides[0] * np.arange(len(matrix))


def scratch_buffers(dtype: np.dtype, work_size: int, sizes: list[int]) -> list[Array]:
    """Work space, and then a buffer of each size, in whole vectors, from this thread's scratch.

    A step reads one buffer and writes the next, so every second buffer shares its memory.
    """
    starts = work_size, work_size + max(sizes[::2])
    memory = scratch(starts[1] + max(sizes[1::2]), dtype)
    return [memory[:work_size], *(memory[starts[i % 2] : starts[i % 2] + size] for i, size in enumerate(sizes))]
