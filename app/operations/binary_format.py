"""How messages and words lie in a run of bytes. The command, the library and the service all go through here.

    bytes → input filter → batches of whole frames → read → the operation → write → output filter → bytes

A *frame* is one row, or several that are interleaved. Rows are numbered through the frames.

A filter sees the whole stream in order, and may keep state, as padding does. `read` and `write` keep none, so batches
may be answered side by side, and in other processes.
"""

import copy
import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, Self, TypeVar

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Alphabet, Elements, symbol_bytes
from planecode.algorithms.notation.symbols import (
    ByteOrder,
    SymbolError,
    from_bits,
    from_bytes,
    row_bytes,
    to_bits,
    to_bytes,
)
from planecode.app.operations.forms import Dimensions, Messages
from planecode.app.operations.framing import Framing
from planecode.app.operations.interleaving import Interleaving
from planecode.app.operations.mending import Findings, Mender, PackedWords
from planecode.app.operations.padding import (
    Buffer,
    Chain,
    EndError,
    Filter,
    Pad,
    ReversedSymbols,
    Unpad,
    strays,
    within_field,
)
from planecode.app.operations.record import Operation

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode

T = TypeVar("T")
_MOST_FRAME_BYTES = 64 << 20  # since a frame is held whole


class Answered(NamedTuple, Generic[T]):
    answer: T | None  # for the rows before the fault; None if there are none
    rows: int
    fault: InputError | None


