"""What `serve` and `worker` do once, before they fork."""

import fcntl
import gc
import logging
import os
import time

from threadpoolctl import threadpool_limits

from planecode.algorithms.errors import PlanecodeError
from planecode.app.runtime.logs import log
from planecode.storage.connection import connect


class StartupError(PlanecodeError):
    """The service cannot start as it is configured."""


def check_redis_url(url: str) -> None:
    try:
        connect(url, timeout=1).connection_pool.make_connection()
    except (ValueError, TypeError):
        # The library's own message may quote a part of the password.
        raise StartupError(
            "the Redis URL must look like redis://[:PASSWORD@]HOST:PORT/DB, rediss://... or unix:///PATH, "
            "with special characters in the password percent-encoded"
        ) from None


def load_kernels() -> None:
    """Compile the kernels or read them from disk, so that no request and no job ever does."""
    from planecode.algorithms.kernels.jit import cache_directory

    log(logging.INFO, "loading kernels; the first start compiles them, which can take minutes")
    started = time.monotonic()
    # A second process waits for the first one's cache instead of compiling beside it.
    lock = os.open(cache_directory(), os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX)
        from planecode.algorithms.catalogue.prepared import prepare
        from planecode.algorithms.catalogue.registration import resolve
    finally:
        os.close(lock)
    # NumPy imports some of itself on first use, which every fork would otherwise repeat.
    prepare(resolve({"kind": "points", "field": 7, "points": [[1, 2], [3, 4]], "x_degree": 1, "y_degree": 1}))
    log(logging.INFO, "kernels loaded", seconds=round(time.monotonic() - started, 2))
    threadpool_limits(1)  # the API's own threads already use the cores; a job raises this again
    gc.freeze()  # collections then skip Numba's many objects, and leave the pages that forks share untouched
