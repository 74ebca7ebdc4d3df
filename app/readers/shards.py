"""Shards as storage systems hold them: shard i has symbol i of each of w words."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import Elements, read_integer, read_vector, size, symbol_bytes
from planecode.algorithms.notation.foreign import require_array_field
from planecode.algorithms.notation.symbols import SymbolError, from_bytes
from planecode.algorithms.quoting import show
from planecode.app.readers.objects import listed

_JOINED_BYTES = 2048  # shorter shards are copied together in less time than it takes to wrap each in an array
_PLAIN_ARRAYS = (np.ndarray, np.memmap)


def read_shards(
    field: Elements, shards: Any, count: int, may_be_lost: bool = False, name: str = "shards"
) -> tuple[Shards, Array]:
    """The shards that are there, and a boolean for each of all `count`: whether it is lost.

    Long shards that already have the field's type are not copied.
    """
    if (found := size(shards, name, "buffers or arrays")) != count:
        hint = ", with None for each lost one" if may_be_lost else ""
        raise InputError(f"{name} has {found} {'entry' if found == 1 else 'entries'}, but must have {count}{hint}")
    if _is_sound(field, shards, 2):
        return np.asarray(shards), np.zeros(count, bool)
    present = [shard for shard in shards if shard is not None]
    lost = np.array([shard is None for shard in shards]) if len(present) < count else np.zeros(count, bool)
    if len(present) < count and not may_be_lost:
        raise InputError(f"shards[{lost.argmax()}] is None, but encoding takes every shard of the message")
    if (plain := _plain_bytes(field, present)) is not None:
        return plain, lost
    positions = np.flatnonzero(~lost).tolist()
    rows = [read_shard(field, shards[position], f"{name}[{position}]", position) for position in positions]
    for position, row in zip(positions, rows, strict=True):
        if len(row) != len(rows[0]):
            first = f"{name}[{positions[0]}] has {len(rows[0])}"
            raise InputError(f"{name}[{position}] has {len(row)} symbols, but {first}: all must be equally long")
    return rows, lost


def read_positions_in_order(value: Any, name: str, length: int) -> Array:
    """Any iterable of positions. They may repeat."""
    value = listed(value)
    if (
        isinstance(value, str | bytes | bytearray | Mapping)
        or not isinstance(value, Iterable)
        or not getattr(value, "ndim", 1)
    ):
        raise InputError(f"{name} is {show(value)}, but must be a list of positions")
    return np.array([read_position(item, f"{name}[{t}]", length) for t, item in enumerate(value)], np.int64)


def read_position(value: Any, name: str, length: int) -> int:
    position = value if type(value) is int else read_integer(value, name)
    if not 0 <= position < length:
        raise InputError(f"{name} is {show(position)}, but the positions are 0 to {length - 1}", value=position)
    return position


def read_lost(value: Any, name: str, length: int) -> Array:
    """A boolean for each position, from positions or from such booleans."""
    value = listed(value)
    is_row = isinstance(value, list | tuple | np.ndarray) and getattr(value, "ndim", 1) == 1
    if is_row and len(value) == length and all(isinstance(item, bool | np.bool_) for item in value):
        return np.array(value, bool)
    lost = np.zeros(length, bool)
    lost[read_positions_in_order(value, name, length)] = True
    return lost


def read_shard(field: Elements, shard: Any, name: str, position: int) -> Array:
    if _is_sound(field, shard, 1):
        return shard
    if not isinstance(shard, np.ndarray | list | tuple | range):
        try:
            view = memoryview(shard)
        except TypeError:
            raise InputError(f"{name} is {show(shard)}, but must be a buffer or a list of elements") from None
        require_array_field(field, view, name)
        if view.format in ("B", "c"):
            return _read_buffer(field, view if view.c_contiguous else memoryview(bytes(view)), name, position)
        shard = np.asarray(view)
    try:
        return read_vector(field, shard, name)
    except InputError as fault:
        fault.word = fault.position  # symbol i of a shard belongs to word i
        fault.position = position
        raise


def _is_sound(field: Elements, array: Any, dimensions: int) -> bool:
    """Whether it can be used as it is."""
    if type(array) not in _PLAIN_ARRAYS or array.ndim != dimensions or array.dtype != field.dtype:
        return False
    return array.dtype.kind == "u" and (256**array.itemsize == field.order or int(array.max(initial=0)) < field.order)


def _plain_bytes(field: Elements, shards: list[Any]) -> Shards | None:
    """The usual input, with the least work for each shard. None for any other, and for any fault."""
    width = symbol_bytes(field.order)
    if (
        field.dtype.kind != "u"
        or field.dtype.itemsize != width
        or not shards
        or not set(map(type, shards)) <= {bytes, bytearray}
    ):
        return None
    length, *others = set(map(len, shards))
    dtype = np.dtype(f"<u{width}")
    if others or length % width:
        return None
    if length > _JOINED_BYTES:
        return [np.frombuffer(shard, dtype) for shard in shards] if field.order == 256**width else None
    symbols = np.frombuffer(b"".join(shards), dtype).reshape(len(shards), length // width)
    return symbols if _is_sound(field, symbols, 2) else None


def _read_buffer(field: Elements, view: memoryview, name: str, position: int) -> Array:
    width = symbol_bytes(field.order)
    if view.nbytes % width:
        raise InputError(f"{name} has {view.nbytes} bytes, which are no whole number of symbols of {width} bytes")
    if field.order == 256**width and width <= 8:
        return np.frombuffer(view, f"<u{width}").astype(field.dtype, copy=False)
    try:
        return from_bytes(field, view.cast("B") if view.nbytes else b"", 1)[:, 0]
    except SymbolError as fault:
        raise InputError(
            f"{name}[{fault.word}] is {show(fault.value)}, out of range: the elements are 0 to {show(field.order - 1)}",
            word=fault.word,
            position=position,
            value=fault.value,
        ) from None
