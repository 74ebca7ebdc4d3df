"""A systematic encoder on shards, where its family has programs that need no transposition."""

import hashlib
from functools import cached_property

import numpy as np

from planecode.algorithms.codes.family import Family
from planecode.algorithms.decoders.recovery import NO_CODEWORD, solvers
from planecode.algorithms.errors import RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.lanes import aligned_rows
from planecode.algorithms.fields.binary.shard_map import Rows, ShardMap
from planecode.algorithms.fields.binary.word_map import WordMap, runs_of
from planecode.algorithms.systematic.binary.ends import numbered

_FEWEST_WORDS = 16


class SystematicShards:
    """Its methods answer None where the shards must be turned into words. Programs are written on first use."""

    def __init__(self, id: str, family: Family, information: Array, encode: LinearMap) -> None:
        """`encode` is the general way from messages to codewords, against which the program is checked."""
        self.id, self.family, self.information, self._encode = id, family, information, encode
        self.field, self.length = family.field, family.problem.length

    def encode(self, message: Shards, parity_only: bool) -> Array | None:
        if self.parity_map is None:
            return None
        inputs, count = Rows(message, np.arange(len(message))), len(self.parity)
        result = aligned_rows(self.field.dtype, count if parity_only else self.length, inputs.columns)
        self.parity_map.write(inputs, result, np.arange(count) if parity_only else self.parity)
        if not parity_only:
            _copy_rows(result, self.information, message, inputs.numbers)
        return result

    def encode_words(self, messages: Array) -> Array:
        """From (r, k) messages to (r, n) codewords, by the program if they fill enough of its lanes."""
        if len(messages) < _FEWEST_WORDS or self._word_map is None:
            return self._encode(messages)
        return self._word_map(messages)

    def recover(self, survivors: Shards, lost: Array) -> Array | None:
        """From at least k shards. The message is encoded again, and compared with all the parity that is left."""
        missing, numbers = lost[self.information], numbered(np.flatnonzero(~lost), self.length)
        filling = self.filling(lost) if self.parity_map and missing.any() else None
        if self.parity_map is None or (filling is None and missing.any()):
            return None
        message = aligned_rows(self.field.dtype, len(missing), len(survivors[0]))
        _copy_rows(message, np.flatnonzero(~missing), survivors, numbers[self.information[~missing]])
        if filling:
            filling.write(Rows(survivors, numbers[self.used(lost)]), message, np.flatnonzero(missing))
        wrong = self.parity_map.differences(
            Rows(message, np.arange(len(message))), Rows(survivors, numbers[self.parity])
        )
        if len(wrong):
            raise RecoveryError.at(int(wrong[0]), NO_CODEWORD)
        return message

    def used(self, lost: Array) -> Array:
        """What is left of the information set, and the first parity for what is not."""
        kept = self.information[~lost[self.information]]
        return np.union1d(kept, self.parity[~lost[self.parity]][: len(self.information) - len(kept)])

    def filling(self, lost: Array) -> ShardMap | None:
        """From the shards that are `used` to the lost ones of the information set."""
        key = self.id, "shards", hashlib.sha256(np.packbits(lost).tobytes()).digest()
        found: ShardMap | None = solvers.get(key)
        if found is None and (
            found := self.family.shard_map(self.used(lost), self.information[lost[self.information]])
        ):
            solvers.put(key, found, self.family.limits.max_solver_cache_bytes, self)
        return found

    @cached_property
    def parity(self) -> Array:
        return np.flatnonzero(numbered(self.information, self.length) < 0)

    @cached_property
    def parity_map(self) -> ShardMap | None:
        found = self.family.shard_map(self.information, self.parity) if len(self.parity) else None
        if found:
            word = self._encode(self.field.random((1, len(self.information)), np.random.default_rng())).T
            if len(found.differences(Rows(word, self.information), Rows(word, self.parity))):
                raise ArithmeticError("the program for shards does not give the codeword that holds its message")
        return found

    @cached_property
    def _word_map(self) -> WordMap | None:
        return self.parity_map and WordMap(self.parity_map, self.information, self.parity)


def _copy_rows(target: Array, rows: Array, source: Shards, numbers: Array) -> None:
    """Run by run, since indexing with a list would make a second copy."""
    if isinstance(source, np.ndarray):
        for row, number, count in runs_of(rows, numbers).tolist():
            target[row : row + count] = source[number : number + count]
    else:
        for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
            target[row] = source[number]
