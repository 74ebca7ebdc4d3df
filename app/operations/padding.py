"""Any file as whole messages, and back at its own length.

After the file come the byte 1, zeros, and the file's CRC-32, so its length needs no header. The CRC is the last 32
symbols, a bit in each, which fits every field. It tells a whole file from one that was cut at the end of a word, or
whose damage happens to consist of codewords, as zeros do.

Each step is a `Filter`, to which bytes are pushed. So the service can feed it from its event loop.
"""

import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array

Buffer = bytes | bytearray | memoryview
_END = b"\x01"  # the one byte besides 0 that every field has
_CHECK_SYMBOLS = 32
_NOT_PADDED = (
    "the messages are no whole padded file: the words are cut short or damaged, "
    "or encode had another encoder or another of --pad and --pack"
)


class EndError(InputError):
    """A fault that only the end of the input shows: it is cut short, or its checksum is wrong."""


class Filter:
    """Turns one run of bytes into another, however it is cut into pieces. This one changes nothing."""

    def feed(self, data: Buffer) -> Buffer:
        """As much of the output as is now known. That is `data` itself, or shares no memory with it."""
        return data

    def end(self) -> bytes:
        """The rest of the output."""
        return b""

    def check(self) -> None:
        """Raises a fault that was put off until all the output had been given."""

    def over(self, chunks: Iterable[Buffer]) -> Iterator[Buffer]:
        yield from map(self.feed, chunks)
        yield self.end()
        self.check()


class Chain(Filter):
    def __init__(self, *steps: Filter) -> None:
        self._steps = steps

    def feed(self, data: Buffer) -> Buffer:
        for step in self._steps:
            data = step.feed(data)
        return data

    def end(self) -> bytes:
        data = b""
        for step in self._steps:
            data = b"".join([step.feed(data), step.end()])
        return data

    def check(self) -> None:
        for step in self._steps:
            step.check()


class _Multiples(Filter):
    """Passes on multiples of `size` bytes, and holds back at least the last `margin`."""

    def __init__(self, size: int, margin: int = 0) -> None:
        self._size = size
        self._margin = margin
        self._held = b""

    def feed(self, data: Buffer) -> Buffer:
        joined = memoryview(b"".join([self._held, data]))
        cut = max(len(joined) - self._margin, 0) // self._size * self._size
        self._held = bytes(joined[cut:])
        return joined[:cut]

    def end(self) -> bytes:
        return self._held


class ReversedSymbols(_Multiples):
    """In the other byte order. What is left after the last whole symbol stays as it is."""

    def feed(self, data: Buffer) -> Buffer:
        return np.frombuffer(super().feed(data), np.uint8).reshape(-1, self._size)[:, ::-1].tobytes()


