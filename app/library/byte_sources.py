"""Bytes from any source, cut into batches of whole frames.

New memory costs a page fault for every 4 KiB, which can take longer than its encoding. So a long input passes through
a few buffers that are used again and again.
"""

import io
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, cycle
from typing import Any, BinaryIO

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.algorithms.notation.foreign import (
    Presentation,
    has_masked_entries,
    require_array_field,
)
from planecode.algorithms.quoting import show
from planecode.app.operations.binary_format import BinaryFormat

_BUFFERS = (bytes, bytearray, memoryview, np.ndarray)
_PLAIN_FILES = (io.BufferedReader, io.BufferedRandom, io.BytesIO)  # another class may do its own work in `read`
ByteSource = bytes | bytearray | memoryview | BinaryIO | Iterable[bytes]


def batches(
    field: Presentation, source: ByteSource, form: BinaryFormat, frames: int, alive: int, writable: bool
) -> Iterator[tuple[int, memoryview]]:
    """Up to so many frames at a time, each batch with the number of rows before it. A short last row comes alone.

    The latest `alive` batches stay as they are. The memory of earlier ones is used again. A batch that can be
    written to is never the caller's memory, and with `writable` all but a lone one can.
    """
    size = frames * form.frame_bytes
    rows = frames * form.depth
    if type(source) is bytes and len(source) <= size and not form.pads_input and not len(source) % form.frame_bytes:
        yield from [(0, memoryview(source))] if source else []  # the usual small call needs no buffer
        return
    is_plain_file = type(source) in _PLAIN_FILES
    chunks = _views(field, source, size)
    if is_plain_file:  # after its first short read, which is nearly always its end, it is read as any source is
        chunks = chain(_read_into(source, _buffers(size, alive)), chunks)
    buffers = _buffers(size, alive)
    buffer = memoryview(b"")
    done = held = 0
    for chunk in form.input_filter().over(chunks):
        view = memoryview(chunk)
        # The caller may fill a buffer again while its batch is under way, so only these are used where they lie.
        is_stable = (is_plain_file or type(view.obj) is bytes) and not (writable and view.readonly)
        while view:
            if is_stable and not held and len(view) >= size:
                yield done, view[:size]
                view = view[size:]
                done += rows
                continue
            if not held:
                buffer = next(buffers)
            taken = min(size - held, len(view))
            buffer[held : held + taken] = view[:taken]
            view = view[taken:]
            held += taken
            if held == size:
                yield done, buffer
                done += rows
                held = 0
        del chunk, view  # the caller cannot resize a bytearray while a view of it exists
    total = done // form.depth * form.frame_bytes + held
    whole = held - held % form.frame_bytes
    if not form.framing.keep_going:
        form.check_size(total)
    if whole:
        yield done, buffer[:whole]
    if held > whole:
        form.check_size(total)
        yield done + whole // form.frame_bytes, buffer[whole:held]


def _buffers(size: int, count: int) -> Iterator[memoryview]:
    """So many in turn, each made when it is first needed. NumPy does not clear it, so a short input touches little."""
    return cycle(np.empty(size, np.uint8).data for _ in range(count))


def _read_into(file: Any, buffers: Iterator[memoryview]) -> Iterator[memoryview]:
    for buffer in buffers:
        count = file.readinto(buffer) or 0
        yield buffer[:count]
        if count < len(buffer):
            return


def _views(field: Presentation, source: Any, size: int) -> Iterator[memoryview]:
    """Of at most `size` bytes each, since a filter may copy all that it is given."""
    chunks: Iterable[Any] = [source]
    if hasattr(source, "read"):
        chunks = iter(partial(source.read, size), b"")
    elif isinstance(source, Iterable) and not isinstance(source, (*_BUFFERS, str)):
        chunks = source
    for chunk in chunks:
        require_array_field(field, chunk, "the input")
        with _view(chunk) as view:
            for start in range(0, len(view), size):
                yield view[start : start + size]


def _view(chunk: Any) -> memoryview:
    if not isinstance(chunk, _BUFFERS) or (isinstance(chunk, np.ndarray) and chunk.dtype != np.uint8):
        raise InputError(f"{show(chunk)} is not bytes: give bytes, a file that is open in binary mode, or chunks")
    if has_masked_entries(chunk):
        raise InputError("the input has masked entries, which bytes cannot show: fill them, and name them in erased")
    view = memoryview(chunk)  # type: ignore[arg-type]
    return view.cast("B") if view.c_contiguous and view.nbytes else memoryview(view.tobytes())
