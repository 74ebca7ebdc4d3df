"""How an encoder in this process works on shards: as they lie, and by a direct way from the second call on."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.errors import NO_CODEWORD, RecoveryError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.kernels.memory import recycled
from planecode.app.library.shards import DirectWay, ShardMethods

if TYPE_CHECKING:
    from planecode.algorithms.fields.binary.shard_matrix import ShardMatrix

_MOST_BYTES = 2**24  # that one encoder's direct ways hold
_LEAST_BYTES = 2**13  # Python's own share of one


class DirectWays(dict[Hashable, DirectWay]):
    """When they hold too much, all are dropped. Those in use come back with their next call."""

    held = 0

    def add(self, key: Hashable, matrix: "ShardMatrix") -> None:
        if key in self:
            return
        size = matrix.table.nbytes + _LEAST_BYTES
        if self.held + size > _MOST_BYTES:
            self.clear()
            self.held = 0
        self.held += size
        self[key] = _direct_way(matrix)


def _direct_way(matrix: "ShardMatrix") -> DirectWay:
    run = matrix.run

    def way(shards: Any, out: Any) -> Any:
        if out is None:
            try:
                size = memoryview(shards[matrix.first_given]).nbytes if type(shards) in (list, tuple, np.ndarray) else 0
            except (TypeError, ValueError, IndexError, BufferError):
                return None
            out = recycled((matrix.count, size // matrix.dtype.itemsize), matrix.dtype)
        return None if run(shards, out) else out

    return way


class LocalShardMethods(ShardMethods):
    _code: PreparedCode
    _direct_ways: DirectWays

    def _encode_shards(self, message: Shards, parity_only: bool, target: Shards | None) -> Shards:
        coder = self._code.shards
        self._keep(parity_only, coder.encoding_matrix(parity_only))
        shards = coder.encode(message, parity_only, target)
        return super()._encode_shards(message, parity_only, target) if shards is None else shards

    def _recover_shards(self, survivors: Shards, lost: Array, target: Shards | None) -> Shards:
        coder = self._code.shards
        self._keep(tuple(lost.tolist()), coder.recovering_matrix(lost))
        if (recovered := coder.recover(survivors, lost, target)) is None:
            return super()._recover_shards(survivors, lost, target)
        message, contradicted = recovered
        if len(contradicted):
            raise RecoveryError.at(int(contradicted[0]), NO_CODEWORD)
        return message

    def _rebuild_shards(self, survivors: Shards, lost: Array, wanted: Array, target: Shards | None) -> Shards:
        coder = self._code.shards
        if matrix := coder.rebuilding_matrix(lost, wanted):
            pattern = tuple(lost.tolist())
            self._keep((pattern, tuple(wanted.tolist())), matrix)
            if wanted.tolist() == np.flatnonzero(lost).tolist():
                self._keep((pattern, None), matrix)
        return coder.rebuild(survivors, lost, wanted, target)

    def _update_shards(self, parity: Shards, position: int, old: Array, new: Array, target: Shards | None) -> Shards:
        shards = np.array(parity, order="C") if target is None else target
        self._code.shards.update(shards, position, old, new)
        return shards

    def _recover_where_sound(self, survivors: Shards, lost: Array) -> tuple[Shards, Array]:
        return self._code.shards.recover(survivors, lost) or super()._recover_where_sound(survivors, lost)

    def _keep(self, key: Hashable, matrix: "ShardMatrix | None") -> None:
        if matrix and matrix.dtype == self.dtype:
            self._direct_ways.add(key, matrix)
