"""How kernels are compiled: once, at import, into a disk cache named by a hash of all their sources."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba import types
from numba.core.caching import UserProvidedCacheLocator
from numba.core.registry import cpu_target

Kernel = Callable[..., Any]


def reads(element: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """The type of an array that a kernel only reads, so that a view of received bytes is accepted too."""
    return types.Array(element, dimensions, layout, readonly=True)


def writes(element: Any, dimensions: int = 1, layout: str = "C") -> Any:
    """The type of an array that a kernel fills."""
    return types.Array(element, dimensions, layout)


@cache
def cache_directory() -> Path:
    """Numba misses a change in an imported module, so any change to any kernel starts a new directory.

    So does another CPU: two kinds that filled one directory at the same time could mix up their entries.
    """
    digest = hashlib.sha256(repr(cpu_target.target_context.codegen().magic_tuple()).encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.name.encode() + source.read_bytes())
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    root = Path(os.environ.get("PLANECODE_KERNEL_CACHE") or user_cache / "planecode")
    directory = root / f"kernels-{digest.hexdigest()[:16]}"
    try:
        directory.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=directory).close()
    except OSError:
        # Numba would fall back to __pycache__, which can go stale.
        return Path(tempfile.mkdtemp(prefix="planecode-kernels-"))
    return directory


class _Locator(UserProvidedCacheLocator):
    """Leaves the source's path out of the name, so that two installations of one version share their kernels."""

    def get_cache_path(self) -> str:
        return str(cache_directory())


@contextmanager
def _our_cache() -> Iterator[None]:
    """The settings are global: they are restored, so that the user's own Numba code keeps its cache."""
    config = numba.config
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(cache_directory()), f"{__name__}._Locator"
    try:
        yield
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous


def kernel(*signatures: Any) -> Callable[[Kernel], Kernel]:
    """An entry point that releases the GIL. Only these argument types are taken, so no call ever compiles."""

    def compile_now(function: Kernel) -> Kernel:
        with _our_cache():
            return numba.njit(list(signatures), nogil=True, cache=True, error_model="numpy")(function)

    return compile_now


def helper(function: Kernel) -> Kernel:
    """A function that only kernels call. It is compiled and cached as part of them."""
    return numba.njit(error_model="numpy", no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


def inlined(function: Kernel) -> Kernel:
    """A helper that LLVM must inline, as everything in an inner loop has to be."""
    return numba.njit(error_model="numpy", forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)
