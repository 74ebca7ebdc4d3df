"""Every kernel that a CPU can use, and their compiling ahead of the first call, on several cores."""

import importlib
import multiprocessing
import os
import pkgutil
import signal
import tempfile
import threading
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from functools import cache
from pathlib import Path

from planecode.algorithms.errors import PlanecodeError
from planecode.algorithms.kernels.loading import cpu
from planecode.algorithms.kernels.loading.disk import cache_directory
from planecode.algorithms.kernels.loading.dispatcher import LazyKernel
from planecode.algorithms.kernels.loading.signatures import Signature
from planecode.algorithms.progress import Progress


@cache
def every_kernel() -> dict[str, tuple[LazyKernel, Signature]]:
    """Each with each of its signatures, by the name of its file in the cache."""
    for module in pkgutil.walk_packages([str(Path(__file__).parent)], f"{__package__}."):
        if not module.name.startswith(f"{__package__}.loading."):  # two of those import Numba
            importlib.import_module(module.name)
    from planecode.algorithms.kernels.jit import USABLE_KERNELS

    return {kernel.file(signature): (kernel, signature) for kernel in USABLE_KERNELS for signature in kernel.declared}


def fill_cache(target: cpu.Target, processes: int, progress: Progress) -> Path:
    """Compile what the cache lacks for a CPU, which need not be this one. Gives the directory that holds it."""
    new_interpreters = multiprocessing.get_context("spawn")  # since this one may have chosen another target
    pool = ProcessPoolExecutor(min(processes, 61), new_interpreters, _start_compiler, (target,))  # Windows' limit
    try:
        batches = pool.submit(_missing_batches).result()
        if batches:
            _check_writable(cache_directory(target))
        for done, future in enumerate(as_completed(pool.submit(_compile, batch) for batch in batches), 1):
            future.result()
            progress(done / len(batches))
    except BrokenProcessPool:
        raise PlanecodeError("a process that compiled kernels died, perhaps out of memory") from None
    finally:
        pool.shutdown(cancel_futures=True)
    return cache_directory(target)


def _start_compiler(target: cpu.Target) -> None:
    cpu.choose(target)
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def _missing_batches() -> list[list[str]]:
    """The first signatures of a module's kernels share most of their helpers, so they go together; so do the second."""
    batches = defaultdict(list)
    for file, (kernel, signature) in every_kernel().items():
        if not kernel.cached(signature):
            batches[kernel.py_func.__module__, kernel.declared.index(signature)].append(file)
    return list(batches.values())


def _compile(batch: list[str]) -> None:
    for file in batch:
        kernel, signature = every_kernel()[file]
        if not kernel.cached(signature):  # another process may have been faster
            kernel.compile(signature)
        if kernel.write_error:
            raise _unwritable(cache_directory(cpu.target()), kernel.write_error)


def _check_writable(directory: Path) -> None:
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError as error:
        raise _unwritable(directory, error) from None


def _unwritable(directory: Path, error: OSError) -> PlanecodeError:
    advice = "PLANECODE_KERNEL_CACHE can name another place"
    return PlanecodeError(f"the kernel cache {directory} cannot be written: {error.strerror}; {advice}")
