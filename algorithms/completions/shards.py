"""Completions on shards. A *shard* holds the symbols of many words at one position."""

from abc import abstractmethod
from collections.abc import Callable
from functools import cached_property

import numpy as np

from planecode.algorithms.fields.base import Array, Field, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.program import ShardMap, ShardRows, WordMap, runs_of
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.linear.completion import Completion, Offer, Task

_FEWEST_SYMBOLS = 2**13  # in a batch of words. For fewer a program gains too little to be written and compiled.
# A long program's first run finds nothing in the cache, which counts if that run is the only one.
_CACHED_BYTES = 2**21
_COLD_PASSES = 5


class ShardCompletion(Completion):
    """It reads and writes shards where they lie."""

    @abstractmethod
    def write(self, known: ShardRows, target: Shards, rows: Array) -> None:
        """The shard at wanted[j] goes to target[rows[j]]."""

    @abstractmethod
    def differences(self, known: ShardRows, wanted: ShardRows) -> Array:
        """The columns in which the shards at the wanted positions are wrong. Those that are absent do not count."""

    def __call__(self, values: Array) -> Array:
        shards = aligned((len(self.wanted), len(values)), values.dtype)
        self.write(ShardRows(values.T, np.arange(len(self.positions))), shards, np.arange(len(shards)))
        return shards.T


class ByProgram(ShardCompletion):
    """A program of additive FFTs over GF(2^m). For words, it takes 64 at a time as its shards."""

    def __init__(self, program: ShardMap, positions: Array, wanted: Array) -> None:
        self.program = program
        self.positions = positions
        self.wanted = wanted

    def write(self, known: ShardRows, target: Shards, rows: Array) -> None:
        self.program.write(known, target, rows)

    def differences(self, known: ShardRows, wanted: ShardRows) -> Array:
        return self.program.differences(known, wanted)

    def whole_words(self, values: Array, basis: Basis | None = None) -> Array:
        return self._word_map(values, basis)

    @cached_property
    def _word_map(self) -> WordMap:
        return WordMap(self.program, self.positions, self.wanted)


def program_pays(task: Task) -> bool:
    return task.as_shards or task.words * len(task.erased) >= _FEWEST_SYMBOLS


def program_seconds(field: Field, symbols: int, size: int) -> float:
    """For one word of so many symbols, in transforms of this size, with its way into the lanes and out."""
    return 1e-9 * symbols * ((size.bit_length() + 5) / 2 * field.costs.matrix + field.costs.element / 5)


def program_offer(
    field: Field, write: Callable[[], ShardMap], known: Array, task: Task, size: int
) -> Offer[Completion]:
    wanted = task.wanted
    assert wanted is not None
    symbols = len(known) + len(wanted)
    lanes = task.words + -task.words % LANES
    each = (6e-9 * field.costs.call + lanes * program_seconds(field, symbols, size)) / task.words
    seconds = 1e-9 * (300 + symbols / 4) * field.costs.call
    if task.calls == 1 and not task.as_shards and symbols * LANES * field.dtype.itemsize > _CACHED_BYTES:
        seconds += field.costs.seconds(element=_COLD_PASSES * symbols * LANES)
    return Offer(0, seconds, lambda: ByProgram(write(), known, wanted), each, name="program")


def copy_shards(target: Shards, rows: Array, source: Shards, numbers: Array) -> None:
    """target[rows] = source[numbers], run by run, since indexing with a list would make a second copy."""
    if not len(rows):
        return
    if isinstance(source, np.ndarray) and isinstance(target, np.ndarray):
        for row, number, count in runs_of(rows, numbers).tolist():
            target[row : row + count] = source[number : number + count]
    else:
        for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
            target[row][:] = source[number]
