"""Bytes from any source, cut into batches of whole rows."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, BinaryIO

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import Presentation, require_array_field
from planecode.algorithms.quoting import show

_BUFFERS = (bytes, bytearray, memoryview, np.ndarray)
ByteSource = bytes | bytearray | memoryview | BinaryIO | Iterable[bytes]


def batches(
    field: Presentation, source: ByteSource, row_bytes: int, rows: int, noun: str
) -> Iterator[tuple[int, bytes]]:
    """Up to `rows` rows at a time, each batch with the number of rows before it."""
    size = rows * row_bytes
    done, held = 0, bytearray()
    for chunk in _chunks(source, size):
        require_array_field(field, chunk, "the input")
        view = _view(chunk)
        while len(held) + len(view) >= size:
            cut = size - len(held)
            # A copy, since the caller may reuse a buffer while this batch is still under way.
            yield done, b"".join([held, view[:cut]])
            done, held, view = done + rows, bytearray(), view[cut:]
        held += view
        view.release()
    if len(held) % row_bytes:
        raise InputError(not_whole(done * row_bytes + len(held), row_bytes, noun))
    if held:
        yield done, bytes(held)


def not_whole(size: int, row_bytes: int, noun: str) -> str:
    return f"the input has {size} bytes, which is no whole number of {noun}s of {row_bytes} bytes"


def _chunks(source: Any, size: int) -> Iterable[Any]:
    if hasattr(source, "read"):
        return iter(partial(source.read, size), b"")
    return source if isinstance(source, Iterable) and not isinstance(source, (*_BUFFERS, str)) else [source]


def _view(chunk: Any) -> memoryview:
    if not isinstance(chunk, _BUFFERS) or (isinstance(chunk, np.ndarray) and chunk.dtype != np.uint8):
        raise InputError(f"{show(chunk)} is not bytes: give bytes, a file that is open in binary mode, or chunks")
    if np.ma.is_masked(chunk):
        raise InputError("the input has masked entries, which bytes cannot show: fill them, and name them in erased")
    view = memoryview(chunk)  # type: ignore[arg-type]
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
