"""Holds a job to its limit of memory."""

import re
import resource
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

_LEAST_BYTES = 2**28  # BLAS and new threads reserve memory that they may never touch, and cannot do without it
_STATUS = Path("/proc/self/status")


@contextmanager
def bounded_memory(more_bytes: int) -> Iterator[None]:
    """Within it, an allocation past this much more than the process now has raises MemoryError. Only on Linux."""
    held = _STATUS.exists() and re.search(r"VmData:\s*(\d+) kB", _STATUS.read_text())
    soft, hard = resource.getrlimit(resource.RLIMIT_DATA)
    if held:
        bound = min(1024 * int(held[1]) + max(more_bytes, _LEAST_BYTES), 2**62)
        resource.setrlimit(resource.RLIMIT_DATA, (bound if soft == resource.RLIM_INFINITY else min(bound, soft), hard))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
