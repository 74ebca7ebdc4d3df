"""A file as blocks: reading them from a file that may be damaged, and the Reed–Solomon code across them."""

import errno
import hashlib
import io
import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from xxhash import xxh3_128

from planecode.algorithms.errors import InputError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.progress import Progress

Extent = tuple[int, int]  # offset and length
CHUNK_BYTES = 2**20
# What a bad sector gives, and a file system whose own checksum fails.
_UNREADABLE = (errno.EIO, errno.EBADMSG)

if TYPE_CHECKING:
    from planecode.app.library.local import Encoder

_WIDEST = 2**16  # a wider stripe is no quicker, and leaves the caches
_WIDTH_UNIT = 128


class Source:
    """A regular file, open for reading at any offset."""

    def __init__(self, path: Path, file: io.FileIO | io.BytesIO) -> None:
        self.path, self._file = path, file
        self._state, self.size = _state(path), file.seek(0, os.SEEK_END)

    def read_into(self, offset: int, buffer: memoryview) -> bool:
        """Whether all of it could be read."""
        if offset + len(buffer) > self.size:
            return False
        try:
            self._file.seek(offset)
            done = self._file.readinto(buffer) or 0
            while done < len(buffer) and (more := self._file.readinto(buffer[done:])):
                done += more
        except OSError as fault:
            if fault.errno not in _UNREADABLE:
                raise
            return False
        return done == len(buffer)

    def read(self, offset: int, length: int) -> bytearray | None:
        data = bytearray(length)
        return data if self.read_into(offset, memoryview(data)) else None

    def pieces(self, offset: int, length: int) -> Iterator[bytearray | None]:
        """An extent of any size, in little memory. None stands for the first piece that cannot be read, and ends it."""
        for start in range(offset, offset + length, CHUNK_BYTES):
            yield (piece := self.read(start, min(CHUNK_BYTES, offset + length - start)))
            if piece is None:
                return

    def hashes(
        self, extents: list[Extent], progress: Progress, whole: "hashlib._Hash | None" = None
    ) -> list[bytes | None]:
        """None for a block that cannot be read. `whole` is fed all that can."""
        return [self._hash(extent, whole, progress, t / len(extents)) for t, extent in enumerate(extents)]

    def _hash(self, extent: Extent, whole: "hashlib._Hash | None", progress: Progress, done: float) -> bytes | None:
        progress(done)
        block = xxh3_128()
        for piece in self.pieces(*extent):
            if piece is None:
                return None
            block.update(piece)
            if whole:
                whole.update(piece)
        return block.digest()

    def changed(self) -> InputError:
        return InputError(f"{self.path} changed, or could not be read, while it was in use; nothing was written")

    def require_unchanged(self) -> None:
        if _state(self.path) != self._state:
            raise self.changed()


@contextmanager
def open_source(path: Path, may_be_missing: bool = False) -> Iterator[Source]:
    if may_be_missing and not path.exists():
        yield Source(path, io.BytesIO())
        return
    if not stat.S_ISREG(path.stat().st_mode):
        raise InputError(f"{path} is not a regular file")
    with io.FileIO(path) as file:
        yield Source(path, file)


def _state(path: Path) -> tuple[int, ...] | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def block_code(needed: int, total: int) -> "Encoder":
    """Imported late, since checking a sound file takes no arithmetic."""
    from planecode.app.library.local import Encoder

    return Encoder("reed-solomon", field=2**16, length=total, dimension=needed, systematic=True)


def symbols(rows: Array) -> Array:
    return rows.view("<u2")


def as_bytes(shards: Array) -> Array:
    return shards.astype("<u2", copy=False).view(np.uint8)


def stripes(
    blocks: Sequence[tuple[Source, Extent]], block_bytes: int, most_bytes: int, progress: Progress
) -> Iterator[tuple[int, Array]]:
    """Each stripe's offset in a block, and its bytes: a row for each block, filled up with zeros. Rows are reused."""
    width = min(max(most_bytes // len(blocks) // _WIDTH_UNIT, 1) * _WIDTH_UNIT, _WIDEST, block_bytes)
    memory = np.empty(len(blocks) * width, np.uint8)
    for start in range(0, block_bytes, width):
        progress(start / block_bytes)
        size, view = min(width, block_bytes - start), memory.data
        rows = memory[: len(blocks) * size].reshape(-1, size)
        for t, (source, (offset, length)) in enumerate(blocks):
            present = min(max(length - start, 0), size)
            if present and not source.read_into(offset + start, view[t * size : t * size + present]):
                raise source.changed()
            if present < size:
                rows[t, present:] = 0
        yield start, rows
