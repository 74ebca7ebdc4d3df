"""The methods on messages and words, given as lists or arrays, or as the bytes of one."""

from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Any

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
from planecode.app.operations.record import Operation
from planecode.app.operations.recover import RECOVER
from planecode.app.readers.erased import read_received
from planecode.app.readers.objects import as_row, is_one, listed, unwrapped

if TYPE_CHECKING:
    from planecode.app.readers.out import Out


class WordMethods(EncoderCore):
    def encode(self, messages: Any, *, out: Any = None) -> Array:
        """The codeword of a message: the values at the points of the polynomial with these coefficients.

        Args:
            messages: k symbols, or r rows of k, as lists or an array. A systematic encoder takes not coefficients, but
                the symbols that the codeword is to have at `information_set()`. Where a symbol is one byte, the k
                bytes of one message will do.
            out: Room for the result: an array of its shape and of `dtype`, or a writable buffer of its size.

        Returns:
            An array of shape (n,), or (r, n). Or else `out`, which is written only if the call succeeds.

        Raises:
            InputError: A message has another length, a symbol is not in the field, or `out` does not fit.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.encode([1, 2]).tolist()  # 1 + 2x at x = 0, …, 5
        [1, 3, 5, 0, 2, 4]
        """
        if (codeword := self._direct_words.encode(messages, out)) is not None:
            return codeword
        rows = listed(self._unless_bytes(messages, self.k, "message", "encode_bytes"))
        if not is_one(rows):
            symbols = read_matrix(self._elements, rows, "messages", self.k)
            room = self._checked_out(out, (len(symbols), self.n), messages)
            if len(symbols) == 1:
                return _into(room, self._encode_one(symbols[0])[None])
            return _into(room, self._typed(self._run_rows(ENCODE, symbols)))
        symbols = read_vector(self._elements, rows, "message", self.k)
        room = self._checked_out(out, (self.n,), messages)
        return _into(room, self._encode_one(symbols))

    def _encode_one(self, symbols: Array) -> Array:
        if (codeword := self._direct_words.encode_read(self._typed(symbols))) is None:
            codeword = self._typed(self._run_rows(ENCODE, symbols[None])[0])
        return codeword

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

    def recover(self, words: Any, erased: Any = None, *, out: Any = None) -> Array:
        """The message of a word with erasures, whenever the other symbols determine it. No errors are corrected.

        Args:
            words: n symbols, or r rows of n. A symbol that is None or masked is erased. Where a symbol is one byte,
                the n bytes of one word will do.
            erased: More erasures, as a list of positions or as booleans. Anything may stand at those positions.
            out: As for `encode`.

        Returns:
            An array of shape (k,), or (r, k). Or else `out`.

        Raises:
            InputError: No message fits a word, or several do. Its `word` is the word's index.
            LimitError: The erasures need a linear system that is past the limit.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.recover([None, None, 5, None, 2, None]).tolist()
        [1, 2]
        """
        if (message := self._direct_words.decode(False, words, erased, out)) is not None:
            return message
        return self._read_back(RECOVER, words, erased, out, None)

    def decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, out: Any = None, progress: Progress | None = None
    ) -> Array:
        """The message of a word with t errors and e erasures, whenever 2t + e is below the designed distance.

        Args:
            words: As for `recover`.
            erased: As for `recover`.
            beyond: Accept a codeword that is further off too, if one is found. It need not be the nearest.
            out: As for `encode`.
            progress: Is told the share done, from 0 to 1.

        Returns:
            An array of shape (k,), or (r, k). Or else `out`.

        Raises:
            DecodingError: No codeword is near enough. Its `word` is the index of the first such word.
            InputError: A word is malformed, or the encoder has no designed distance.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> code.decode([1, 3, 6, None, 2, 4]).tolist()  # the 6 should be 5
        [1, 2]
        """
        if progress is None and (message := self._direct_words.decode(True, words, erased, out)) is not None:
            return message
        return self._read_back(DECODE, words, erased, out, progress, beyond=bool(beyond))

    def try_decode(
        self, words: Any, erased: Any = None, beyond: bool = False, *, progress: Progress | None = None
    ) -> Decoded:
        """As `decode`, with the same arguments but for `out`. It tells where the errors were, and a word may fail.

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

    def _read_back(
        self, operation: Operation, words: Any, erased: Any, out: Any, progress: Progress | None, **options: Any
    ) -> Array:
        """The general way of `recover` and `decode`."""
        received, one = self._received(words, erased)
        room = self._checked_out(out, (self.k,) if one else (len(received), self.k), words)
        if one and progress is None:
            word = self._typed(received.symbols[0])
            if (message := self._direct_words.decode_read(operation is DECODE, word, received.erased[0])) is not None:
                return _into(room, message)
        messages = self._run_rows(operation, received, progress=progress, **options)
        return _into(room, self._typed(messages[0] if one else messages))

    def _received(self, words: Any, erased: Any) -> tuple[GappedWords, bool]:
        """Words with their erasures however they are marked, and whether one word stood alone."""
        streams = "recover_bytes or decode_bytes"
        if isinstance(words, list | tuple) and words and isinstance(words[0], bytes | bytearray):
            raise InputError(f"several words are lists and arrays: give bytes to {streams}")
        words = self._unless_bytes(words, self.n, "word", streams)
        symbols, mask, one = read_received(self._elements, words, erased, self.n)
        return GappedWords(symbols, mask), one

    def _unless_bytes(self, given: Any, length: int, noun: str, streams: str) -> Any:
        """The bytes of one message or word become an array. All else stays as it is."""
        if not isinstance(given, bytes | bytearray | memoryview):
            return given
        if self.symbol_bytes != 1:
            sizes = f"a symbol has {self.symbol_bytes} bytes, so a {noun} is a list or an array"
            raise InputError(f"{sizes}: give bytes to {streams}")
        with memoryview(given) as view:
            if view.itemsize != 1:
                raise InputError(f"{noun} is a memoryview of items of {view.itemsize} bytes, but a symbol has 1")
            if view.nbytes != length:
                sizes = f"{noun} has {view.nbytes} {'byte' if view.nbytes == 1 else 'bytes'}, but must have {length}"
                raise InputError(f"{sizes}: for any number of {noun}s, give bytes to {streams}")
            return np.frombuffer(view.tobytes(), np.uint8)

    def _checked_out(self, out: Any, shape: tuple[int, ...], given: Any) -> "Out | None":
        if out is None:
            return None
        from planecode.app.readers.out import Out

        return Out(out, shape, self.dtype, self.symbol_bytes, given)


def _into(room: "Out | None", symbols: Array) -> Array:
    return symbols if room is None else room.fill(symbols)
