"""Straight-line programs over GF(2^m), for `kernels.binary.machine`. Its data are named by their slots."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.fields.binary.bit_matrices import BitMatrixField
from planecode.algorithms.kernels.binary import machine

ABSENT = -1  # in place of a shard's number: zeros to load, or nothing to store


class Program:
    """Each method appends steps. A target is either the same as a source, or apart from it."""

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
