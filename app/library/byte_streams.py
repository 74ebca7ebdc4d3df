"""The methods on bytes, which take any amount in constant memory."""

from collections.abc import Callable, Iterable, Iterator
from itertools import starmap
from typing import Any, TypeVar

import numpy as np

from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.notation.symbols import ByteOrder, SymbolError, from_bytes, read_byteorder, to_bytes
from planecode.app.library.core import EncoderCore
from planecode.app.operations.decode import DECODE
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.record import Operation
from planecode.app.operations.recover import RECOVER
from planecode.app.readers.byte_batches import ByteSource, batches
from planecode.app.readers.erased import erasure_mask

T = TypeVar("T")


class ByteMethods(EncoderCore):
    def encode_bytes(self, source: ByteSource, *, byteorder: ByteOrder = "little") -> Iterator[bytes]:
        """Encode messages that stand one after another as bytes, `symbol_bytes` to a symbol, in constant memory.

        Args:
            source: Bytes, a binary file, or an iterable of chunks that are cut anywhere.
            byteorder: "little" or "big", for the symbols of both input and output.

        Returns:
            An iterator of chunks, which together are the codewords.

        Raises:
            InputError: The bytes are no whole number of messages, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.encode_bytes(bytes([1, 2]))))
        [1, 3, 5, 0, 2, 4]
        """
        return self._run_bytes(ENCODE, source, None, byteorder)

    def recover_bytes(
        self, source: ByteSource, erased: Any = None, *, byteorder: ByteOrder = "little"
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same positions.

        Args:
            source: Whole words, as `encode_bytes` takes messages.
            erased: A list of positions, or n booleans. Anything may stand at those positions.
            byteorder: "little" or "big".

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            InputError: As for `recover`, or the bytes are no whole number of words.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.recover_bytes(bytes([255, 255, 5, 0, 2, 4]), erased=[0, 1])))
        [1, 2]
        """
        return self._run_bytes(RECOVER, source, erased, byteorder)

    def decode_bytes(
        self, source: ByteSource, erased: Any = None, beyond: bool = False, *, byteorder: ByteOrder = "little"
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words with errors and erasures.

        Args:
            source: As for `recover_bytes`.
            erased: As for `recover_bytes`.
            beyond: As for `decode`.
            byteorder: "little" or "big".

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            DecodingError: No codeword is near enough to a word.
            InputError: The bytes are no whole number of words, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.decode_bytes(bytes([0, 3, 6, 0, 2, 4]))))
        [1, 2]
        """
        return self._run_bytes(DECODE, source, erased, byteorder, beyond=bool(beyond))

    def _run_bytes(
        self, operation: Operation, source: ByteSource, erased: Any, byteorder: ByteOrder, **options: Any
    ) -> Iterator[bytes]:
        form = operation.rows
        assert form
        width, byteorder = form.width(self._sizes), read_byteorder(byteorder)
        (mask,) = erasure_mask(erased, 1, width)
        ignored, row_bytes = np.flatnonzero(mask) if mask.any() else None, width * self.symbol_bytes

        def run(first: int, data: bytes) -> bytes:
            if direct := self._on_bytes(operation, data, byteorder):
                return bytes(direct)
            symbols = from_bytes(self._elements, data, width, form.noun, first + 1, ignored, byteorder)
            rows = form.gather(symbols, np.broadcast_to(mask, symbols.shape))
            return self._answer_bytes(operation, rows, first, byteorder, options)

        def run_until_fault(first: int, data: bytes) -> tuple[bytes, InputError | None]:
            try:
                return run(first, data), None
            except (WordError, SymbolError) as fault:  # the rows before it are still owed their answers
                sound = data[: (fault.word - first) * row_bytes]
                answer, earlier = run_until_fault(first, sound) if 0 < len(sound) < len(data) else (b"", None)
                return answer, earlier or fault

        def answers() -> Iterator[bytes]:
            parts = batches(self._elements, source, row_bytes, self._batch, form.noun)
            for answer, fault in self._map(run_until_fault, parts):
                if answer:
                    yield answer
                if fault:
                    raise fault

        return answers()

    def _on_bytes(self, operation: Operation, data: bytes, byteorder: ByteOrder) -> memoryview | None:
        """The answer, if there is a way to it that reads no symbols into an array of elements."""
        return None

    def _answer_bytes(
        self, operation: Operation, rows: Any, first: int, byteorder: ByteOrder, options: dict[str, Any]
    ) -> bytes:
        return to_bytes(self._elements, self._run_rows(operation, rows, first, **options), byteorder)

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)
