"""Messages from words with erasures. Each is encoded again and compared, so no method's fault can give a wrong one."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from planecode.algorithms.completions.encodings import Encoding, MessagePatch, SystematicEncoding
from planecode.algorithms.completions.planner import Choice, ThroughCoefficients
from planecode.algorithms.completions.shards import ShardCompletion, copy_shards
from planecode.algorithms.errors import NO_CODEWORD, InputError, RecoveryError
from planecode.algorithms.fields.base import Array, LinearMap, Shards
from planecode.algorithms.fields.binary.basis import Basis
from planecode.algorithms.fields.binary.passes import transpose_into, whole_vectors
from planecode.algorithms.fields.binary.program import ShardRows
from planecode.algorithms.fields.limbs import are_elements
from planecode.algorithms.kernels.binary.byte_paths import LANES
from planecode.algorithms.kernels.memory import aligned
from planecode.algorithms.linear.completion import Completion, OnWords, Task
from planecode.algorithms.linear.decoder import alike, is_shared
from planecode.algorithms.linear.elimination import SOLVES_ALLOWED, chunks, dimension_limit
from planecode.algorithms.lines.subspaces import numbered
from planecode.algorithms.progress import Progress, ignore_progress, part_of

_STREAM_SYMBOLS = 2**26  # that a recoverer is taken to be made for
_PIECE_BYTES = 2**20  # of words that are turned into shards together
_FEWEST_TURNED = 2 * LANES  # words, for which that pays


class Recovery:
    """One encoder's. A plain one wants the coefficients, and a systematic one the erased symbols of its message."""

    def __init__(self, encoding: Encoding) -> None:
        self.encoding = encoding
        self.code = encoding.code
        self.completer = encoding.completer

    def recover(self, words: Array, erased: Array | None, progress: Progress = ignore_progress) -> Array:
        """Words that share a pattern share its solve. The fault reported is that of the first pattern with one."""
        if erased is None or is_shared(erased):
            pattern = np.zeros(self.code.length, bool) if erased is None else erased[0]
            choice = self._choice(pattern, len(words))
            if choice:
                self._check_work([choice])
            messages = self._recover_alike(words, pattern, choice, progress)
        else:
            messages = self._recover_groups(words, erased, progress)
        progress(1.0)
        return messages

    def recoverer(self, erased: Array, words: int, unfit: list[Array] | None = None) -> LinearMap:
        """For a stream of batches of so many words, all erased alike.

        With `unfit`, words that no codeword fits raise nothing: their numbers are added to that list.
        """
        if self.code.length - erased.sum() >= self.code.dimension:
            calls = max(1, _STREAM_SYMBOLS // (words * self.code.length))
            recoverer = self._recoverer(erased, words, self._choice(erased, words, calls))
            if recoverer.is_unique:
                recoverer.unfit = unfit
                return recoverer
        raise InputError(self._ambiguity(erased))

    def recover_shards(
        self, survivors: Shards, lost: Array, target: Shards | None, basis: Basis | None = None
    ) -> tuple[Shards, Array] | None:
        """By programs: the message's shards, and the columns that no codeword fits. None if there is no program."""
        encoding = self.encoding
        if not isinstance(encoding, SystematicEncoding) or encoding.on_shards is None:
            return None
        filling = None
        if len(wanted := encoding.positions[lost[encoding.positions]]):
            filling = self.completer.completion(Task(lost, wanted, max(len(survivors[0]), 1), as_shards=True))
            if filling is None:
                return None
        assert isinstance(filling, ShardCompletion | None)
        return _OnShards(encoding, lost, encoding.on_shards, filling, basis).from_survivors(survivors, target)

    def recover_limbs(self, words: Array, erased: Array) -> Array | None:
        """From (r, n, limbs) to (r, k, limbs). None if there is no such way, or a fault, which `recover` then names."""
        encode = self.encoding.limb_map
        known = np.flatnonzero(~erased)
        survivors = words.take(known, axis=1)
        if encode is None or len(known) < self.code.dimension or not are_elements(self.code.field, survivors):
            return None
        messages = self._limb_messages(words, survivors, erased)
        if messages is None or not np.array_equal(encode.on_limbs(messages).take(known, axis=1), survivors):
            return None
        return messages

    def _limb_messages(self, words: Array, survivors: Array, erased: Array) -> Array | None:
        """Unchecked."""
        encoding = self.encoding
        if not isinstance(encoding, SystematicEncoding):
            solve = self.completer.on_limbs(Task(erased, None))
            return None if solve is None else solve.on_limbs(survivors)[:, : self.code.dimension]
        messages = words.take(encoding.positions, axis=1)
        if len(holes := np.flatnonzero(erased[encoding.positions])):
            if (fill := self.completer.on_limbs(Task(erased, encoding.positions[holes]))) is None:
                return None
            messages[:, holes] = fill.on_limbs(survivors)
        return messages

    def _recover_groups(self, words: Array, erased: Array, progress: Progress) -> Array:
        groups = alike(erased)
        choices = []
        for rows in groups:
            choices.append(self._choice(erased[rows[0]], len(rows), row=int(rows[0])))
            if len(choices).bit_count() == 1 or len(choices) == len(groups):  # a flood of patterns is refused early
                self._check_work(choices, len(groups))
        messages = self.code.field.zeros((len(words), self.code.dimension))
        for done, (rows, choice) in enumerate(zip(groups, choices, strict=True)):
            part = part_of(progress, done / len(groups), (done + 1) / len(groups))
            try:
                messages[rows] = self._recover_alike(words[rows], erased[rows[0]], choice, part)
            except RecoveryError as error:
                raise RecoveryError.at(int(rows[error.word]), error.cause) from None
        return messages

    def _recover_alike(self, words: Array, erased: Array, choice: Choice | None, progress: Progress) -> Array:
        recoverer = self._recoverer(erased, len(words), choice, part_of(progress, 0, 0.9))
        if recoverer.is_unique:
            return recoverer(words)
        recoverer(words[:1])  # a word that nothing fits is told so, whatever its erasures
        raise RecoveryError.at(0, self._ambiguity(erased))

    def _choice(self, erased: Array, words: int, calls: int = 1, row: int = 0) -> Choice | None:
        """None where the message can be read off as the word stands."""
        encoding = self.encoding
        if not isinstance(encoding, SystematicEncoding):
            if not erased.any() and encoding.can_read(erased):
                return None
            choice = self.completer.choose(Task(erased.copy(), None, words, calls))
        elif not len(wanted := encoding.positions[erased[encoding.positions]]):
            return None
        elif encoding.is_forced or not len(encoding.parity):
            choice = self.completer.choose(Task(erased.copy(), None, words, calls))
        else:
            task = Task(erased.copy(), wanted, words, calls)
            choice = self.completer.choose(task, encoding.seconds(words), [MessagePatch(encoding)])
        assert choice is not None
        is_too_large = choice.offer.dimension > getattr(self.code.limits, dimension_limit(self.code.field))
        if is_too_large and len(erased) - erased.sum() < self.code.dimension:
            raise RecoveryError.at(row, self._ambiguity(erased) + ", if any fits")
        self.completer.admit(choice.offer)
        return choice

    def _check_work(self, choices: list[Choice | None], patterns: int = 1) -> None:
        limits = self.code.limits
        limit = dimension_limit(self.code.field)
        most = getattr(limits, limit)
        offers = [choice.offer for choice in choices if choice]
        seconds = sum(offer.seconds for offer in offers if not offer.dimension)
        limits.check("max_precompute_seconds", seconds, "the erasure patterns take an estimated {} seconds")
        # Even the least solve has its overhead.
        if sum(max(offer.dimension, most // 10) ** 3 for offer in offers) > SOLVES_ALLOWED * most**3:
            cause = f"{patterns} erasure patterns cost more than {SOLVES_ALLOWED} of the largest dense solves"
            raise limits.exceeded(limit, cause)

    def _recoverer(
        self, erased: Array, words: int, choice: Choice | None, progress: Progress = ignore_progress
    ) -> "_Recoverer":
        encoding = self.encoding
        filling = choice and self.completer.build(choice, progress)
        if isinstance(filling, ThroughCoefficients):
            return _BySolver(encoding, erased, OnWords(filling.solver), filling.is_unique)
        if not isinstance(encoding, SystematicEncoding) or not len(encoding.parity):
            return _ByCompletion(encoding, erased, filling)
        parity = encoding.completion(words)
        if isinstance(parity, ThroughCoefficients) and not erased.any() and self.code.whole_solver:
            return _BySolver(encoding, erased, self.code.whole_solver)
        if (
            words >= _FEWEST_TURNED
            and isinstance(parity, ShardCompletion)
            and isinstance(filling, ShardCompletion | None)
        ):
            return _OnShards(encoding, erased, parity, filling)
        return _ByCompletion(encoding, erased, filling)

    def _ambiguity(self, erased: Array) -> str:
        count = int(erased.sum())
        k = self.code.dimension
        if not count:
            return f"more than one message fits even a whole word: the encoder's rank is below {k}"
        cause = "the erasure leaves" if count == 1 else f"the {count} erasures leave"
        return f"{cause} more than one message: the other {len(erased) - count} symbols do not determine all {k}"


class _Recoverer(ABC):
    """From (r, n) words that share a pattern to (r, k) messages. The elements at erased positions are ignored."""

    encoding: Encoding
    erased: Array
    is_unique = True
    unfit: list[Array] | None = None

    def __call__(self, words: Array) -> Array:
        parts = [self._recover(words[rows], rows.start) for rows in self._runs(words)]
        return parts[0] if len(parts) == 1 else np.concatenate([words[:0, : self.encoding.code.dimension], *parts])

    def _runs(self, words: Array) -> list[slice]:
        return list(chunks(*words.shape))

    @abstractmethod
    def _recover(self, words: Array, first: int) -> Array:
        """`first` words came before these."""

    def _compare(self, codewords: Array, words: Array, first: int) -> None:
        if self.erased.any():
            differences = codewords != words
            differences &= ~self.erased
        else:
            differences = np.not_equal(*_packed(codewords, words))
        if differences.any():
            self._refuse(first + np.flatnonzero(differences.any(axis=1)))

    def _refuse(self, rows: Array) -> None:
        if self.unfit is None:
            raise RecoveryError.at(int(rows[0]), NO_CODEWORD)
        self.unfit.append(rows)


def _packed(a: Array, b: Array) -> tuple[Array, Array]:
    """As 8-byte words where both can be. A flag for each byte can take longer to allocate than a word to encode."""
    can_pack = a.dtype == b.dtype != object and a.flags.c_contiguous and b.flags.c_contiguous and not a[0].nbytes % 8
    return (a.view(np.uint64), b.view(np.uint64)) if can_pack else (a, b)


@dataclass(eq=False)
class _BySolver(_Recoverer):
    encoding: Encoding
    erased: Array
    solve: LinearMap  # from words to coefficients
    is_unique: bool = True

    def _recover(self, words: Array, first: int) -> Array:
        messages, codewords = self.encoding.from_coefficients(self.solve(words))
        self._compare(codewords, words, first)
        return messages


class _ByCompletion(_Recoverer):
    """The message is read off the word. `filling` gives its erased symbols, if a systematic one has any."""

    def __init__(self, encoding: Encoding, erased: Array, filling: Completion | None) -> None:
        self.encoding = encoding
        self.erased = erased
        self.filling = filling
        if filling:
            assert isinstance(encoding, SystematicEncoding)
            self.is_unique = filling.is_unique
            self._holes = np.flatnonzero(erased[encoding.positions])

    def _recover(self, words: Array, first: int) -> Array:
        messages = self.encoding.messages_in(words)
        if self.filling:
            messages[:, self._holes] = self.filling(words.take(self.filling.positions, axis=1))
        self._compare(self.encoding.encode(messages), words, first)
        return messages


@dataclass(eq=False)
class _OnShards(_Recoverer):
    """`filling` gives the lost shards of the message. Its parity is then compared with all that is left."""

    encoding: SystematicEncoding
    erased: Array
    parity: ShardCompletion
    filling: ShardCompletion | None
    basis: Basis | None = None

    def from_survivors(self, survivors: Shards, message: Shards | None) -> tuple[Shards, Array]:
        if message is None:
            message = aligned((len(self.encoding.positions), len(survivors[0])), self.encoding.code.field.dtype)
        return message, self._write(survivors, numbered(np.flatnonzero(~self.erased), len(self.erased)), message)

    def _runs(self, words: Array) -> list[slice]:
        return [slice(0, len(words))]

    def _recover(self, words: Array, first: int) -> Array:
        count, n = words.shape
        k = len(self.encoding.positions)
        piece = max(min(_PIECE_BYTES // (n * words.itemsize) // LANES * LANES, whole_vectors(count)), LANES)
        shards = aligned((n, piece), words.dtype)
        message = aligned((k, piece), words.dtype)
        messages = aligned((count, k), words.dtype)
        numbers = np.where(self.erased, -1, np.arange(n))
        for start in range(0, count, piece):
            width = min(piece, count - start)
            transpose_into(shards, np.ascontiguousarray(words[start : start + width]))
            if len(wrong := self._write(shards[:, :width], numbers, message[:, :width])):
                self._refuse(first + start + wrong)
            transpose_into(messages[start : start + width], message)
        return messages

    def _write(self, shards: Shards, numbers: Array, message: Shards) -> Array:
        """The shard of position i is shards[numbers[i]]. It gives the columns that no codeword fits."""
        positions = self.encoding.positions
        is_missing = self.erased[positions]
        copy_shards(message, np.flatnonzero(~is_missing), shards, numbers[positions[~is_missing]])
        survivors = ShardRows(shards, numbers, self.basis)
        if self.filling:
            self.filling.write(survivors.choose(numbers[self.filling.positions]), message, np.flatnonzero(is_missing))
        known = ShardRows(message, np.arange(len(message)), self.basis)
        return self.parity.differences(known, survivors.choose(numbers[self.encoding.parity]))
