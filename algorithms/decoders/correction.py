"""Messages from words with errors and erasures. Decoders only guess: each answer is encoded again and compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from planecode.algorithms.completions.encodings import Encoding
from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.kernels.counting import row_counts
from planecode.algorithms.kernels.memory import recycled
from planecode.algorithms.linear.code import LinearCode
from planecode.algorithms.linear.decoder import Decoder, Guesses, Received, alike, is_shared
from planecode.algorithms.linear.elimination import chunks
from planecode.algorithms.progress import Progress, part_of, rising

_CACHED_SYMBOLS = 2**20
_FEWEST_WORDS = 1024
_SAMPLE = 64  # words


@dataclass(frozen=True, eq=False)
class Correction:
    """Asks a code's decoders in turn, each about the words that those before it left.

    They reach half the designed distance. Where the true one is known and greater, a decoder without structure is last.
    """

    encoding: Encoding
    decoders: Sequence[Decoder]

    @property
    def code(self) -> LinearCode:
        return self.encoding.code

    def radius(self, erasures: Any) -> Any:
        """The most errors t with 2t + e below the distance, for one e or an array of them."""
        code = self.code
        if (distance := code.best_distance) is None:
            way_on = 'register it with "exact_distance": true, or use recover'
            raise InputError(f"decoding needs a designed distance, and this encoder's is null: {way_on}")
        if code.known_rank != code.dimension:
            rank = f"the encoder's rank is {code.known_rank}, below message_length {code.dimension}"
            raise InputError(f"decoding has no single answer: {rank}, so more than one message fits each codeword")
        return (distance - 1 - erasures) // 2

    def seconds(self) -> float:
        """For one word at the full radius, which the first decoder nearly always settles."""
        radius = self.radius(0)
        if self._unstructured and radius > self._designed_radius(0):
            return self._unstructured.correction_seconds(0, radius) + 4 * self.code.encode_seconds
        prices = (decoder.correction_seconds(0, radius) for decoder in self.decoders)
        return next(filter(None, prices), 0.0) + 4 * self.code.encode_seconds

    def decode(self, words: Array, erased: Array | None, beyond: bool, progress: Progress) -> Decoded:
        """`erased` has shape (r, n) or (1, n)."""
        if erased is None:
            erased = np.zeros((1, words.shape[1]), bool)
        elif len(erased) > 1 and is_shared(erased):
            erased = erased[:1]
        radii = np.broadcast_to(self.radius(row_counts(erased)), len(words))
        return self._in_runs(Received(words, erased, radii, beyond), progress)

    def fill(self, words: Array, erased: Array, progress: Progress) -> Decoded | None:
        """Words without errors whose patterns are too many to solve one by one, if the first decoder takes those."""
        if self.code.distance is None or not any(decoder.takes_any_patterns for decoder in self.decoders[:1]):
            return None
        if len(alike(erased)) <= max(len(words) // _SAMPLE, 2):
            return None
        return self._in_runs(Received(words, erased, np.minimum(self.radius(row_counts(erased)), 0)), progress)

    def _in_runs(self, received: Received, progress: Progress) -> Decoded:
        r, n = received.words.shape
        field = self.code.field
        result = Decoded(field.zeros((r, self.code.dimension)), np.zeros(r, bool), np.zeros((r, n), bool))
        for rows in _runs(r, n):
            part = Decoded(*(array[rows] for array in result))
            self._decode(received[rows], part, rising(part_of(progress, rows.start / r, rows.stop / r)))
        progress(1.0)
        return result

    def _decode(self, received: Received, result: Decoded, progress: Progress) -> None:
        is_open = (received.radii >= 0) | received.beyond
        if self._may_be_right(received):
            is_open[self._keep(received, _as_they_stand(received), result, False)] = False
        for decoder, asked, is_asked in self._turns(received):
            if not len(rows := np.flatnonzero(is_open & is_asked)):
                continue
            guesses = decoder.correct(asked if len(rows) == len(asked) else asked[rows], progress)
            if guesses is not None and len(guesses.rows):
                guesses = guesses._replace(rows=rows[guesses.rows])
                is_open[self._keep(received, guesses, result, received.beyond)] = False

    @cached_property
    def _unstructured(self) -> Decoder | None:
        if self.code.best_distance == self.code.distance:
            return None
        from planecode.algorithms.distance.of_code import UnstructuredDecoder

        return UnstructuredDecoder(self.code)

    def _designed_radius(self, erasures: Any) -> Any:
        return ((self.code.distance or 0) - 1 - erasures) // 2

    def _turns(self, received: Received) -> list[tuple[Decoder, Received, Array | bool]]:
        """Each decoder, the words with the radii that it reaches, and those of them that it may be asked about."""
        if self._unstructured is None:
            return [(decoder, received, True) for decoder in self.decoders]
        designed = replace(
            received, radii=np.minimum(received.radii, self._designed_radius(row_counts(received.erased)))
        )
        is_reached = (designed.radii >= 0) | received.beyond
        is_past = (received.radii > designed.radii) & (received.radii >= 0)
        return [
            *((decoder, designed, is_reached) for decoder in self.decoders),
            (self._unstructured, received, is_past),
        ]

    def _may_be_right(self, received: Received) -> bool:
        """Most words have no error, and cost only their check. Where a sample all have some, that try is spared."""
        if not self.encoding.can_read(np.asarray(received.erased.all(axis=0))):
            return False
        if len(received) < 16 * _SAMPLE:
            return True
        sample = received[np.arange(_SAMPLE) * len(received) // _SAMPLE]
        return bool((self._compared(sample, _as_they_stand(sample))[2] <= sample.radii).any())

    def _keep(self, received: Received, guesses: Guesses, result: Decoded, beyond: bool) -> Array:
        """Writes the guesses that pass into the result, and gives the rows that are settled."""
        rows = guesses.rows
        guessed = received if len(rows) == len(received) else received[rows]
        messages, errors, counts = self._compared(guessed, guesses)
        is_near = counts <= guessed.radii
        # A codeword that is too far stands only until a later decoder finds a near one.
        is_kept = is_near | ~result.ok[rows] if beyond else is_near
        kept, sources = (slice(None),) * 2 if is_kept.all() and guessed is received else (rows[is_kept], is_kept)
        if counts[sources].any() or result.ok[kept].any():  # else its zeros are right, and their pages stay unused
            result.errors[kept] = errors[sources]
        result.messages[kept] = messages[sources]
        result.ok[kept] = True
        return rows[is_near]

    def _compared(self, received: Received, guesses: Guesses) -> tuple[Array, Array, Array]:
        """The messages, where their codewords differ from the words, and how often."""
        messages, codewords = self._encoded(guesses)
        errors = np.not_equal(codewords, received.words, out=recycled(codewords.shape, bool))
        if received.erased.any():
            errors &= ~received.erased
        return messages, errors, row_counts(errors)

    def _encoded(self, guesses: Guesses) -> tuple[Array, Array]:
        """The messages, and their codewords from the encoder itself."""
        if guesses.coefficients is not None:
            return self.encoding.from_coefficients(guesses.coefficients)
        assert guesses.codewords is not None
        messages = self.encoding.messages_in(guesses.codewords)
        return messages, self.encoding.encode(messages)


def _runs(count: int, length: int) -> Iterator[slice]:
    """Short words go in runs that the cache holds."""
    size = _CACHED_SYMBOLS // length // _SAMPLE * _SAMPLE
    if size < _FEWEST_WORDS:
        return chunks(count, length)
    return (slice(start, min(count, start + size)) for start in range(0, count, size))


def _as_they_stand(received: Received) -> Guesses:
    return Guesses(np.arange(len(received)), codewords=received.words)
