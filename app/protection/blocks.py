"""A file as blocks: reading them from a file that may be damaged, and the Reed–Solomon code across them."""

import errno
import hashlib
import io
import os
import stat
import sys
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
SECTOR_BYTES = 4096
# What a bad sector gives, and a file system whose own checksum fails. Not every system has all of these.
_UNREADABLE = {getattr(errno, name, errno.EIO) for name in ("EIO", "EBADMSG", "EUCLEAN", "ENODATA", "EILSEQ")}
# Windows checks permissions when a file is opened. From a read, these stand for its CRC and device errors.
_UNREADABLE_ON_WINDOWS = {errno.EACCES, errno.EINVAL}

if TYPE_CHECKING:
    from planecode.app.library.local import Encoder

_WIDEST = 2**16  # a wider stripe is no quicker, and leaves the caches
_WIDTH_UNIT = 128


class Source:
    """A regular file, open for reading at any offset."""

    def __init__(self, path: Path, file: io.FileIO | io.BytesIO) -> None:
        self.path = path
        self._file = file
        self._state = _state(path)
        self.size = file.seek(0, os.SEEK_END)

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
            if not _is_bad_sector(fault):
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

    def salvaged(self) -> Iterator[tuple[int, bytearray]]:
        """All that can be read, as pieces with their offsets. Only the bad sectors themselves are left out."""
        for start in range(0, self.size, CHUNK_BYTES):
            stop = min(start + CHUNK_BYTES, self.size)
            if (piece := self.read(start, stop - start)) is not None:
                yield start, piece
                continue
            for offset in range(start, stop, SECTOR_BYTES):
                if (sector := self.read(offset, min(SECTOR_BYTES, stop - offset))) is not None:
                    yield offset, sector

    def has_holes(self) -> bool:
        """Whether the file is sparse. False where the system cannot tell."""
        try:
            return os.lseek(self._file.fileno(), 0, os.SEEK_HOLE) < self.size
        except (OSError, AttributeError):
            return False

    def hashes(
        self, extents: list[Extent], progress: Progress, whole: "hashlib._Hash | None" = None
    ) -> list[bytes | None]:
        """The hash of each extent, or None if it cannot be read. All that is read also goes into `whole`."""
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


def _is_bad_sector(fault: OSError) -> bool:
    return fault.errno in _UNREADABLE or (sys.platform == "win32" and fault.errno in _UNREADABLE_ON_WINDOWS)


def _state(path: Path) -> tuple[int, ...] | None:
    try:
        found = path.stat()
    except FileNotFoundError:
        return None
    return found.st_ino, found.st_size, found.st_mtime_ns


def block_code(needed: int, total: int) -> "Encoder":
    """The code in which any `needed` of `total` blocks give the others."""
    from planecode.app.library.local import Encoder  # late, since checking a sound file takes no arithmetic

    return Encoder("reed-solomon", field=2**16, length=total, dimension=needed, systematic=True)


def symbols(rows: Array) -> Array:
    return rows.view("<u2")


def as_bytes(shards: Array) -> Array:
    return shards.astype("<u2", copy=False).view(np.uint8)


def stripes(
    blocks: Sequence[tuple[Source, Extent]], block_bytes: int, most_bytes: int, progress: Progress
) -> Iterator[tuple[int, Array]]:
    """A stripe is the same few bytes of every block. Each comes with its offset in a block.

    Its array has a row for each block, filled up with zeros, and is overwritten by the next stripe.
    """
    width = min(max(most_bytes // len(blocks) // _WIDTH_UNIT, 1) * _WIDTH_UNIT, _WIDEST, block_bytes)
    memory = np.empty(len(blocks) * width, np.uint8)
    for start in range(0, block_bytes, width):
        progress(start / block_bytes)
        size = min(width, block_bytes - start)
        view = memory.data
        rows = memory[: len(blocks) * size].reshape(-1, size)
        for t, (source, (offset, length)) in enumerate(blocks):
            present = min(max(length - start, 0), size)
            if present and not source.read_into(offset + start, view[t * size : t * size + present]):
                raise source.changed()
            if present < size:
                rows[t, present:] = 0
        yield start, rows
