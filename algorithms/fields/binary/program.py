"""Straight-line programs over GF(2^m), for `kernels.binary.machine`: writing one, and running it on shards or words."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy

import numpy as np

from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.fields.binary.passes import CACHE_BYTES, row_addresses, whole_vectors
from planecode.algorithms.kernels.binary import machine
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.memory import recycled, scratch

ABSENT = -1  # in place of a shard's number: zeros to load, or nothing to store
_SLOT_BYTES = 512  # long enough that loading a step's twiddles, and reaching a shard's page, cost little
_WORK_BYTES = 2**23


class Program:
    """Each method appends steps, which name data by their slots. A target is a source itself, or overlaps none."""

    def __init__(self, field: BitMatrixField) -> None:
        self.field = field
        self.slots = 0
        self.steps: list[tuple[int, int, int, int, int, int]] = []
        self.constants: list[Array] = []
        self.loaded: list[int] = []  # shards, in the order of their use, so that the machine can fetch ahead
        self.stored: list[int] = []
        self._used = self._constant_count = 0
        self._ones: dict[int, int] = {}

    def reserve(self, count: int) -> int:
        """The first of `count` fresh slots."""
        self._used += count
        self.slots = max(self.slots, self._used)
        return self._used - count

    @contextmanager
    def scope(self) -> Iterator[None]:
        """Slots that are reserved inside are free again after it."""
        used = self._used
        yield
        self._used = used

    def table(self, elements: Array) -> int:
        """Keep constants, and tell where the first one is."""
        self.constants.append(elements.ravel())
        self._constant_count += elements.size
        return self._constant_count - elements.size

    def load(self, target: int, shards: list[int], scales: int | None = None) -> None:
        """Each shard times its constant, from `scales` on."""
        self._step(machine.LOAD, target, 0, len(self.loaded), len(shards), self._scales(scales, len(shards)))
        self.loaded += shards

    def store(self, source: int, shards: list[int], scales: int | None = None) -> None:
        self._step(machine.STORE, 0, source, len(self.stored), len(shards), self._scales(scales, len(shards)))
        self.stored += shards

    def copy(self, target: int, source: int, count: int, target_stride: int = 1, source_stride: int = 1) -> None:
        if target != source:
            self._step(machine.COPY, target, source, target_stride, count, source_stride)

    def combine(self, target: int, source: int, multiple: int, term: int, count: int) -> None:
        """target = source + multiple · term, for an element `multiple`."""
        if multiple:
            self._step(machine.ADD if multiple == 1 else machine.COMBINE, target, source, term, count, multiple)
        else:
            self.copy(target, source, count)

    def scale(self, target: int, source: int, count: int, scales: int) -> None:
        self._step(machine.SCALE, target, source, 0, count, scales)

    def butterflies(
        self, target: int, source: int, count: int, span: int, twiddles: int, inverse: bool, levels: int
    ) -> None:
        """One or two levels, of which the lower pairs slots `span` apart.

        A block's twiddle is the constant whose index, from `twiddles`, is that of the block's upper half.
        """
        operations = (machine.FORWARD, machine.INVERSE) if levels == 1 else (machine.FORWARD_TWO, machine.INVERSE_TWO)
        self._step(operations[inverse], target, source, span, count, twiddles)

    def _scales(self, scales: int | None, count: int) -> int:
        if scales is None and count not in self._ones:
            self._ones[count] = self.table(np.ones(count, np.uint16))
        return self._ones[count] if scales is None else scales

    def _step(self, operation: int, target: int, source: int, other: int, count: int, detail: int) -> None:
        if count > 0:
            self.steps.append((operation, target, source, other, count, detail))


class ShardRows:
    """The shards with these numbers, for kernels that read them by address. A negative number stands for no shard.

    A program's outputs are in the `basis` of its inputs.
    """

    def __init__(self, shards: Shards, numbers: Array, basis: Basis | None = None) -> None:
        self.basis = basis
        self.columns = len(shards[0])
        self.numbers = numbers
        if isinstance(shards, np.ndarray):
            self.shards: Shards = shards if shards.strides[1] == shards.itemsize else np.ascontiguousarray(shards)
            self._every = row_addresses(self.shards)
        else:
            self.shards = list(map(np.ascontiguousarray, shards))
            self._every = np.fromiter(map(machine.address_of, self.shards), np.int64, len(shards))

    def choose(self, numbers: Array) -> "ShardRows":
        """Others of the same shards."""
        others = copy(self)
        others.numbers = numbers
        return others

    def addresses(self) -> Array:
        return np.where(self.numbers < 0, 0, self._every[self.numbers])

    def widened(self) -> "ShardRows":
        """A copy with zeros up to a whole vector."""
        shards = np.zeros((len(self.shards), LANES), self.shards[0].dtype)
        shards[:, : self.columns] = self.shards
        return ShardRows(shards, self.numbers, self.basis)


class ShardMap:
    """A finished program, as a linear map from the shards that it loads to those that it stores. It is thread-safe."""

    def __init__(self, program: Program) -> None:
        self.field = program.field
        self.slots = program.slots
        constants = np.concatenate(program.constants).astype(np.uint16)
        self._tables = np.array(program.steps, np.int32), constants, self.field.matrices
        self._loaded, self._stored = (
            np.array(used + [ABSENT] * machine.AHEAD) for used in (program.loaded, program.stored)
        )
        self._lanes = max(min(_SLOT_BYTES, _WORK_BYTES // self.slots) // self.field.dtype.itemsize & -LANES, LANES)

    def write(self, inputs: ShardRows, target: Shards, rows: Array) -> None:
        """Output j goes to target[rows[j]], which is no input. The target's rows are contiguous."""
        if inputs.columns >= LANES:
            self._run(inputs, ShardRows(target, rows), self.field.zeros(0))
        else:
            wide = self.field.zeros((len(rows), LANES))
            self.write(inputs.widened(), wide, np.arange(len(rows)))
            if isinstance(target, np.ndarray):
                target[rows] = wide[:, : inputs.columns]
                return
            for row, shard in zip(rows.tolist(), wide, strict=True):
                target[row][:] = shard[: inputs.columns]

    def differences(self, inputs: ShardRows, outputs: ShardRows) -> Array:
        """The columns in which these outputs are not what they should be."""
        if inputs.columns < LANES:
            return self.differences(inputs.widened(), outputs.widened())
        found = self.field.zeros(inputs.columns)
        self._run(inputs, outputs, found)
        return np.flatnonzero(found)

    def bind(self, inputs: Array, outputs: Array) -> tuple[Array, ...]:
        """The program as the machine takes it, with these entries for its inputs and outputs."""
        return *self._tables, np.append(inputs, 0)[self._loaded], np.append(outputs, 0)[self._stored]

    def _run(self, inputs: ShardRows, outputs: ShardRows, differences: Array) -> None:
        if inputs.columns != outputs.columns:  # the kernel checks no bounds
            raise ValueError(f"shards of {inputs.columns} and of {outputs.columns} symbols")
        dtype = self.field.dtype
        program = _in_basis(self.bind(inputs.addresses(), outputs.addresses()), inputs.basis)
        work = scratch(self.slots * self._lanes, dtype)
        machine.shard_runner(self.field.path)(work, inputs.columns, self._lanes, 0, 1, differences, program)


