"""The clock of a service's time limits. It stands still while a kernel is compiled for a request or a job.

The service's processes are forks of one that has imported this module, so they share its memory.
"""

import mmap
import time
from collections.abc import Iterator
from contextlib import contextmanager

# One number, so that it changes at once: the seconds that the clock is behind or, if negative, minus its stopped time.
_state = memoryview(mmap.mmap(-1, 8)).cast("d")


def now() -> float:
    state = _state[0]
    return -state if state < 0 else time.monotonic() - state


def resume() -> None:
    if _state[0] < 0:
        _state[0] = time.monotonic() - now()


@contextmanager
def paused() -> Iterator[None]:
    _state[0] = -now()
    try:
        yield
    finally:
        resume()
