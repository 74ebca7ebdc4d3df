"""Messages from words with errors and erasures. Decoders only guess: each answer is encoded again and compared."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from planecode.algorithms.decoders.base import Code, Decoder, Guesses, Received
from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, LinearMap
from planecode.algorithms.linear.dense import chunks
from planecode.algorithms.progress import Progress, part_of


@dataclass(frozen=True, eq=False)
class Correction:
    """Asks a code's decoders in turn, each about the words that those before it left."""

    code: Code
    decoders: Sequence[Decoder]
    encode_messages: LinearMap  # `code.encode`, unless the encoder is systematic
    information_set: Array | None  # of a systematic encoder
    whole_solver: Callable[[], LinearMap | None]  # from codewords to coefficients

    def radius(self, erasures: Any) -> Any:
        """The most errors t with 2t + e below the designed distance, for one e or an array of them."""
        if self.code.distance is None:
            raise InputError("decoding needs a designed distance, and this encoder's is null: use recover")
        return (self.code.distance - 1 - erasures) // 2

    def seconds(self) -> float:
        """For one word at the full radius, which the first decoder nearly always settles."""
        prices = (decoder.correction_seconds(0, self.radius(0)) for decoder in self.decoders)
        return next(filter(None, prices), 0.0) + 4 * self.code.encode_seconds

    def decode(self, words: Array, erased: Array | None, beyond: bool, progress: Progress) -> Decoded:
        """`erased` has shape (r, n) or (1, n)."""
        (r, n), field = words.shape, self.code.field
        if erased is None:
            erased = np.zeros((1, n), bool)
        elif len(erased) > 1 and (not erased.strides[0] or (erased == erased[0]).all()):
            erased = erased[:1]
        received = Received(words, erased, np.broadcast_to(self.radius(erased.sum(axis=1)), r), beyond)
        result = Decoded(field.zeros((r, self.code.problem.dimension)), np.zeros(r, bool), np.zeros((r, n), bool))
        for rows in chunks(r, n):
            part = Decoded(*(array[rows] for array in result))
            self._decode(received[rows], part, part_of(progress, rows.start / r, rows.stop / r))
        progress(1.0)
        return result

    def _decode(self, received: Received, result: Decoded, progress: Progress) -> None:
        is_open = (received.radii >= 0) | received.beyond
        for correct in (self._as_they_stand, *(decoder.correct for decoder in self.decoders)):
            if not len(rows := np.flatnonzero(is_open)):
                return
            guesses = correct(received if is_open.all() else received[rows], progress)
            if guesses is None or not len(guesses.rows):
                continue
            rows = rows[guesses.rows]
            guessed = received if len(rows) == len(received) else received[rows]
            messages, codewords = self._encoded(guesses)
            errors = codewords != guessed.words
            if guessed.erased.any():
                errors &= ~guessed.erased
            is_near = _row_counts(errors) <= guessed.radii
            # A codeword that is too far stands only until a later decoder finds a near one.
            is_kept = is_near | (received.beyond and correct != self._as_they_stand) & ~result.ok[rows]
            if is_kept.all() and len(rows) == len(received):
                result.messages[:], result.ok[:], result.errors[:] = messages, True, errors
            else:
                kept = rows[is_kept]
                result.messages[kept], result.ok[kept], result.errors[kept] = messages[is_kept], True, errors[is_kept]
            is_open[rows[is_near]] = False

    def _as_they_stand(self, received: Received, progress: Progress) -> Guesses | None:
        """Most words have no error, and cost only their check."""
        if received.erased.all(axis=0).any() or (self.information_set is None and self.whole_solver() is None):
            return None
        return Guesses(np.arange(len(received)), codewords=received.words)

    def _encoded(self, guesses: Guesses) -> tuple[Array, Array]:
        """The messages, and their codewords from the encoder itself."""
        positions = self.information_set
        if guesses.coefficients is not None:
            codewords = self.code.encode(guesses.coefficients)
            return guesses.coefficients if positions is None else codewords.take(positions, axis=1), codewords
        assert guesses.codewords is not None
        if positions is None:
            solve = self.whole_solver()
            assert solve is not None
            messages = solve(guesses.codewords)
        else:
            messages = guesses.codewords.take(positions, axis=1)
        return messages, self.encode_messages(messages)


def _row_counts(flags: Array) -> Array:
    return flags.view(np.uint8).sum(axis=1, dtype=np.int32) if flags.any() else np.zeros(len(flags), np.int32)
