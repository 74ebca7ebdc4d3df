"""The methods on bytes, which take any amount in constant memory."""

from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator, MutableMapping
from itertools import starmap
from typing import IO, Any

import numpy as np

from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.symbols import ByteOrder
from planecode.algorithms.quoting import show
from planecode.app.library.byte_sources import ByteSource, batches
from planecode.app.library.core import EncoderCore, T
from planecode.app.operations.binary_format import Answered, BinaryFormat
from planecode.app.operations.decode import DECODE
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.framing import Framing
from planecode.app.operations.mending import Findings, Mender
from planecode.app.operations.padding import Buffer, EndError
from planecode.app.operations.record import Operation
from planecode.app.operations.recover import RECOVER
from planecode.app.operations.report import failure_line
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
        interleave: int = 1,
        short_last: bool = False,
    ) -> Iterator[bytes]:
        """Encode messages that stand one after another as bytes, `symbol_bytes` to a symbol, in constant memory.

        Args:
            source: Bytes, a binary file, or an iterable of chunks that are cut anywhere.
            byteorder: "little" or "big", for the symbols of both input and output.
            pad: Take a file of any length: fill the last message, and add a checksum. Give the same to decode it.
            pack: As `pad`, and each symbol takes only ⌊log₂ q⌋ bits of the file, so that any file fits any field.
            bits: Over GF(2^m), a symbol takes m bits, highest first. Each message and each word is filled up to whole
                bytes, with bits that are ignored on input and zero on output.
            interleave: I messages, and I words, come as one frame, in which symbol i of number j stands at i·I + j.
                With `bits`, it is a frame that is filled up to bytes.
            short_last: The last message may be shorter. It is encoded as if zeros stood before it, which are not sent.
                The code's message must come first in its words.

        Returns:
            An iterator of chunks, which together are the codewords.

        Raises:
            InputError: The bytes are no whole number of messages, or a symbol is not in the field.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.encode_bytes(bytes([1, 2]))))
        [1, 3, 5, 0, 2, 4]
        """
        is_plain = not (pad or pack or short_last) and interleave == 1 and byteorder == "little"
        if bits and is_plain and (word := self._direct_words.encode_bits(source)):
            return iter((word,))
        return self._run_bytes(ENCODE, source, None, Framing(byteorder, pad, pack, bits, interleave, short_last))

    def recover_bytes(
        self,
        source: ByteSource,
        erased: Any = None,
        *,
        byteorder: ByteOrder = "little",
        pad: bool = False,
        pack: bool = False,
        bits: bool = False,
        interleave: int = 1,
        short_last: bool = False,
        keep_going: bool = False,
        codewords: bool = False,
        counts: MutableMapping[str, int] | None = None,
        report: IO[Any] | None = None,
    ) -> Iterator[bytes]:
        """The inverse of `encode_bytes`, for words that are all erased at the same positions.

        Args:
            source: Whole words, as `encode_bytes` takes messages.
            erased: A list of positions, or n booleans. Anything may stand at those positions.
            byteorder: "little" or "big".
            pad: As it was given to `encode_bytes`. Only the iterator's end shows that the checksum is right.
            pack: Likewise.
            bits: As for `encode_bytes`.
            interleave: Likewise.
            short_last: Likewise. Positions in a short word count from its first symbol that was sent.
            keep_going: A word that fails raises nothing. Its place gets the symbols received at the information set,
                or zeros if the code is not systematic. Only `counts` and `report` then tell of it. A symbol that is not
                in the field counts as a wrong one.
            codewords: Give the mended words, and not their messages. A word that fails is given as received.
            counts: A dictionary, to whose "messages", "corrected" symbols and "failed" words those of this call are
                added as it goes.
            report: An open file. It gets a line of JSON for each word that was not clean, with its number "word", from
                0 and through the frames, and its "error_positions", which are null if it failed.

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            InputError: As for `recover`, or the bytes are no whole number of words, or the checksum is wrong.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.recover_bytes(bytes([255, 255, 5, 0, 2, 4]), erased=[0, 1])))
        [1, 2]
        """
        framing = Framing(byteorder, pad, pack, bits, interleave, short_last, keep_going, codewords)
        return self._run_bytes(RECOVER, source, erased, framing, counts, report)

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
        interleave: int = 1,
        short_last: bool = False,
        keep_going: bool = False,
        codewords: bool = False,
        counts: MutableMapping[str, int] | None = None,
        report: IO[Any] | None = None,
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
            interleave: Likewise.
            short_last: As for `recover_bytes`. A correction among the zeros that were not sent is a failure.
            keep_going: As for `recover_bytes`.
            codewords: Likewise.
            counts: Likewise.
            report: Likewise.

        Returns:
            An iterator of chunks, which together are the messages.

        Raises:
            DecodingError: No codeword is near enough to a word.
            InputError: The bytes are no whole number of words, a symbol is not in the field, or the checksum is wrong.

        >>> code = Encoder("reed-solomon", field=7, length=6, dimension=2)
        >>> list(b"".join(code.decode_bytes(bytes([0, 3, 6, 0, 2, 4]))))
        [1, 2]
        """
        is_plain = not (pad or pack or short_last or codewords) and interleave == 1 and byteorder == "little"
        if (
            bits
            and is_plain
            and erased is counts is report is None
            and (message := self._direct_words.decode_bits(source))
        ):
            return iter((message,))
        framing = Framing(byteorder, pad, pack, bits, interleave, short_last, keep_going, codewords)
        return self._run_bytes(DECODE, source, erased, framing, counts, report, beyond=bool(beyond))

    def _run_bytes(
        self,
        operation: Operation,
        source: ByteSource,
        erased: Any,
        framing: Framing,
        counts: MutableMapping[str, int] | None = None,
        report: IO[Any] | None = None,
        **options: Any,
    ) -> Iterator[bytes]:
        form = self._format(operation, framing)
        (mask,) = erasure_mask(erased, 1, form.width)
        if form.framing.short_last:
            form.require_message_first(self._message_positions())
        if report is not None and not hasattr(report, "write"):
            raise InputError(f"report is {show(report)}, but must be a file that is open for writing")

        def answer_batch(first: int, data: memoryview) -> tuple[Answered[Buffer], Findings | None]:
            findings = None if counts is report is None else Findings(report is not None)

            def work(form: BinaryFormat, frames: Buffer, erased: Array) -> Buffer:
                return self._answer_bytes(form, frames, first, erased, findings, options)

            return form.answer(work, data, first, mask), findings

        put_off: list[EndError] = []  # until all that came before it has been given

        def parts() -> Iterator[tuple[int, memoryview]]:
            frames = max(self._batch_rows(form) // form.depth, 1)
            try:
                yield from batches(self._elements, source, form, frames, self._under_way, bool(mask.any()))
            except EndError as fault:
                if not form.framing.keep_going:
                    raise
                put_off.append(fault)

        def answers() -> Iterator[Buffer]:
            is_empty = True
            for (answer, rows, fault), findings in self._map(answer_batch, parts()):
                is_empty = False
                if findings is not None:
                    _pass_on(findings, rows, fault, counts, report)
                if answer:
                    yield answer
                if fault:
                    raise fault
                del answer  # so that the next batch can have its memory
            if is_empty and operation.require:  # a code that cannot do this says so all the same
                self._run_rows(operation, form.read(b"", 0, mask), **options)

        def chunks() -> Iterator[bytes]:
            yield from _in_chunks(form.output_filter().over(answers()))
            if put_off:
                raise put_off[0]

        return chunks()

    def _format(self, operation: Operation, framing: Framing) -> BinaryFormat:
        return BinaryFormat(operation, self._elements, self._sizes, framing)

    def _batch_rows(self, form: BinaryFormat) -> int:
        return self._batch

    def _answer_bytes(
        self,
        form: BinaryFormat,
        data: Buffer,
        first: int,
        erased: Array,
        findings: Findings | None,
        options: dict[str, Any],
    ) -> Buffer:
        """The answer to whole frames, before which came `first` rows."""
        if form.mends(findings):
            return form.mend(self._mender(form.operation, options), data, first, erased, findings)
        rows = form.read(data, first, erased)
        damage = findings.damage if findings else None
        return form.write(self._run_rows(form.operation, rows, first, damage=damage, **options))

    @abstractmethod
    def _mender(self, operation: Operation, options: dict[str, Any]) -> Mender: ...

    def _recover_each(self, words: GappedWords) -> tuple[Array, Array]:
        """The messages and which words have one, whatever their erasures. Each word that fails costs a few calls."""
        messages = np.zeros((len(words), self.k), words.symbols.dtype)
        ok = np.ones(len(words), bool)
        pending = [(0, len(words))]
        while pending:
            start, stop = pending.pop()
            try:
                messages[start:stop] = self._run_rows(RECOVER, words[start:stop])
            except WordError as fault:
                failed = start + fault.word
                ok[failed] = False
                middle = (failed + 1 + stop) // 2
                pending += [(a, b) for a, b in [(start, failed), (failed + 1, middle), (middle, stop)] if a < b]
        return messages, ok

    def _message_positions(self) -> Array | None:
        """Where a word holds its message, if the code is systematic."""
        from planecode.app.operations.tables import INFORMATION_SET

        return self._run(INFORMATION_SET) if self._description["systematic"] else None

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        return starmap(work, parts)


def _pass_on(
    findings: Findings,
    rows: int,
    fault: InputError | None,
    counts: MutableMapping[str, int] | None,
    report: IO[Any] | None,
) -> None:
    """Tell the caller of a batch, of which so many rows were answered before the fault."""
    if counts is not None:
        findings.damage.update(messages=rows, corrected=0, failed=int(isinstance(fault, WordError)))
        for name, count in findings.damage.items():
            counts[name] = counts.get(name, 0) + count
    if report is not None:
        lines = b"".join(findings.report or ())
        if isinstance(fault, WordError):
            lines += failure_line(fault.word)
        report.write(lines.decode() if hasattr(report, "encoding") else lines)


def _in_chunks(answers: Iterable[Buffer]) -> Iterator[bytes]:
    for answer in answers:
        step = len(answer) if isinstance(answer, bytes) else _CHUNK_BYTES
        for start in range(0, len(answer), max(step, 1)):
            yield bytes(answer[start : start + step])
        del answer
