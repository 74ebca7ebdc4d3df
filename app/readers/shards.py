"""Shards as storage systems hold them: shard i has symbol i of each of w words."""

from functools import partial
from typing import Any

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.notation.elements import Elements, read_vector, size, symbol_bytes
from planecode.algorithms.notation.foreign import require_array_field
from planecode.algorithms.notation.symbols import SymbolError, from_bytes
from planecode.algorithms.quoting import show

_JOINED_BYTES = 2048  # shorter shards are copied together in less time than it takes to wrap each in an array
_PLAIN_ARRAYS = (np.ndarray, np.memmap)


def read_shards(field: Elements, shards: Any, count: int, may_be_lost: bool = False) -> tuple[Shards, Array]:
    """The shards that are there, and a boolean for each of all `count`: whether it is lost.

    Long shards that already have the field's type are not copied.
    """
    if (found := size(shards, "shards", "buffers or arrays")) != count:
        hint = ", with None for each lost one" if may_be_lost else ""
        raise InputError(f"shards has {found} {'entry' if found == 1 else 'entries'}, but must have {count}{hint}")
    if _is_sound(field, shards, 2):
        return np.asarray(shards), np.zeros(count, bool)
    present = [shard for shard in shards if shard is not None]
    lost = np.array([shard is None for shard in shards]) if len(present) < count else np.zeros(count, bool)
    if len(present) < count and not may_be_lost:
        raise InputError(f"shards[{lost.argmax()}] is None, but encoding takes every shard of the message")
    if (plain := _plain_bytes(field, present)) is not None:
        return plain, lost
    positions = np.flatnonzero(~lost).tolist()
    rows = list(map(partial(_read_shard, field), present, positions))
    for position, row in zip(positions, rows, strict=True):
        if len(row) != len(rows[0]):
            first = f"shards[{positions[0]}] has {len(rows[0])}"
            raise InputError(f"shards[{position}] has {len(row)} symbols, but {first}: all must be equally long")
    return rows, lost


def _is_sound(field: Elements, array: Any, dimensions: int) -> bool:
    """Whether it can be used as it is."""
    if type(array) not in _PLAIN_ARRAYS or array.ndim != dimensions or array.dtype != field.dtype:
        return False
    return array.dtype.kind == "u" and (256**array.itemsize == field.order or int(array.max(initial=0)) < field.order)


def _plain_bytes(field: Elements, shards: list[Any]) -> Shards | None:
    """The usual input, with the least work for each shard. None for any other, and for any fault."""
    width = symbol_bytes(field.order)
    if width > 8 or not shards or not set(map(type, shards)) <= {bytes, bytearray}:
        return None
    length, *others = set(map(len, shards))
    dtype = np.dtype(f"<u{width}")
    if others or length % width:
        return None
    if length > _JOINED_BYTES:
        return [np.frombuffer(shard, dtype) for shard in shards] if field.order == 256**width else None
    symbols = np.frombuffer(b"".join(shards), dtype).reshape(len(shards), length // width)
    return symbols if _is_sound(field, symbols, 2) else None


def _read_shard(field: Elements, shard: Any, position: int) -> Array:
    if _is_sound(field, shard, 1):
        return shard
    name = f"shards[{position}]"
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


def _read_buffer(field: Elements, view: memoryview, name: str, position: int) -> Array:
    width = symbol_bytes(field.order)
    if view.nbytes % width:
        raise InputError(f"{name} has {view.nbytes} bytes, which are no whole number of symbols of {width} bytes")
    if field.order == 256**width and width <= 8:
        return np.frombuffer(view, f"<u{width}")
    try:
        return from_bytes(field, view.cast("B") if view.nbytes else b"", 1)[:, 0]
    except SymbolError as fault:
        raise InputError(
            f"{name}[{fault.word}] is {show(fault.value)}, out of range: the elements are 0 to {show(field.order - 1)}",
            word=fault.word,
            position=position,
            value=fault.value,
        ) from None
