"""All work on shards as they lie. It chooses between a matrix and the planner's completions, and keeps what it builds.

A matrix serves a small code, or the repair of a few shards.
"""

from collections.abc import Callable, Hashable
from typing import TypeVar

import numpy as np

from planecode.algorithms.completions.combinations import is_small
from planecode.algorithms.completions.encodings import SystematicEncoding
from planecode.algorithms.completions.planner import solvers
from planecode.algorithms.completions.recovery import Recovery
from planecode.algorithms.completions.shard_matrices import ShardMatrices, multiply
from planecode.algorithms.completions.shard_repair import Repair, Repairer
from planecode.algorithms.completions.shards import copy_shards
from planecode.algorithms.errors import UNDETERMINED_SHARDS, InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.field import BinaryField
from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix
from planecode.algorithms.linear.elimination import chunks

T = TypeVar("T")


class ShardCoder:
    """One encoder's. Threads may share it.

    `survivors` are the shards at which `lost` is false. A `target` has contiguous rows of the field's type and overlaps
    no shard. A method fills and gives it, or gives a new array, or None where the shards must be turned into words.
    Shards are in the `basis`. A matrix or a program has that folded into its tables.
    """

    def __init__(self, recovery: Recovery, basis: Basis | None = None) -> None:
        self.basis = basis
        self.recovery = recovery
        self.encoding = recovery.encoding
        self.code = recovery.code
        self.field = self.code.field
        self._token = object()  # in the cache's keys
        self._matrices = ShardMatrices(self.encoding, basis)
        self._repairer = Repairer(self._matrices)
        is_forced = isinstance(self.encoding, SystematicEncoding) and self.encoding.is_forced
        self._has_matrices = isinstance(self.field, BinaryField) and is_small(self.code) and not is_forced

    def encode(self, message: Shards, parity_only: bool, target: Shards | None = None) -> Shards | None:
        """From k shards to all n, or to the parity."""
        matrix = self.encoding_matrix(parity_only)
        if matrix and len(message[0]) <= matrix.widest:
            return multiply(matrix, message, np.zeros(len(message), bool), target)[0]
        return self.encoding.encode_shards(message, parity_only, target, self.basis)

    def recover(self, survivors: Shards, lost: Array, target: Shards | None = None) -> tuple[Shards, Array] | None:
        """The k shards of the message, and the columns in which the survivors contradict each other."""
        matrix = self.recovering_matrix(lost)
        if matrix and len(survivors[0]) <= matrix.widest:
            return multiply(matrix, survivors, lost, target)
        return self.recovery.recover_shards(survivors, lost, target, self.basis)

    def needed(self, lost: Array, wanted: Array) -> Array | None:
        """The positions that `rebuild` reads. None if the survivors do not determine the wanted shards."""
        if lost.all() and len(wanted):
            return None
        if self._repairer.is_mds and lost[wanted].any() and not is_small(self.code):
            sources = self._repairer.first_survivors(lost)
        else:
            repair = self._repair(lost, wanted)
            sources = repair.sources if repair else None
        if sources is None:
            return None
        needed = np.union1d(sources, wanted[~lost[wanted]])
        # Where every codeword is zero, one shard must still tell the length.
        return needed if len(needed) or not len(wanted) else np.flatnonzero(~lost)[:1]

    def rebuild(self, survivors: Shards, lost: Array, wanted: Array, target: Shards | None = None) -> Shards:
        """The shards at `wanted`, in that order."""
        if (repair := self._repair(lost, wanted)) is None:
            raise InputError(UNDETERMINED_SHARDS)
        return self._repairer.run(repair, survivors, lost, wanted, target)

    def update(self, parity: Shards, position: int, old: Array, new: Array) -> None:
        """In place, on a systematic encoder. The parity is a `target`."""
        factors, matrix = self._kept(("update", position), lambda: self._matrices.for_update(position))
        if matrix:
            matrix.apply([np.ascontiguousarray(old), np.ascontiguousarray(new)], parity)
            return
        change = self._matrices.read(self.field.sub(new, old))
        for part in chunks(len(factors), max(len(change), 1)):
            sums = self.field.add(
                np.asarray(parity[part]), self._matrices.written(self.field.mul(factors[part, None], change))
            )
            copy_shards(parity, np.arange(part.start, part.stop), sums, np.arange(len(sums)))

    def encoding_matrix(self, parity_only: bool) -> ShardMatrix | None:
        if not self._has_matrices:
            return None
        return self._kept(("encode", parity_only), lambda: self._matrices.for_encoding(parity_only))

    def recovering_matrix(self, lost: Array) -> ShardMatrix | None:
        if not self._has_matrices:
            return None
        return self._kept(("recover", lost.tobytes()), lambda: self._matrices.for_recovery(lost))

    def rebuilding_matrix(self, lost: Array, wanted: Array) -> ShardMatrix | None:
        repair = self._repair(lost, wanted) if self._has_matrices else None
        return repair.matrix if repair else None

    def _repair(self, lost: Array, wanted: Array) -> Repair | None:
        return self._kept(("rebuild", lost.tobytes(), wanted.tobytes()), lambda: self._repairer.plan(lost, wanted))

    def _kept(self, name: Hashable, build: Callable[[], T]) -> T:
        key = self._token, name
        if (entry := solvers.get(key)) is None:
            entry = (build(),)
            solvers.put(key, entry, self.code.limits.max_solver_cache_bytes, self)
        return entry[0]
