"""The binary format: symbols back to back, `symbol_bytes` each. Nothing here imports Numba."""

from typing import Any, Literal

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Elements, symbol_bytes
from planecode.algorithms.quoting import show

ByteOrder = Literal["little", "big"]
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
) -> Array:
    """Rows of `width` symbols, as a view of `data` where the types agree.

    Errors call row t "`noun` `first` + t". The positions `ignored` may hold anything, and are read as zeros.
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