class Pad(Filter):
    """From a file to messages of little-endian symbols. Each takes `bits` bits of the file, lowest first."""

    def __init__(self, message_bytes: int, symbol_bytes: int, bits: int) -> None:
        self._message_bytes = message_bytes
        self._symbol_bytes = symbol_bytes
        self._bits = bits
        # `bits` bytes make eight symbols.
        self._groups = Filter() if bits == 8 * symbol_bytes else _Multiples(bits)
        self._crc = 0
        self._written = 0

    def feed(self, data: Buffer) -> Buffer:
        self._crc = zlib.crc32(data, self._crc)
        symbols = _regroup(self._groups.feed(data), self._bits, self._bits, 8 * self._symbol_bytes)
        self._written += len(symbols)
        return symbols

    def end(self) -> bytes:
        bits = self._bits
        size = self._symbol_bytes
        last = self._groups.end() + _END
        if bits < 8 * size:
            count = -(-8 * len(last) // bits)
            last = bytes(_regroup(last + bytes(-len(last) % bits), bits, bits, 8 * size))[: count * size]
        check = _check(self._crc, size)
        return last + bytes(-(self._written + len(last) + len(check)) % self._message_bytes) + check


class Unpad(Filter):
    """The inverse of `Pad`. It raises an InputError, at the end or before, unless the input came from that.

    With `keep_going` it gives all that it can, and leaves the fault to `check`.
    """

    def __init__(self, message_bytes: int, symbol_bytes: int, bits: int, keep_going: bool = False) -> None:
        self._keep_going = keep_going
        self._is_whole = True
        self._symbol_bytes = symbol_bytes
        self._bits = bits
        self._group_bytes = 8 * symbol_bytes
        # The end mark stands within this many bytes of the end.
        reach = message_bytes + _CHECK_SYMBOLS * symbol_bytes + 2 * self._group_bytes
        self._groups = _Multiples(self._group_bytes, reach)
        self._crc = 0

    def feed(self, data: Buffer) -> Buffer:
        content = self._content(self._groups.feed(data))
        self._crc = zlib.crc32(content, self._crc)
        return content

    def end(self) -> bytes:
        held = self._groups.end()
        cut = -_CHECK_SYMBOLS * self._symbol_bytes
        symbols = held[:cut]
        check = held[cut:]
        last = bytes(self._content(symbols + bytes(-len(symbols) % self._group_bytes))).rstrip(b"\0")
        content = last.removesuffix(_END)
        self._is_whole = last != content and check == _check(zlib.crc32(content, self._crc), self._symbol_bytes)
        if not (self._is_whole or self._keep_going):
            raise InputError(_NOT_PADDED)
        return content

    def check(self) -> None:
        if not self._is_whole:
            raise EndError(_NOT_PADDED)

    def _content(self, symbols: Buffer) -> Buffer:
        return _regroup(symbols, 8 * self._symbol_bytes, self._bits, self._bits, is_checked=not self._keep_going)


def strays(data: Buffer, order: int, symbol_bytes: int, byteorder: str) -> Array | None:
    """For each symbol, whether damage has put it out of range. None if there is no such symbol."""
    if order == 256**symbol_bytes or not len(data):
        return None
    if symbol_bytes <= 8:
        values = np.frombuffer(data, f"{'>' if byteorder == 'big' else '<'}u{symbol_bytes}")
        return values >= order if int(values.max()) >= order else None
    symbols = np.frombuffer(data, np.uint8).reshape(-1, symbol_bytes)
    # As text with the highest byte first, symbols of any size compare as their values do.
    highest_first = np.ascontiguousarray(symbols if byteorder == "big" else symbols[:, ::-1])
    found: Array = highest_first.view(f"S{symbol_bytes}").ravel() > (order - 1).to_bytes(symbol_bytes, "big")
    return found if found.any() else None


def within_field(data: Buffer, order: int, symbol_bytes: int, byteorder: str) -> Buffer:
    """With 0 for each of the `strays`, which a decoder then takes for an error."""
    if (found := strays(data, order, symbol_bytes, byteorder)) is None:
        return data
    symbols = np.frombuffer(data, np.uint8).reshape(-1, symbol_bytes).copy()
    symbols[np.flatnonzero(found)] = 0
    return symbols.ravel().data


def _check(crc: int, symbol_bytes: int) -> bytes:
    return b"".join((crc >> bit & 1).to_bytes(symbol_bytes, "little") for bit in range(_CHECK_SYMBOLS))


def _regroup(data: Buffer, stride: int, bits: int, new_stride: int, is_checked: bool = False) -> Buffer:
    """The low `bits` of every `stride` bits, set `new_stride` bits apart. If it `is_checked`, the rest must be 0."""
    if stride == new_stride:
        return data
    if bits % 8 == 0:  # whole bytes move, which is many times faster
        return _resized(
            np.frombuffer(data, np.uint8).reshape(-1, stride // 8), bits // 8, new_stride // 8, is_checked
        ).tobytes()
    groups = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little").reshape(-1, stride)
    return np.packbits(_resized(groups, bits, new_stride, is_checked), bitorder="little").tobytes()


def _resized(rows: Array, kept: int, width: int, is_checked: bool) -> Array:
    """The first `kept` entries of each row, and then zeros up to `width`."""
    if is_checked and rows[:, kept:].any():
        raise InputError(_NOT_PADDED)
    resized = np.zeros((len(rows), width), np.uint8)
    resized[:, :kept] = rows[:, :kept]
    return resized