class BinaryFormat:
    """The bytes that one operation takes and gives, on one code and in one framing."""

    def __init__(self, operation: Operation, elements: Elements, sizes: Dimensions, framing: Framing) -> None:
        assert operation.rows
        self.operation = operation
        self.framing = framing = framing.checked()
        self._form = operation.rows
        self._elements = elements
        self._sizes = sizes
        self._symbol_bytes = symbol_bytes(elements.order)
        self._file_bits = elements.order.bit_length() - 1 if framing.pack else 8 * self._symbol_bytes
        self.depth = framing.interleave
        self._interleaving = Interleaving(self.depth, has_kernels=not isinstance(elements, Alphabet))
        self.noun = self._form.noun
        self.frame_noun = "frame" if self.depth > 1 else self.noun
        self.width = self._form.width(sizes)
        self.answer_width = sizes.length if framing.codewords else operation.output.rows.width(sizes)
        self.frame_bytes = row_bytes(elements.order, self.depth * self.width, framing.bits)
        self.answer_bytes = row_bytes(elements.order, self.depth * self.answer_width, framing.bits)  # of a frame
        self.unsent = 0  # the zeros that stand before a short last row
        self.pads_input = framing.is_padded and isinstance(self._form, Messages)
        self.unpads_output = framing.is_padded and isinstance(operation.output.rows, Messages) and not framing.codewords
        if self.depth > (most := max(_MOST_FRAME_BYTES // (sizes.length * self._symbol_bytes), 1)):
            raise InputError(f"interleave is too large: a frame of this code may have {most:,} words")

    @property
    def is_plain(self) -> bool:
        """Whether `write` gives little-endian symbols back to back, as a stream with no parameters does."""
        return self.framing.byteorder == "little" and not (self.framing.bits or self.depth > 1 or self.unsent)

    @property
    def fits_any_bytes(self) -> bool:
        return self.framing.bits or self._elements.order == 256**self._symbol_bytes

    def mends(self, findings: Findings | None) -> bool:
        """Whether the answer is that of `mend`, since the operation's own would not do."""
        if not (self.operation.stream and self.operation.stream.attempt):
            return False
        is_reported = findings is not None and findings.report is not None
        return self.framing.keep_going or self.framing.codewords or self.unsent > 0 or is_reported

    def require_message_first(self, positions: Array | None) -> None:
        if positions is None or (positions != np.arange(len(positions))).any():
            cause = "is not systematic" if positions is None else "has it at other positions"
            raise InputError(f"short_last needs a code whose message comes first in its words, but this one {cause}")

    def check_size(self, size: int, subject: str = "the input") -> None:
        """Of a whole input, after its filter."""
        if not (rest := size % self.frame_bytes):
            return
        if not self.framing.short_last:
            raise EndError(_not_whole(size, self.frame_bytes, self.frame_noun, subject))
        if rest % self._symbol_bytes:
            raise EndError(_not_whole(size, self._symbol_bytes, "symbol", subject))
        if (count := rest // self._symbol_bytes) <= (parity := self.width - self._sizes.message_length):
            cause = f"the last word has {count} symbols, but even a short one has more than the {parity} of parity"
            raise EndError(f"{subject} is cut short: {cause}", word=size // self.frame_bytes)

    def rows_in(self, data: Buffer) -> int:
        return -(-len(data) // self.frame_bytes) * self.depth

    def input_filter(self) -> Filter:
        if not self.pads_input:
            return Filter()
        pad = Pad(self.frame_bytes, self._symbol_bytes, self._file_bits)
        return Chain(self._file_order(), pad, self._symbol_order())

    def output_filter(self) -> Filter:
        if not self.unpads_output:
            return Filter()
        unpad = Unpad(self.answer_bytes, self._symbol_bytes, self._file_bits, self.framing.keep_going)
        return Chain(self._symbol_order(), unpad, self._file_order())

    def input_bytes(self, filtered_bytes: int) -> int:
        """About how much input the filter turns into so many bytes."""
        return -(-filtered_bytes * self._file_bits // (8 * self._symbol_bytes)) if self.pads_input else filtered_bytes

    def answer(
        self, work: Callable[[Self, Buffer, Array], Buffer], data: Buffer, first: int, erased: Array
    ) -> Answered[Buffer]:
        """A batch up to the frame of its first fault. It is whole frames, or a short last row alone.

        `work` takes the format that fits the batch, some of its frames, and one row's mask of erasures.
        """
        form = self
        if 0 < len(data) < self.frame_bytes:
            form = self._shortened(len(data))
            erased = np.concatenate([np.zeros(form.unsent, bool), erased[: -form.unsent]])
        view = memoryview(data)

        def answer(rows: int) -> Buffer:
            return work(form, view[: rows // self.depth * form.frame_bytes], erased)

        return until_fault(answer, self.rows_in(data), first, self.depth)

    def read(self, data: Buffer, first: int, erased: Array) -> Any:
        """The operation's input, from whole frames. `first` rows came before, and `erased` is one row's mask.

        If `data` is writable, its erased symbols may be set to zero where they lie, which saves a copy.
        """
        symbols = self._received(data) if self.framing.bits else self._read_bytes(data, first, erased)
        return self._form.gather(symbols, np.broadcast_to(erased, symbols.shape))

    def write(self, answers: Array) -> Buffer:
        frames = self._interleaving.frames(answers[:, self.unsent :])
        if self.framing.bits:
            return to_bits(self._elements, frames)
        return as_buffer(self._elements, frames, self.framing.byteorder)

    def mend(self, mender: Mender, data: Buffer, first: int, erased: Array, findings: Findings | None) -> Buffer:
        """The answer, where `mends` says so."""
        assert self.operation.stream
        words = self.read(data, first, erased)
        decoded = self._with_strays(mender.attempt(words), data, erased)
        if self.unsent:
            ok = decoded.ok & ~(decoded.messages[:, : self.unsent] != 0).any(axis=1)
            decoded = Decoded(decoded.messages, ok, decoded.errors[:, self.unsent :] & ok[:, None])
        if not (self.framing.keep_going or decoded.ok.all()):
            raise self.operation.word_error.at(first + int(decoded.ok.argmin()), self.operation.stream.failure)

        def received(rows: Array) -> Array:
            frames, places = np.unique(rows // self.depth, return_inverse=True)
            chosen = np.frombuffer(data, np.uint8).reshape(-1, self.frame_bytes)[frames]
            return self._received(chosen.ravel().data)[places * self.depth + rows % self.depth]

        unerased = None if erased.any() else words.symbols
        answer = self.write(mender.answers(decoded, self.framing.codewords, received, unerased))
        if findings is not None:
            findings.add(decoded, first, self._interleaving.has_kernels)
        return answer

    def shortcut(
        self, code: "PreparedCode", data: Buffer, first: int, erased: Array, findings: Findings | None, beyond: bool
    ) -> Buffer | None:
        """The answer of a prepared code, if it has a way from bytes to bytes that skips `read` and `write`."""
        stream = self.operation.stream
        assert stream
        if self.framing.bits:
            return self._on_bits(code, data, first, erased, findings, beyond)
        if not stream.on_bytes or self.unsent or self.framing.codewords:
            return None
        if self.depth == 1:
            return stream.on_bytes(code, data, self.framing.byteorder, erased)
        if self._symbol_bytes <= 8:  # only symbols past a machine word have such a way
            return None
        if (answer := stream.on_bytes(code, self._in_rows(data), self.framing.byteorder, erased)) is None:
            return None
        return self._interleaving.frames(self._opaque(answer, self.answer_width)).tobytes()

    def _on_bits(
        self, code: "PreparedCode", data: Buffer, first: int, erased: Array, findings: Findings | None, beyond: bool
    ) -> Buffer | None:
        stream = self.operation.stream
        assert stream
        if not (len(data) and stream.on_bits and code.packed):
            return None
        frames = np.frombuffer(data, np.uint8).reshape(-1, self.frame_bytes)
        rows = self._interleaving.packed_rows(frames, self.width)
        if (found := stream.on_bits(code, rows, erased)) is None:
            return None
        answers, counts = found
        if counts is not None:
            if counts.min() < 0 and (beyond or not self.framing.keep_going):
                return None  # the general way looks further, or names the word
            words = PackedWords(code, rows, erased, answers, counts)
            if findings is not None:
                findings.add_packed(words, first)
            answers = words.answers(self.framing.codewords)
        return self._interleaving.packed_frames(answers, self.answer_width).ravel().data

    def _shortened(self, size: int) -> Self:
        """The format of a last row of so many bytes."""
        missing = self.frame_bytes - size
        short = copy.copy(self)
        short.frame_bytes = size
        short.answer_bytes -= missing
        short.unsent = missing // self._symbol_bytes
        return short

    def _opaque(self, data: Buffer, width: int) -> Array:
        """Rows of symbols that are only to be moved."""
        size = self._symbol_bytes
        return np.frombuffer(data, f"u{size}" if size <= 8 else f"V{size}").reshape(-1, width)

    def _in_rows(self, data: Buffer) -> Buffer:
        """Whole rows back to back, from frames or from a short row."""
        if self.unsent:
            return bytes(self.unsent * self._symbol_bytes) + data
        if self.depth == 1 or not len(data):
            return data
        return self._interleaving.rows(self._opaque(data, self.depth * self.width)).view(np.uint8).ravel().data

    def _received(self, data: Buffer) -> Array:
        """The rows as they came, even where a symbol is erased or out of range."""
        if self.framing.bits:
            return self._interleaving.rows(from_bits(self._elements, data, self.depth * self.width))
        anything = Alphabet(256**self._symbol_bytes, 2)
        return from_bytes(anything, self._in_rows(data), self.width, byteorder=self.framing.byteorder)

    @property
    def _bears_strays(self) -> bool:
        """Whether a *stray*, a symbol out of range, is damage.

        It may be the only sign of a wrong field or byte order, so it is refused unless there is a checksum, or nothing
        is to end the stream.
        """
        return self.framing.keep_going or (self.framing.is_padded and self.operation.damage is not None)

    def _with_strays(self, decoded: Decoded, data: Buffer, erased: Array) -> Decoded:
        """A stray was read as 0. It is wrong even where 0 is right."""
        if self.fits_any_bytes or not self._bears_strays:
            return decoded
        found = strays(data, self._elements.order, self._symbol_bytes, self.framing.byteorder)
        if found is None:
            return decoded
        frames = np.pad(found, (self.unsent, 0)).reshape(-1, self.depth * self.width)
        wrong = self._interleaving.rows(frames) & ~erased
        if self.operation.damage:
            return decoded._replace(errors=decoded.errors | wrong & decoded.ok[:, None])
        return decoded._replace(ok=decoded.ok & ~wrong.any(axis=1))

    def _read_bytes(self, data: Buffer, first: int, erased: Array) -> Array:
        framing = self.framing
        rows = self._in_rows(data)
        if self._bears_strays:
            rows = within_field(rows, self._elements.order, self._symbol_bytes, framing.byteorder)
        ignored = np.flatnonzero(erased) if erased.any() else None
        is_needed_again = rows is data and framing.keep_going
        if ignored is not None and not memoryview(rows).readonly and not is_needed_again:
            size = self._symbol_bytes
            np.frombuffer(rows, np.uint8).reshape(-1, self.width, size)[:, ignored] = 0
            ignored = None
        try:
            return from_bytes(
                self._elements, rows, self.width, self.noun, first + 1, ignored, framing.byteorder, self.unsent
            )
        except SymbolError as fault:
            if self.pads_input:
                fault.args = (f"{fault}; pack=true, or --pack, fits any file to this field",)
            raise

    def _symbol_order(self) -> Filter:
        """Padding works on little-endian symbols."""
        is_reversed = self.framing.byteorder == "big" and self._symbol_bytes > 1
        return ReversedSymbols(self._symbol_bytes) if is_reversed else Filter()

    def _file_order(self) -> Filter:
        """A padded file consists of symbols. A packed one is a run of bits, and has no byte order."""
        return Filter() if self.framing.pack else self._symbol_order()


def _not_whole(size: int, unit: int, noun: str, subject: str) -> str:
    return f"{subject} has {size} bytes, which is no whole number of {noun}s of {unit} bytes"


def as_buffer(elements: Elements, symbols: Array, byteorder: ByteOrder = "little") -> Buffer:
    """As `to_bytes`, but without a copy where the array's memory is already in that format."""
    if (
        symbols.size
        and symbols.flags.c_contiguous
        and symbols.dtype.str[1:] == f"u{symbol_bytes(elements.order)}"
        and (byteorder == sys.byteorder or symbols.itemsize == 1)
    ):
        return symbols.data.cast("B")
    return to_bytes(elements, symbols, byteorder)


def until_fault(answer: Callable[[int], T], rows: int, first: int = 0, depth: int = 1) -> Answered[T]:
    """Answer the rows of a batch up to the first that has a fault, since those before it are still owed their answers.

    `answer(count)` answers the first `count` rows. Its errors count rows in the whole input, where `first` came before.
    Only whole frames of `depth` rows are answered.
    """
    fault = None
    while rows:
        try:
            return Answered(answer(rows), rows, fault)
        except (WordError, SymbolError) as found:
            fault = found
            sound = found.word - first
            rows = sound - sound % depth if 0 <= sound < rows else 0
    return Answered(None, 0, fault)
