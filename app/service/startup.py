"""What `serve` and `worker` do once, before they fork."""

import fcntl
import gc
import logging
import os
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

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
            "the Redis URL must look like redis://[:PASSWORD@]HOST:PORT/DB, rediss://..., unix:///PATH or "
            "redis+sentinel://[:PASSWORD@]HOST:PORT,HOST:PORT/NAME/DB, "
            "with special characters in the password percent-encoded"
        ) from None


@contextmanager
def _taking_turns(directory: Path) -> Iterator[None]:
    """A second process waits for the first one's cache instead of compiling beside it."""
    with ExitStack() as held:
        with suppress(OSError):  # where no cache can be made, there is none to wait for
            directory.mkdir(parents=True, exist_ok=True)
            lock = os.open(directory, os.O_RDONLY)
            held.callback(os.close, lock)
            fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def load_kernels() -> None:
    """Compile the kernels or read them from disk, so that no request and no job ever does."""
    from planecode.algorithms.catalogue.prepared import prepare
    from planecode.algorithms.catalogue.registration import resolve
    from planecode.algorithms.kernels.ahead import every_kernel, load_every_signature
    from planecode.algorithms.kernels.loading.disk import cache_directory

    log(logging.INFO, "loading kernels; the first start compiles them, which can take minutes")
    started, kernels = time.monotonic(), every_kernel()
    with _taking_turns(cache_directory()):
        for kernel in kernels:
            load_every_signature(kernel)
    if error := next((kernel.write_error for kernel in kernels if kernel.write_error), None):
        log(logging.WARNING, "the kernel cache cannot be written, so the next start compiles again", error=str(error))
    # NumPy imports some of itself on first use, which every fork would otherwise repeat.
    prepare(resolve({"kind": "points", "field": 7, "points": [[1, 2], [3, 4]], "x_degree": 1, "y_degree": 1}))
    log(logging.INFO, "kernels loaded", seconds=round(time.monotonic() - started, 2))
    threadpool_limits(1)  # the API's own threads already use the cores; a job raises this again
    gc.freeze()  # collections then skip Numba's many objects, and leave the pages that forks share untouched
