"""The methods on messages and words, given as lists or arrays."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import (
    read_integer,
    read_matrix,
    read_vector,
)
from planecode.algorithms.progress import Progress
from planecode.app.library.core import EncoderCore
from planecode.app.operations.decode import DECODE
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.list_decode import LIST_DECODE
from planecode.app.operations.recover import RECOVER
from planecode.app.readers.erased import read_received
from planecode.app.readers.objects import as_row, is_one, listed, unwrapped


class WordMethods(EncoderCore):
    def encode(self, messages: Any) -> Array:
        """The codeword of a message: the values at the points of the polynomial with these coefficients.

        Args:
            messages: k symbols, or r rows of k, as lists or an array. A systematic encoder takes not coefficients, but
                the symbols that the codeword is to have at `information_set()`.

        Returns:
            An array of shape (n,), or (r, n).

        Raises:
            InputError: A message has another length, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.encode([1, 2]).tolist()  # 1 + 2x at x = 0, …, 5
        [1, 3, 5, 0, 2, 4]
        """
        if isinstance(messages, bytes | bytearray | memoryview):
            raise InputError("encode takes lists and arrays: give bytes to encode_bytes")
        if is_one(messages := listed(messages)):
            return self._typed(
                self._run_rows(ENCODE, read_vector(self._elements, messages, "message", self.k)[None])[0]
            )
        return self._typed(self._run_rows(ENCODE, read_matrix(self._elements, messages, "messages", self.k)))

    def encode_stream(self, messages: Iterable[Any], batch: int | None = None) -> Iterator[Array]:
        """Encode messages as they come, in constant memory.

        Args:
            messages: Any iterable of messages, even an endless one.
            batch: How many are read ahead. By default about 4 MiB of codewords; 1 answers each at once.

        Yields:
            The codeword of each, in order.

        Raises:
            InputError: As for `encode`. Its `word` is the message's index.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> [word.tolist() for word in code.encode_stream([c, 0] for c in (3, 4))]
        [[3, 3, 3, 3, 3, 3], [4, 4, 4, 4, 4, 4]]
        """
        for codewords in self._encode_batches(messages, self._stream_batch(batch)):
            yield from codewords

    def recover(self, words: Any, erased: Any = None) -> Array:
        """The message of a word with erasures, whenever the other symbols determine it. No errors are corrected.

        Args:
            words: n symbols, or r rows of n. A symbol that is None or masked is erased.
            erased: More erasures, as a list of positions or as booleans. Anything may stand at those positions.

        Returns:
            An array of shape (k,), or (r, k).

        Raises:
            InputError: No message fits a word, or several do. Its `word` is the word's index.
            LimitError: The erasures need a linear system that is past the limit.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.recover([None, None, 5, None, 2, None]).tolist()
        [1, 2]
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(RECOVER, received)
        return self._typed(messages[0] if one else messages)

    def decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Array:
        """The message of a word with t errors and e erasures, whenever 2t + e is below the designed distance.

        Args:
            words: As for `recover`.
            erased: As for `recover`.
            beyond: Accept a codeword that is further off too, if one is found. It need not be the nearest.
            progress: Is told the share done, from 0 to 1.

        Returns:
            An array of shape (k,), or (r, k).

        Raises:
            DecodingError: No codeword is near enough. Its `word` is the index of the first such word.
            InputError: A word is malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.decode([1, 3, 6, None, 2, 4]).tolist()  # the 6 should be 5
        [1, 2]
        """
        received, one = self._received(words, erased)
        messages = self._run_rows(DECODE, received, progress=progress, beyond=bool(beyond))
        return self._typed(messages[0] if one else messages)

    def try_decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Decoded:
        """As `decode`, with the same arguments, but it tells where the errors were, and a word may fail.

        Returns:
            A `Decoded`, of `messages`, `ok` for each word, and `errors` for each position.

        Raises:
            InputError: A word is malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> messages, ok, errors = code.try_decode([[1, 3, 6, 0, 2, 4], [None] * 6])
        >>> ok.tolist(), errors[0].nonzero()[0].tolist()
        ([True, False], [2])
        """
        received, one = self._received(words, erased)
        (messages, ok), (errors, _) = self._run(DECODE, received, progress=progress, beyond=bool(beyond))
        parts = self._typed(messages), ok, errors
        return Decoded(*(part[0] if one else part for part in parts))

    def list_decode(self, word: Any, radius: int, erased: Any = None, *, progress: Progress | None = None) -> Array:
        """Every message whose codeword is near a word, on a Reed–Solomon code or a curve's.

        Args:
            word: n symbols, with None for an erased one.
            radius: In how many of the other positions a codeword may differ. It may be past half the distance.
            erased: As for `recover`.
            progress: Is told the share done, from 0 to 1.

        Returns:
            An array with a row for each message, nearest first. It may have none.

        Raises:
            InputError: The code has no list decoder, or the radius is not below the Johnson radius.
            LimitError: The radius would take too long. Both errors name the largest that would do.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.list_decode([1, 1, 1, 4, 4, 4], radius=3).tolist()
        [[1, 0], [4, 0]]
        """
        received, one = self._received(word, erased)
        if not one:
            raise InputError(f"list_decode takes one word, a list of {self.n} symbols")
        (messages,) = self._run(LIST_DECODE, received, progress=progress, radius=read_integer(radius, "radius"))
        return self._typed(messages)

    def _stream_batch(self, batch: int | None) -> int:
        if batch is not None and batch < 1:
            raise InputError(f"batch is {batch}, but must be at least 1")
        return batch or self._batch

    def _encode_batches(self, messages: Iterable[Any], batch: int) -> Iterator[Array]:
        # Each message is copied before the next is asked for, since a generator may fill one buffer again and again.
        copies = (self._message(index, message).copy() for index, message in enumerate(unwrapped(messages)))
        while rows := list(islice(copies, batch)):
            yield self._typed(self._run_rows(ENCODE, np.stack(rows)))

    def _message(self, index: int, message: Any) -> Array:
        try:
            return read_vector(self._elements, as_row(message), f"messages[{index}]", self.k)
        except InputError as fault:
            fault.word = index
            raise

    def _received(self, words: Any, erased: Any) -> tuple[GappedWords, bool]:
        """Words with their erasures however they are marked, and whether one word stood alone."""
        first = words[0] if isinstance(words, list | tuple) and words else words
        if isinstance(first, bytes | bytearray):
            raise InputError("words are lists and arrays: give bytes to recover_bytes or decode_bytes")
        symbols, mask, one = read_received(self._elements, words, erased, self.n)
        return GappedWords(symbols, mask), one
