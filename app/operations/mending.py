"""More than the messages of `recover` and `decode`: the mended words, stand-ins for those that fail, and the damage."""

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.symbols import clear_filling
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.record import Operation
from planecode.app.operations.report import report_lines

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode


class Mender(NamedTuple):
    """What mending asks of a code, which may be here or on a service."""

    attempt: Callable[[GappedWords], Decoded]  # as `Stream.attempt`
    encode: Callable[[Array], Array]
    message_positions: Callable[[], Array | None]  # None unless the code is systematic

    @classmethod
    def of(cls, code: "PreparedCode", operation: Operation, options: dict[str, Any]) -> "Mender":
        assert operation.stream and operation.stream.attempt
        attempt = operation.stream.attempt
        return cls(lambda words: attempt(code, words, **options), code.encode, lambda: message_positions(code))

    def answers(
        self, decoded: Decoded, codewords: bool, received: Callable[[Array], Array], unerased: Array | None = None
    ) -> Array:
        """The messages or the words, with stand-ins for those that failed. `received` gives words by their numbers.

        `unerased` is all the words, if nothing is erased. Those that are clean then need no encoding.
        """
        answers = self._codewords(decoded, unerased) if codewords else decoded.messages
        if len(failed := np.flatnonzero(~decoded.ok)):
            answers[failed] = stand_ins(received(failed), codewords, self.message_positions)
        return answers

    def _codewords(self, decoded: Decoded, unerased: Array | None) -> Array:
        if unerased is None or 4 * (count := _count(decoded.errors)) > len(unerased):
            return self.encode(decoded.messages)
        if not count:
            return unerased if decoded.ok.all() else unerased.copy()
        words = unerased.copy()
        mended = np.unique(np.flatnonzero(decoded.errors) // decoded.errors.shape[1])
        words[mended] = self.encode(decoded.messages[mended])
        return words


def message_positions(code: "PreparedCode") -> Array | None:
    return code.information_set() if code.registration.systematic else None


def stand_ins(received: Array, codewords: bool, message_positions: Callable[[], Array | None]) -> Array | int:
    """What is given in the places of words that failed."""
    if codewords:
        return received
    positions = message_positions()
    return 0 if positions is None else received[:, positions]


class PackedWords(NamedTuple):
    """Binary words and their decoding, as rows of packed bits. Only those that were not clean are ever unpacked."""

    code: "PreparedCode"
    received: Array
    erased: Array  # a boolean for each position
    messages: Array
    counts: Array  # of each word's errors, or -1 if it failed

    def answers(self, codewords: bool) -> Array:
        """As `Mender.answers`. It may write to `messages`."""
        answers = self._mended() if codewords else self.messages
        if len(failed := np.flatnonzero(self.counts < 0)):
            received = np.unpackbits(self.received[failed], axis=1, count=self.code.length)
            given = stand_ins(received, codewords, lambda: message_positions(self.code))
            answers[failed] = given if isinstance(given, int) else np.packbits(given, axis=1)
        return answers

    def report(self, first: int) -> bytes:
        if not len(listed := np.flatnonzero(self.counts)):
            return b""
        ok = self.counts[listed] > 0
        flips = self._codewords(listed)
        flips ^= self.received[listed]
        flips &= np.packbits(~self.erased)
        flips[~ok] = 0
        return report_lines(first + listed, ok, flips, int(self.counts[listed][ok].sum()), has_kernels=True)

    def _mended(self) -> Array:
        if self.erased.any() or 4 * len(mended := np.flatnonzero(self.counts > 0)) > len(self.counts):
            return self._codewords(slice(None))
        words = clear_filling(self.received.copy(), self.code.length)
        if len(mended):
            words[mended] = self._codewords(mended)
        return words

    def _codewords(self, rows: Array | slice) -> Array:
        assert self.code.packed
        return self.code.packed.encode(self.messages[rows])


class Findings:
    """What a batch was found to hold. Only a batch that is answered whole adds to it."""

    def __init__(self, is_reported: bool = False) -> None:
        self.damage: Counter[str] = Counter()
        self.report: list[bytes] | None = [] if is_reported else None

    def add(self, decoded: Decoded, first: int, has_kernels: bool = False) -> None:
        """`first` words came before these."""
        _, ok, errors = decoded
        corrected = _count(errors)
        failed = len(ok) - int(np.count_nonzero(ok))
        self.damage.update(corrected=corrected, failed=failed)
        if self.report is not None and (corrected or failed):
            numbers = np.arange(first, first + len(ok))
            self.report.append(report_lines(numbers, ok, np.packbits(errors, axis=1), corrected, has_kernels))

    def add_packed(self, words: PackedWords, first: int) -> None:
        failed = int(np.count_nonzero(words.counts < 0))
        self.damage.update(corrected=int(words.counts.sum()) + failed, failed=failed)
        if self.report is not None:
            self.report.append(words.report(first))


def no_errors(words: GappedWords) -> Array:
    """The `errors` of words that are only recovered. They take no memory."""
    return np.broadcast_to(False, words.symbols.shape)


def _count(errors: Array) -> int:
    """At once for those of `no_errors`."""
    return int(np.count_nonzero(errors)) if any(errors.strides) else 0
