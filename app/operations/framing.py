"""How messages and words lie in a run of bytes. The command, the library and the service all go through here.

    bytes → input filter → batches of whole rows → read → the operation → write → output filter → bytes

A filter sees the whole stream in order, and may keep state, as padding does. `read` and `write` keep none, so batches
may be answered side by side, and in other processes.
"""

import sys
from collections import Counter
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np

from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Elements, symbol_bytes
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
from planecode.app.operations.padding import Buffer, Chain, Filter, Pad, ReversedSymbols, Unpad, within_field
from planecode.app.operations.record import Operation, Option

T = TypeVar("T")


class Framing(NamedTuple):
    """The caller's choices. Each is a keyword of the `…_bytes` methods, a parameter of the streams, and a flag."""

    byteorder: ByteOrder = "little"
    pad: bool = False
    pack: bool = False  # it implies `pad`
    bits: bool = False

    @property
    def is_padded(self) -> bool:
        return self.pad or self.pack


# The streams' parameters for the members of `Framing` after `byteorder`.
FRAMING_OPTIONS = (
    Option("pad", bool, "Binary: the messages are a file of any length, filled up and with a checksum", False),
    Option("pack", bool, "As pad, and each symbol takes ⌊log₂ q⌋ bits, so that any file fits any field", False),
    Option("bits", bool, "Binary, over GF(2^m): a symbol takes m bits, and each row is filled up to bytes", False),
)


class BinaryFormat:
    """The bytes that one operation takes and gives, on one code and in one framing."""

    def __init__(self, operation: Operation, elements: Elements, sizes: Dimensions, framing: Framing) -> None:
        assert operation.rows
        if framing.bits and framing.is_padded:
            raise InputError(f"bits does not combine with {'pack' if framing.pack else 'pad'}: give one of them")
        self.operation = operation
        self.framing = framing
        self._form = operation.rows
        self._elements = elements
        self._symbol_bytes = symbol_bytes(elements.order)
        self._file_bits = elements.order.bit_length() - 1 if framing.pack else 8 * self._symbol_bytes
        self.noun = self._form.noun
        self.width = self._form.width(sizes)
        self.row_bytes = row_bytes(elements.order, self.width, framing.bits)
        self.answer_bytes = row_bytes(elements.order, operation.output.rows.width(sizes), framing.bits)
        self.pads_input = framing.is_padded and isinstance(self._form, Messages)
        self.unpads_output = framing.is_padded and isinstance(operation.output.rows, Messages)

    @property
    def is_plain(self) -> bool:
        """Whether `write` gives little-endian symbols back to back, as a stream with no parameters does."""
        return self.framing.byteorder == "little" and not self.framing.bits

    def input_filter(self) -> Filter:
        if not self.pads_input:
            return Filter()
        return Chain(self._file_order(), Pad(self.row_bytes, self._symbol_bytes, self._file_bits), self._symbol_order())

    def output_filter(self) -> Filter:
        if not self.unpads_output:
            return Filter()
        unpad = Unpad(self.answer_bytes, self._symbol_bytes, self._file_bits)
        return Chain(self._symbol_order(), unpad, self._file_order())

    def input_bytes(self, filtered_bytes: int) -> int:
        """About how much input the filter turns into so many bytes."""
        return -(-filtered_bytes * self._file_bits // (8 * self._symbol_bytes)) if self.pads_input else filtered_bytes

    def read(self, data: Buffer, first: int, erased: Array) -> Any:
        """The operation's input, from whole rows. `first` rows came before, and `erased` is one row's mask.

        If `data` is writable, its erased symbols may be set to zero where they lie, which saves a copy.
        """
        if self.framing.bits:
            symbols = from_bits(self._elements, data, self.width)
        else:
            symbols = self._read_bytes(data, first, erased)
        return self._form.gather(symbols, np.broadcast_to(erased, symbols.shape))

    def _read_bytes(self, data: Buffer, first: int, erased: Array) -> Array:
        byteorder = self.framing.byteorder
        # Without a checksum, a symbol out of range may be the only sign of a wrong field or byte order.
        if self.unpads_output and self.operation.damage:
            data = within_field(data, self._elements.order, self._symbol_bytes, byteorder)
        ignored = np.flatnonzero(erased) if erased.any() else None
        if ignored is not None and not memoryview(data).readonly:
            size = self._symbol_bytes
            np.frombuffer(data, np.uint8).reshape(-1, self.width, size)[:, ignored] = 0
            ignored = None
        try:
            return from_bytes(self._elements, data, self.width, self.noun, first + 1, ignored, byteorder)
        except SymbolError as fault:
            if self.pads_input:
                fault.args = (f"{fault}; pack=true, or --pack, fits any file to this field",)
            raise

    def write(self, answers: Array) -> Buffer:
        if self.framing.bits:
            return to_bits(self._elements, answers)
        return as_buffer(self._elements, answers, self.framing.byteorder)

    def shortcut(self, code: Any, data: Buffer, erased: Array, damage: Counter[str] | None) -> Buffer | None:
        """The answer of a prepared code, if it has a way from bytes to bytes that skips `read` and `write`."""
        stream = self.operation.stream
        assert stream
        if not self.framing.bits:
            return stream.on_bytes(code, data, self.framing.byteorder, erased) if stream.on_bytes else None
        if not stream.on_bits:
            return None
        answers, corrected = stream.on_bits(code, np.frombuffer(data, np.uint8).reshape(-1, self.row_bytes), erased)
        if corrected and damage is not None:
            damage.update(corrected=corrected)
        return None if answers is None else answers.ravel().data

    def _symbol_order(self) -> Filter:
        """Padding works on little-endian symbols."""
        is_reversed = self.framing.byteorder == "big" and self._symbol_bytes > 1
        return ReversedSymbols(self._symbol_bytes) if is_reversed else Filter()

    def _file_order(self) -> Filter:
        """A padded file consists of symbols. A packed one is a run of bits, and has no byte order."""
        return Filter() if self.framing.pack else self._symbol_order()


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


class Answered(NamedTuple, Generic[T]):
    answer: T | None  # for the rows before the fault; None if there are none
    rows: int
    fault: InputError | None


def until_fault(answer: Callable[[int], T], rows: int, first: int = 0) -> Answered[T]:
    """Answer the rows of a batch up to the first that has a fault, since those before it are still owed their answers.

    `answer(count)` answers the first `count` rows. Its errors count rows in the whole input, where `first` came before.
    """
    fault = None
    while rows:
        try:
            return Answered(answer(rows), rows, fault)
        except (WordError, SymbolError) as found:
            fault = found
            sound = found.word - first
            rows = sound if 0 <= sound < rows else 0
    return Answered(None, 0, fault)
