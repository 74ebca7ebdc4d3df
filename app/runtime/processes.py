"""Forking child processes that never outlive their parent."""

import ctypes
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from planecode.app.runtime.logs import log

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
_PR_SET_PDEATHSIG = 1


def die_with_parent(parent: int) -> None:
    """Have this process killed when its parent ends, or at once if that has already happened."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != parent:
            os._exit(1)
    else:
        threading.Thread(target=_exit_when_orphaned, args=(parent,), daemon=True).start()


def _exit_when_orphaned(parent: int) -> None:
    while os.getppid() == parent:
        time.sleep(0.5)
    os._exit(1)


def fork(run: Callable[[], object]) -> int:
    """Call `run` in a child, which starts with everything imported and compiled. The caller must have no threads."""
    parent = os.getpid()
    # A signal that came before the child has dropped the parent's handlers would be lost.
    signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        if child := os.fork():
            return child
        status = 1
        try:
            os.setpgid(0, 0)  # Ctrl-C then reaches only the parent, which stops its children in order
            die_with_parent(parent)
            for number in STOP_SIGNALS:
                signal.signal(number, signal.SIG_DFL)
            signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)
            run()
            status = 0
        except Exception as fault:
            log(logging.ERROR, "a process failed", fault)
        finally:
            os._exit(status)
    finally:
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)


def kill(child: int) -> None:
    """End a child and collect its status. Nothing may have collected it yet, or its id could be another's."""
    with suppress(ProcessLookupError):
        os.kill(child, signal.SIGKILL)
    os.waitpid(child, 0)
