"""A finished program, as a linear map from some shards to others."""

from copy import copy

import numpy as np

from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.binary.lanes import arena, row_addresses
from planecode.algorithms.fields.binary.program import ABSENT, Program
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.binary.machine import AHEAD, address_of, machine

_SLOT_BYTES = 512  # enough to pay for a step's twiddles, and for a visit to a shard's page
_WORK_BYTES = 2**23


class ShardRows:
    """Some of these shards, of which a negative number names none. They are kept alive, and are read by address."""

    def __init__(self, shards: Shards, numbers: Array) -> None:
        self.columns = len(shards[0])
        self.numbers = numbers
        if isinstance(shards, np.ndarray):
            self.shards: Shards = shards if shards.strides[1] == shards.itemsize else np.ascontiguousarray(shards)
            self._every = row_addresses(self.shards)
        else:
            self.shards = list(map(np.ascontiguousarray, shards))
            self._every = np.fromiter(map(address_of, self.shards), np.int64, len(shards))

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
        return ShardRows(shards, self.numbers)


class ShardMap:
    """Its inputs and outputs are what the program calls shards. Threads may share it."""

    def __init__(self, program: Program) -> None:
        self.field = program.field
        self.slots = program.slots
        constants = np.concatenate(program.constants).astype(np.uint16)
        self._tables = np.array(program.steps, np.int32), constants, self.field.matrices
        self._loaded, self._stored = (np.array(used + [ABSENT] * AHEAD) for used in (program.loaded, program.stored))
        self._lanes = max(min(_SLOT_BYTES, _WORK_BYTES // self.slots) // self.field.dtype.itemsize & -LANES, LANES)

    def write(self, inputs: ShardRows, target: Array, rows: Array) -> None:
        """Output j goes to target[rows[j]], which is no input. The target's rows are contiguous."""
        if inputs.columns >= LANES:
            self._run(inputs, ShardRows(target, rows), self.field.zeros(0))
        else:
            wide = self.field.zeros((len(rows), LANES))
            self.write(inputs.widened(), wide, np.arange(len(rows)))
            target[rows] = wide[:, : inputs.columns]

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
        program = self.bind(inputs.addresses(), outputs.addresses())
        work = arena(self.slots * self._lanes * dtype.itemsize).view(dtype)
        machine(self.field.path)(work, inputs.columns, self._lanes, 0, 1, differences, program)
