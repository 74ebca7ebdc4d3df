"""Linear maps over GF(2^m) as pipelines of vector kernels. Each step can also run backwards."""

import threading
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

CACHE_BYTES = 2**19  # of buffers that one pass through the steps should keep warm
_KEPT_BYTES = 2**25  # of work space that a thread keeps, since the system takes long to hand out fresh pages
_STREAMING_SYMBOLS = 2**18  # a transform's result this large is not worth keeping in the cache
_thread = threading.local()


def whole_vectors(count: int) -> int:
    """Rounds a count of symbols up to whole vectors."""
    return -(-count // LANES) * LANES


def _aligned(size: int) -> Array:
    memory = np.empty(size + LANES, np.uint8)
    first = -memory.__array_interface__["data"][0] % LANES
    return memory[first : first + size]


def arena(size: int) -> Array:
    """At least `size` bytes of work space. The thread's next call gives the same memory again."""
    if size > _KEPT_BYTES:
        return _aligned(size)
    if len(getattr(_thread, "arena", ())) < size:
        _thread.arena = _aligned(size)
    return _thread.arena


class Pass(Protocol):
    """Maps each row of one array to a row of another."""

    cost: float  # rough nanoseconds for a row

    def forward(self, source: Array, target: Array, work: Array) -> None: ...

    def backward(self, source: Array, target: Array, work: Array) -> None: ...


class Transposition:
    """Of the matrix that a row holds. A *pitch* is the distance from one row of a matrix to the next."""

    def __init__(self, prices: Prices, rows: int, columns: int, source_pitch: int, target_pitch: int) -> None:
        self.layouts = (rows, columns, source_pitch, target_pitch), (columns, rows, target_pitch, source_pitch)
        self.cost = prices.vector_move * whole_vectors(rows) * whole_vectors(columns) / LANES

    def forward(self, source: Array, target: Array, work: Array) -> None:
        rearrange.transpose(source.ravel(), target.ravel(), work, len(source), self.layouts[0], False)

    def backward(self, source: Array, target: Array, work: Array) -> None:
        rearrange.transpose(source.ravel(), target.ravel(), work, len(source), self.layouts[1], False)


class Move:
    """Symbol i goes to `places[i]`, or comes from there if `gathers`."""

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
        streams = self.may_stream and target.size >= _STREAMING_SYMBOLS
        self.kernels.evaluate(source, target, work, self.scales, self.tables, streams)

    def backward(self, source: Array, target: Array, work: Array) -> None:
        self.kernels.interpolate(source, target, work, self.inverse_scales, self.tables, False)


class Pipeline:
    """Steps between buffers of the given sizes, in symbols. The first and last size are those of the caller's rows."""

    def __init__(self, steps: Sequence[Pass], sizes: list[int], itemsize: int) -> None:
        self.steps = steps
        self.sizes = sizes
        self.work_size = max(getattr(step, "work_size", rearrange.TRANSPOSE_WORK) for step in steps)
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
    """Work space, then buffers that take turns in two pieces of this thread's memory. Sizes are whole vectors."""
    starts = work_size, work_size + max(sizes[::2])
    memory = arena((starts[1] + max(sizes[1::2])) * dtype.itemsize).view(dtype)
    return [memory[:work_size], *(memory[starts[i % 2] : starts[i % 2] + size] for i, size in enumerate(sizes))]


def aligned_rows(dtype: np.dtype, rows: int, columns: int) -> Array:
    """An empty matrix that starts on a cache line."""
    return _aligned(rows * columns * dtype.itemsize).view(dtype).reshape(rows, columns)


def transpose_into(target: Array, source: Array, columns: int) -> None:
    """The first `columns` of a matrix become the start of the target's rows, whose rest is overwritten."""
    work = arena(rearrange.TRANSPOSE_WORK * source.itemsize).view(source.dtype)
    layout = len(source), columns, source.shape[1], target.shape[1]
    rearrange.transpose(source.ravel(), target.ravel(), work, 1, layout, False)
