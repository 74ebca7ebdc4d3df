"""The methods on bytes, which take any amount in constant memory."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from itertools import starmap
from typing import Any

from planecode.algorithms.errors import WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.symbols import ByteOrder, read_byteorder
from planecode.app.library.byte_sources import ByteSource, batches
from planecode.app.library.core import EncoderCore, T
from planecode.app.operations.decode import DECODE
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.framing import Answered, BinaryFormat, Framing, until_fault
from planecode.app.operations.padding import Buffer
from planecode.app.operations.record import Operation
from planecode.app.operations.recover import RECOVER
from planecode.app.readers.erased import erasure_mask

_CHUNK_BYTES = 256 << 10  # an answer is copied out in chunks this small, whose memory the allocator uses again


class ByteMethods(EncoderCore):
    _under_way = 1  # the batches that `_map` works on at once

    def encode_bytes(
        self,
        source: ByteSource,
        *,
        byteorder: ByteOrder = "little",
        pad: bool = False,
        pack: bool = False,
        bits: bool = False,
    ) -> Iterator[bytes]:
        """Encode messages that stand one after another as bytes, `symbol_bytes` to a symbol, in constant memory.

        Args:
            source: Bytes, a binary file, or an iterable of chunks that are cut anywhere.
            byteorder: "little" or "big", for the symbols of both input and output.
            pad: Take a file of any length: fill the last message, and add a checksum. Give the same to decode it.
            pack: As `pad`, and each symbol takes only ⌊log₂ q⌋ bits of the file, so that any file fits any field.
            bits: Over GF(2^m), a symbol takes m bits, highest first. Each message and each word is filled up to whole
                bytes, with bits that are ignored on input and zero on output.

        Returns:
            An iterator of chunks, which together are the codewords.

        Raises:
            InputError: The bytes are no whole number of messages, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.encode_bytes(bytes([1, 2]))))
        [1, 3, 5, 0, 2, 4]
        """
        if bits and not (pad or pack) and byteorder == "little" and (word := self._direct_words.encode_bits(source)):
            return iter((word,))
        return self._run_bytes(ENCODE, source, None, Framing(byteorder, pad, pack, bits))

    def recover_bytes(
        self,
        source: ByteSource,
        erased: Any = None,
        *,
        byteorder: ByteOrder = "little",
        pad: bool = False,
        pack: bool = False,
        bits: bool = False,
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same positions.

        Args:
            source: Whole words, as `encode_bytes` takes messages.
            erased: A list of positions, or n booleans. Anything may stand at those positions.
            byteorder: "little" or "big".
            pad: As it was given to `encode_bytes`. Only the iterator's end shows that the checksum is right.
            pack: Likewise.
            bits: As for `encode_bytes`.

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            InputError: As for `recover`, or the bytes are no whole number of words, or the checksum is wrong.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.recover_bytes(bytes([255, 255, 5, 0, 2, 4]), erased=[0, 1])))
        [1, 2]
        """
        return self._run_bytes(RECOVER, source, erased, Framing(byteorder, pad, pack, bits))

    def decode_bytes(
        self,
        source: ByteSource,
        erased: Any = None,
        beyond: bool = False,
        *,
        byteorder: ByteOrder = "little",
        pad: bool = False,
        pack: bool = False,
        bits: bool = False,
        counts: MutableMapping[str, int] | None = None,
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words with errors and erasures.

        Args:
            source: As for `recover_bytes`.
            erased: As for `recover_bytes`.
            beyond: As for `decode`.
            byteorder: "little" or "big".
            pad: As for `recover_bytes`. A symbol that is not in the field then counts as an error.
            pack: Likewise.
            bits: As for `encode_bytes`.
            counts: A dictionary, to whose "messages", "corrected" symbols and "failed" words those of this call are
                added as it goes.

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            DecodingError: No codeword is near enough to a word.
            InputError: The bytes are no whole number of words, a symbol is not in the field, or the checksum is wrong.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.decode_bytes(bytes([0, 3, 6, 0, 2, 4]))))
        [1, 2]
        """
        is_plain = erased is None and counts is None and not (pad or pack) and byteorder == "little"
        if bits and is_plain and (message := self._direct_words.decode_bits(source)):
            return iter((message,))
        return self._run_bytes(DECODE, source, erased, Framing(byteorder, pad, pack, bits), counts, beyond=bool(beyond))

    def _run_bytes(
        self,
        operation: Operation,
        source: ByteSource,
        erased: Any,
        framing: Framing,
        counts: MutableMapping[str, int] | None = None,
        **options: Any,
    ) -> Iterator[bytes]:
        framing = framing._replace(byteorder=read_byteorder(framing.byteorder))
        form = BinaryFormat(operation, self._elements, self._sizes, framing)
        (mask,) = erasure_mask(erased, 1, form.width)

        def answer_batch(first: int, data: memoryview) -> tuple[Answered[Buffer], Counter[str] | None]:
            damage = None if counts is None else Counter[str]()

            def answer(rows: int) -> Buffer:
                return self._answer_bytes(form, data[: rows * form.row_bytes], first, mask, damage, options)

            return until_fault(answer, len(data) // form.row_bytes, first), damage

        def answers() -> Iterator[Buffer]:
            parts = batches(self._elements, source, form, self._batch_rows(form), self._under_way, bool(mask.any()))
            is_empty = True
            for (answer, rows, fault), damage in self._map(answer_batch, parts):
                is_empty = False
                if counts is not None and damage is not None:
                    damage.update(messages=rows, corrected=0, failed=int(isinstance(fault, WordError)))
                    for name, count in damage.items():
                        counts[name] = counts.get(name, 0) + count
                if answer:
                    yield answer
                if fault:
                    raise fault
                del answer  # so that the next batch can have its memory
            if is_empty and operation.require:  # a code that cannot do this says so all the same
                self._run_rows(operation, form.read(b"", 0, mask), **options)

        return _in_chunks(form.output_filter().over(answers()))

    def _batch_rows(self, form: BinaryFormat) -> int:
        return self._batch

    def _answer_bytes(
        self,
        form: BinaryFormat,
        data: Buffer,
        first: int,
        erased: Array,
        damage: Counter[str] | None,
        options: dict[str, Any],
    ) -> Buffer:
        """The answer to whole rows, of which `first` came before."""
        rows = form.read(data, first, erased)
        return form.write(self._run_rows(form.operation, rows, first, damage=damage, **options))

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)


def _in_chunks(answers: Iterable[Buffer]) -> Iterator[bytes]:
    for answer in answers:
        step = len(answer) if isinstance(answer, bytes) else _CHUNK_BYTES
        for start in range(0, len(answer), max(step, 1)):
            yield bytes(answer[start : start + step])
        del answer
