"""What `serve` and `worker` do once, before they fork."""

import gc
import logging
import pkgutil
import socket
import time
from importlib import import_module

from threadpoolctl import threadpool_limits

from planecode import algorithms
from planecode.algorithms.errors import PlanecodeError
from planecode.app.runtime.logs import log
from planecode.app.service.supervisor import Supervisor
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


def _import_the_mathematics() -> None:
    """Its modules are imported as they are needed, which every job and every helper would otherwise repeat."""
    for module in pkgutil.walk_packages(algorithms.__path__, f"{algorithms.__name__}."):
        if ".kernels.loading." not in module.name:  # two of those import Numba
            import_module(module.name)


def load_kernels(supervisor: Supervisor, listener: socket.socket | None = None) -> None:
    """Load the kernels that the cache has, for every fork to share, and have the others compiled meanwhile."""
    from planecode.algorithms.catalogue.prepared import prepare
    from planecode.algorithms.catalogue.registration import resolve
    from planecode.algorithms.kernels.ahead import every_kernel
    from planecode.app.service.compilers import Compilers

    started = time.monotonic()
    _import_the_mathematics()
    kernels = every_kernel()
    lacking = {file: entry for file, entry in kernels.items() if not entry[0].load_if_cached(entry[1])}
    seconds = round(time.monotonic() - started, 2)
    log(logging.INFO, "kernels loaded", loaded=len(kernels) - len(lacking), to_compile=len(lacking), seconds=seconds)
    if lacking:
        Compilers(lacking, listener).start(supervisor)
    else:
        # NumPy imports some of itself on first use, which every fork would otherwise repeat.
        prepare(resolve({"kind": "points", "field": 7, "points": [[1, 2], [3, 4]], "x_degree": 1, "y_degree": 1}))
    threadpool_limits(1)  # the API's own threads already use the cores; a job raises this again
    gc.freeze()  # collections then leave the pages that forks share untouched
