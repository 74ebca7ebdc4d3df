"""The binary formats: symbols back to back, in `symbol_bytes` each or as bits. Nothing here imports Numba."""

from collections.abc import Iterator
from typing import Any, Literal

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Elements, symbol_bytes
from planecode.algorithms.quoting import show

ByteOrder = Literal["little", "big"]
_WINDOW_BITS = 57  # a symbol of so many bits lies within eight bytes, wherever it begins
_MARKS = {"little": "<", "big": ">"}
_HINTS = {
    "little": "; with its bytes reversed it is in range: for big-endian symbols give byteorder=big, or --big-endian",
    "big": "; with its bytes reversed it is in range: for little-endian symbols give no byteorder and no --big-endian",
}


def read_byteorder(value: Any) -> ByteOrder:
    if not isinstance(value, str) or value not in _MARKS:
        raise InputError(f"byteorder is {show(value)}, but must be little or big")
    return "big" if value == "big" else "little"


class SymbolError(InputError):
    """A symbol is out of range. The rows before its `word` are sound."""

    word: int


def from_bytes(
    field: Elements,
    data: bytes | bytearray | memoryview,
    width: int,
    noun: str = "message",
    first: int = 1,
    ignored: Array | None = None,
    byteorder: ByteOrder = "little",
    unsent: int = 0,
) -> Array:
    """Rows of `width` symbols, as a view of `data` where the types agree.

    Errors call row t "`noun` `first` + t", and do not count its `unsent` first positions. The positions `ignored` may
    hold anything, and are read as zeros.
    """
    size = symbol_bytes(field.order)
    if len(data) % (size * width):
        raise InputError(f"{len(data)} bytes are no whole number of {noun}s of {size * width} bytes")
    if size <= 8:
        symbols = np.frombuffer(data, f"{_MARKS[byteorder]}u{size}")
    else:
        chunks = np.frombuffer(data, f"V{size}").tolist()
        symbols = np.array([int.from_bytes(chunk, byteorder) for chunk in chunks], object)
    rows = symbols.reshape(-1, width)
    if ignored is not None:
        rows = rows.copy()
        rows[:, ignored] = 0
    if field.order < 256**size and rows.size and int(rows.max()) >= field.order:
        row, position = divmod(int((rows >= field.order).argmax()), width)
        value = int(rows[row, position])
        position -= unsent
        fits_reversed = int.from_bytes(value.to_bytes(size, "little"), "big") < field.order
        raise SymbolError(
            f"{noun} {first + row} has {show(value)} at position {position}, "
            f"out of range: the elements are 0 to {show(field.order - 1)}{_HINTS[byteorder] if fits_reversed else ''}",
            word=first - 1 + row,
            position=position,
            value=value,
        )
    return rows.astype(field.dtype, copy=False)


def to_bytes(field: Elements, array: Array, byteorder: ByteOrder = "little") -> bytes:
    size = symbol_bytes(field.order)
    if size <= 8:
        return array.astype(f"{_MARKS[byteorder]}u{size}", copy=False).tobytes()
    return b"".join([symbol.to_bytes(size, byteorder) for symbol in array.ravel().tolist()])


def bits_in_symbol(order: int) -> int:
    if order.bit_count() != 1:
        raise InputError(f"bits needs a field of 2^m elements, but this one has {show(order)}: pack fits any field")
    return order.bit_length() - 1


def row_bytes(order: int, width: int, as_bits: bool = False) -> int:
    """The size of a message or a word of so many symbols."""
    return -(-width * bits_in_symbol(order) // 8) if as_bits else width * symbol_bytes(order)


def from_bits(field: Elements, data: bytes | bytearray | memoryview, width: int) -> Array:
    """Whole rows of `width` symbols of m bits, highest first. The bits that fill a row up to bytes are ignored."""
    m = bits_in_symbol(field.order)
    size = symbol_bytes(field.order)
    if m == 8 * size:
        return from_bytes(field, data, width, byteorder="big")
    rows = np.frombuffer(data, np.uint8).reshape(-1, row_bytes(field.order, width, True))
    if m == 1:
        return np.unpackbits(rows, axis=1, count=width).astype(field.dtype, copy=False)
    if m > _WINDOW_BITS:
        bits = np.zeros((len(rows), width, 8 * size), np.uint8)
        bits[..., -m:] = np.unpackbits(rows, axis=1, count=width * m).reshape(len(rows), width, m)
        return from_bytes(field, np.packbits(bits).tobytes(), width, byteorder="big")
    padded = np.zeros((len(rows), rows.shape[1] + 8), np.uint8)
    padded[:, :-8] = rows
    symbols = np.empty((len(rows), width), field.dtype)
    for first, windows, shift in _windows(padded, width, m):
        symbols[:, first::8] = windows >> shift & field.order - 1
    return symbols


def to_bits(field: Elements, symbols: Array) -> bytes:
    """The inverse of `from_bits`."""
    m = bits_in_symbol(field.order)
    size = symbol_bytes(field.order)
    count, width = symbols.shape
    if m == 8 * size:
        return to_bytes(field, symbols, "big")
    if m == 1:
        return np.packbits(symbols.astype(np.uint8, copy=False), axis=1).tobytes()
    if m > _WINDOW_BITS:
        bits = np.unpackbits(np.frombuffer(to_bytes(field, symbols, "big"), np.uint8)).reshape(count, width, 8 * size)
        return np.packbits(bits[..., -m:].reshape(count, width * m), axis=1).tobytes()
    padded = np.zeros((count, row_bytes(field.order, width, True) + 8), np.uint8)
    for first, windows, shift in _windows(padded, width, m):
        windows |= symbols[:, first::8].astype(f"u{windows.itemsize}") << shift
    return padded[:, :-8].tobytes()


def clear_filling(rows: Array, width: int) -> Array:
    """Sets to zero, in place, what follows the `width` packed bits of each row."""
    if width % 8:
        rows[:, -1] &= 0xFF00 >> width % 8 & 0xFF
    return rows


def _windows(padded: Array, width: int, m: int) -> Iterator[tuple[int, Array, int]]:
    """Every eighth symbol of a row stands m bytes further, at the same bit.

    For each of the first eight symbols, this gives a view of the numbers that hold those, and the bits below them.
    """
    size = next(size for size in (2, 4, 8) if m + 7 <= 8 * size)
    for first in range(min(width, 8) if len(padded) else 0):
        byte, bit = divmod(first * m, 8)
        shape = len(padded), len(range(first, width, 8))
        yield first, np.ndarray(shape, f">u{size}", padded, byte, (padded.shape[1], m)), 8 * size - bit - m
