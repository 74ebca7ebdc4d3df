"""A temporary file for input that must wait."""

import os
import tempfile
import threading
from contextlib import suppress
from typing import IO


class Spool:
    """It is read in the order written. Threads do it, as a disk can stall."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self._closed = False

    def write(self, offset: int, data: bytes) -> None:
        """After an OSError, what was written before can still be read."""
        with self._lock:
            if self._closed:
                return
            self._file = self._file or _open()
            if not offset:
                self._file.truncate(0)
            written = 0
            while written < len(data):
                written += os.pwrite(self._file.fileno(), memoryview(data)[written:], offset + written)

    def read(self, offset: int, size: int) -> bytes:
        with self._lock:
            return b"" if self._closed or not self._file else os.pread(self._file.fileno(), size, offset)

    def close(self) -> None:
        with self._lock, suppress(OSError):
            self._closed = True
            if self._file:
                self._file.close()


def _open() -> IO[bytes]:
    # Left to itself, tempfile passes over a TMPDIR that is full, and fills another disk from then on.
    chosen = os.environ.get("TMPDIR", "")
    directory = chosen if os.access(chosen, os.W_OK) else None
    return tempfile.TemporaryFile(buffering=0, prefix="planecode-spool-", dir=directory)
