"""A systematic encoder whose family has programs for shards. They serve batches of words too."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from planecode.algorithms.codes.family import Family
from planecode.algorithms.decoders.recovery import NO_CODEWORD, solvers
from planecode.algorithms.errors import RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.lanes import aligned_rows, transpose_into
from planecode.algorithms.fields.binary.shard_map import Rows, ShardMap
from planecode.algorithms.fields.binary.word_map import WordMap, runs_of
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.systematic.binary.ends import numbered

_FEWEST_SYMBOLS = 2**14  # in a batch of words. For fewer a program gains too little to be written and compiled.
_PIECE_BYTES = 2**20  # of words that are transposed together for recovery


class SystematicShards:
    """A method answers None where it has no program. Each is written on first use."""

    def __init__(self, id: str, family: Family, information: Array, encode: LinearMap) -> None:
        """`encode` is the general way from messages to codewords, against which the program is checked."""
        self.id = id
        self.family = family
        self.information = information
        self._encode = encode
        self.field = family.field
        self.length = family.problem.length

    def encode(self, message: Shards, parity_only: bool) -> Array | None:
        if self._parity_map is None:
            return None
        inputs = Rows(message, np.arange(len(message)))
        count = len(self._parity)
        result = aligned_rows(self.field.dtype, count if parity_only else self.length, inputs.columns)
        self._parity_map.write(inputs, result, np.arange(count) if parity_only else self._parity)
        if not parity_only:
            _copy_rows(result, self.information, message, inputs.numbers)
        return result

    def encode_words(self, messages: Array) -> Array:
        """From (r, k) messages to (r, n) codewords, by the program if they fill enough of its lanes."""
        if not self._pays(len(messages)) or self._word_map is None:
            return self._encode(messages)
        return self._word_map(messages)

    def word_recovery(self, erased: Array | None, count: int) -> "ShardRecovery | None":
        """For `count` words, if they are many and all are erased alike. `erased` has a row for each, or one for all."""
        # In two variables the general way back from a whole word is made of additive FFTs too, and is nearly as quick.
        if not self._pays(count // (4 if self.family.problem.variables == 1 else 64)):
            return None
        if erased is None:
            return self.recovery(np.zeros(self.length, bool))
        return self.recovery(erased[0]) if is_shared(erased) else None

    def recovery(self, lost: Array) -> "ShardRecovery | None":
        """For shards that are lost where this is true. Its program is kept with the solvers of other patterns."""
        missing = lost[self.information]
        if self._parity_map is None or np.count_nonzero(lost) > len(self._parity):
            return None
        # What is left of the information set, and the first parity for what is not.
        is_used = ~lost
        filling = None
        is_used[self._parity[is_used[self._parity]][np.count_nonzero(missing) :]] = False
        used = np.flatnonzero(is_used)
        if missing.any():
            key = self.id, "shards", hashlib.sha256(np.packbits(is_used).tobytes()).digest()
            filling = solvers.get(key) or self.family.shard_map(used, self.information[missing])
            if filling is None:
                return None
            solvers.put(key, filling, self.family.limits.max_solver_cache_bytes, self)
        return ShardRecovery(lost, self.information, self._parity, self._parity_map, used, filling)

    def _pays(self, count: int) -> bool:
        """A program takes as long for one word as for 64. It spares the solve, which is little work at a low rate."""
        return count >= max(4, 2 * self.length // len(self.information)) and count * self.length >= _FEWEST_SYMBOLS

    @cached_property
    def _parity(self) -> Array:
        return np.flatnonzero(numbered(self.information, self.length) < 0)

    @cached_property
    def _parity_map(self) -> ShardMap | None:
        found = self.family.shard_map(self.information, self._parity) if len(self._parity) else None
        if found:
            word = self._encode(self.field.random((1, len(self.information)), np.random.default_rng())).T
            if len(found.differences(Rows(word, self.information), Rows(word, self._parity))):
                raise ArithmeticError("the program for shards does not give the codeword that holds its message")
        return found

    @cached_property
    def _word_map(self) -> WordMap | None:
        return WordMap(self._parity_map, self.information, self._parity) if self._parity_map else None


@dataclass(frozen=True, eq=False)
class ShardRecovery:
    """For one pattern. Each message is encoded again, and compared with all the parity that is left."""

    lost: Array
    information: Array
    parity: Array
    parity_map: ShardMap
    used: Array
    filling: ShardMap | None  # from the shards that are used to the lost ones of the information set

    def from_survivors(self, survivors: Shards) -> Array:
        message = aligned_rows(self.parity_map.field.dtype, len(self.information), len(survivors[0]))
        self._recover(survivors, numbered(np.flatnonzero(~self.lost), len(self.lost)), message, 0)
        return message

    def __call__(self, words: Array) -> Array:
        """From (r, n) words to (r, k) messages."""
        count, n = words.shape
        k = len(self.information)
        piece = max(min(_PIECE_BYTES // (n * words.itemsize), count + LANES - 1) & -LANES, LANES)
        shards = aligned_rows(words.dtype, n, piece)
        message = aligned_rows(words.dtype, k, piece)
        messages = aligned_rows(words.dtype, count, k)
        numbers = np.where(self.lost, -1, np.arange(n))
        for first in range(0, count, piece):
            width = min(piece, count - first)
            transpose_into(shards, np.ascontiguousarray(words[first : first + width]), n)
            self._recover(shards[:, :width], numbers, message[:, :width], first)
            transpose_into(messages[first : first + width], message, width)
        return messages

    def _recover(self, shards: Shards, numbers: Array, message: Array, first: int) -> None:
        """The shard of position i is shards[numbers[i]]. `first` columns came before these."""
        missing = self.lost[self.information]
        _copy_rows(message, np.flatnonzero(~missing), shards, numbers[self.information[~missing]])
        survivors = Rows(shards, numbers[self.used])
        if self.filling:
            self.filling.write(survivors, message, np.flatnonzero(missing))
        inputs = Rows(message, np.arange(len(message)))
        if len(wrong := self.parity_map.differences(inputs, survivors.choose(numbers[self.parity]))):
            raise RecoveryError.at(first + int(wrong[0]), NO_CODEWORD)


def is_shared(erased: Array) -> bool:
    """Whether all words are erased alike."""
    return not erased.strides[0] or bool((erased == erased[0]).all())


def _copy_rows(target: Array, rows: Array, source: Shards, numbers: Array) -> None:
    """Run by run, since indexing with a list would make a second copy."""
    if isinstance(source, np.ndarray):
        for row, number, count in runs_of(rows, numbers).tolist():
            target[row : row + count] = source[number : number + count]
    else:
        for row, number in zip(rows.tolist(), numbers.tolist(), strict=True):
            target[row] = source[number]
