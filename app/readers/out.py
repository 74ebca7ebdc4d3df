"""The argument `out`: the caller's own memory for a result. It is checked whole before anything is written."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from math import prod
from typing import Any

import numpy as np
from numpy.lib.array_utils import byte_bounds

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array, Shards
from planecode.algorithms.quoting import show


class Out:
    """Room for symbols in this shape: an array of `dtype`, a buffer of bytes, or a list of such rows.

    A buffer of bytes holds little-endian symbols of `symbol_bytes` each, row after row. `given` is what the caller
    passed as input, which the room must not overlap. `name` is what errors call the argument.
    """

    def __init__(
        self, out: Any, shape: tuple[int, ...], dtype: np.dtype[Any], symbol_bytes: int, given: Any, name: str = "out"
    ) -> None:
        self.out = out
        self._dtype = dtype
        self._symbol_bytes = symbol_bytes
        self._is_listed = len(shape) == 2 and isinstance(out, list | tuple)
        if not self._is_listed:
            self._parts = {name: self._view(out, shape, name)}
        elif len(out) == shape[0]:
            self._parts = {f"{name}[{i}]": self._view(row, shape[1:], f"{name}[{i}]") for i, row in enumerate(out)}
        else:
            raise InputError(
                f"{name} has {len(out)} {'entry' if len(out) == 1 else 'entries'}, but must have {shape[0]}"
            )
        _refuse_overlap(self._parts, _memory_of(given))

    @cached_property
    def rows(self) -> Array | list[Array]:
        """Views of the room. Symbols of more than 8 bytes in a buffer have a type of void."""
        parts = list(self._parts.values())
        return parts if self._is_listed else parts[0]

    def has_plain_rows(self, dtype: np.dtype[Any]) -> bool:
        """Whether there are rows, and each is contiguous and of this type."""
        parts = self._parts.values()
        return bool(parts) and all(
            part.dtype == dtype and part.size and part.strides[-1] == part.itemsize for part in parts
        )

    def as_input(self) -> Any:
        """The rows, in a form that the readers take."""
        if isinstance(self.rows, np.ndarray) and self.rows.dtype.kind != "V":
            return self.rows
        return [row.tobytes() if row.dtype.kind == "V" else row for row in self.rows]

    def fill(self, symbols: Shards) -> Any:
        """Writes the result, and gives the caller's object."""
        for part, values in zip(
            self._parts.values(), symbols if self._is_listed else [np.asarray(symbols)], strict=True
        ):
            if part.dtype.kind == "V":
                data = b"".join([symbol.to_bytes(self._symbol_bytes, "little") for symbol in values.ravel().tolist()])
                values = np.frombuffer(data, part.dtype).reshape(part.shape)
            np.copyto(part, values, casting="unsafe")
        return self.out

    def _view(self, out: Any, shape: tuple[int, ...], name: str) -> Array:
        array = _as_array(out)
        if array is None or type(out).__name__ == "MaskedArray":
            found = show(out) if array is None else "masked"
            raise InputError(f"{name} is {found}, but must be an array or a writable buffer")
        if not array.flags.writeable:
            raise InputError(f"{name} is read-only")
        if array.dtype in (np.uint8, "S1") and not isinstance(out, np.ndarray):
            return self._view_of_bytes(array.view(np.uint8), shape, name)
        if array.dtype != self._dtype:
            raise InputError(f"{name} has the type {array.dtype}, but must have the encoder's dtype, {self._dtype}")
        if array.shape != shape:
            raise InputError(f"{name} has shape {array.shape}, but must have shape {shape}")
        return array

    def _view_of_bytes(self, array: Array, shape: tuple[int, ...], name: str) -> Array:
        size = self._symbol_bytes
        if array.size != prod(shape) * size:
            raise InputError(f"{name} has {array.size} bytes, but must have {prod(shape) * size}")
        if not array.flags.c_contiguous and (size > 1 or array.ndim > 1):
            raise InputError(f"{name} is a buffer with gaps, but must be contiguous")
        return array.reshape(-1).view(f"<u{size}" if size <= 8 else f"V{size}").reshape(shape)


def _as_array(value: Any) -> Array | None:
    """A plain view of its memory, if it has any."""
    if isinstance(value, np.ndarray):
        return np.asarray(value)
    try:
        return np.asarray(memoryview(value))
    except (TypeError, ValueError, BufferError, NotImplementedError):
        return None


def _memory_of(given: Any) -> Iterator[Array]:
    """The arrays and buffers among lists. Nothing that can be written overlaps `bytes`."""
    if isinstance(given, list | tuple):
        if not set(map(type, given)) <= {int, bytes, type(None)}:
            for item in given:
                yield from _memory_of(item)
    elif (array := _as_array(given)) is not None:
        yield array


def _refuse_overlap(parts: dict[str, Array], inputs: Iterable[Array]) -> None:
    """Only arrays whose bounds meet are compared, so thousands of shards take no quadratic time."""
    for name, part in parts.items():
        if _overlaps_itself(part):
            raise InputError(f"{name} overlaps itself")
    named = [*parts.items(), *(("the input", array) for array in inputs)]
    spans = sorted((*byte_bounds(array), index) for index, (_, array) in enumerate(named) if array.size)
    open_parts: list[tuple[int, int]] = []  # the end and the index of each that may reach the next span
    open_inputs: list[tuple[int, int]] = []
    for start, stop, index in spans:
        is_part = index < len(parts)
        open_parts = [span for span in open_parts if span[0] > start]
        if is_part:
            open_inputs = [span for span in open_inputs if span[0] > start]
        for _, other in open_parts + open_inputs if is_part else open_parts:
            if np.shares_memory(named[index][1], named[other][1]):
                raise InputError(f"{named[min(index, other)][0]} overlaps {named[max(index, other)][0]}")
        (open_parts if is_part else open_inputs).append((stop, index))


def _overlaps_itself(array: Array) -> bool:
    """As a broadcast array does. Each axis must step over all that the shorter steps cover."""
    if array.flags.forc:
        return False
    covered = array.itemsize
    for step, length in sorted(zip(map(abs, array.strides), array.shape, strict=True)):
        if length > 1 and step < covered:
            return True
        covered += step * (length - 1)
    return False