def _in_basis(program: tuple[Array, ...], basis: Basis | None) -> tuple[Array, ...]:
    steps, constants, matrices, inputs, outputs = program
    return steps, constants, basis.matrices if basis else matrices, inputs, outputs


def runs_of(*lists: Array) -> Array:
    """A row for each stretch in which all these lists rise by ones: the first entry of each, and the length."""
    breaks = np.any([np.diff(entries, prepend=-2) != 1 for entries in lists], axis=0)
    starts = np.flatnonzero(breaks)
    return np.stack([*(entries[starts] for entries in lists), np.diff(starts, append=len(breaks))], axis=1)


class WordMap:
    """From (r, k) messages, which stand at `information`, to (r, n) codewords. Each lane has a word."""

    def __init__(self, shards: ShardMap, information: Array, parity: Array) -> None:
        self.field = shards.field
        self.k = len(information)
        self.n = len(information) + len(parity)
        # Only the blocks of positions that hold some parity are transposed. The message is copied over them.
        blocks = np.unique(parity // LANES)
        transposed = runs_of(blocks[blocks < self.n // LANES]) * LANES
        if blocks[-1] == self.n // LANES:
            transposed = np.vstack([transposed, [max(self.n - LANES, 0), min(self.n, LANES)]])
        self._runs = transposed, runs_of(np.arange(self.k), information)
        self._slots = self.k + self.n + shards.slots
        self._slots_across = 0
        self._along = self._across = shards.bind(1 + np.arange(self.k), 1 + self.k + parity)

    def __call__(self, messages: Array, basis: Basis | None = None) -> Array:
        return self._encode(messages.reshape(1, len(messages), self.k), len(messages), basis)[0]

    def _encode(self, messages: Array, lines: int, basis: Basis | None) -> Array:
        dtype = self.field.dtype
        count = len(messages)
        words = recycled((count, lines, self.n), dtype)
        most = min(max(CACHE_BYTES // (self._slots * dtype.itemsize) & -LANES, LANES), machine.MOST_LANES)
        pieces = -(-messages.shape[1] // most)
        lanes = whole_vectors(-(-messages.shape[1] // pieces))
        size = self._slots * lanes + self._slots_across * machine.MOST_LANES
        encode = machine.word_encoder(self.field.path)
        programs = _in_basis(self._along, basis), _in_basis(self._across, basis)
        encode(np.ascontiguousarray(messages), words, scratch(size, dtype), lanes, self._runs, *programs)
        return words


class ProductMap(WordMap):
    """For a product code with at least 64 x's. The lanes have the rows of one word, and then its columns.

    `along` and `across` extend a row and a column. Each pair of sizes is the dimension and the length.
    """

    def __init__(self, along: ShardMap, row: tuple[int, int], across: ShardMap, column: tuple[int, int]) -> None:
        super().__init__(along, np.arange(row[0]), np.arange(*row))
        self.known_lines, self.lines = column
        self._across = across.bind(1 + np.arange(column[0]), 1 + np.arange(*column))
        self._slots_across = across.slots

    def __call__(self, messages: Array, basis: Basis | None = None) -> Array:
        boxes = messages.reshape(len(messages), self.known_lines, self.k)
        return self._encode(boxes, self.lines, basis).reshape(len(messages), self.lines * self.n)
