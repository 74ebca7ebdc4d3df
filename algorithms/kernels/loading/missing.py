"""What happens when a call needs a kernel that the cache lacks. The command and the service put their own ways here."""

import sys
from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import cache
from typing import Any


@cache
def _announce() -> None:
    if sys.stderr and sys.stderr.isatty():
        print("Compiling kernels for this CPU. Each is compiled once, when it is first needed.", file=sys.stderr)


def _announcing(kernel_name: str) -> AbstractContextManager[object]:
    _announce()
    return nullcontext()


def _nobody(file_name: str) -> bytes | None:
    return None


# Gives the object code of a file of the cache, from another process. After None, this process compiles it.
ask_elsewhere: Callable[[str], bytes | None] = _nobody
# Surrounds the compiling of one kernel in this process.
while_compiling: Callable[[str], AbstractContextManager[object]] = _announcing
# How long this process would rather work by slower methods than wait for the compiler. Only a command has any to spare.
spare_seconds = 0.0


def can_do_without(kernel: Any, seconds: float) -> bool:
    """Whether to take another method, which needs so many seconds, because this kernel has never been compiled."""
    global spare_seconds
    if seconds >= spare_seconds or kernel.loaded or any(map(kernel.cached, kernel.declared)):
        return False
    spare_seconds -= seconds
    return True
