"""Ending, from another thread, a call that waits for the service. `AsyncClient` does so when its task is cancelled."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar


class Cancellation:
    def __init__(self) -> None:
        self.event = threading.Event()
        self._lock = threading.Lock()
        self._interrupts: list[Callable[[], object]] = []

    def cancel(self) -> None:
        with self._lock:
            self.event.set()
            for interrupt in self._interrupts:
                interrupt()

    @contextmanager
    def calling(self, interrupt: Callable[[], object]) -> Iterator[None]:
        with self._lock:
            if self.event.is_set():
                interrupt()
                raise CancelledError
            self._interrupts.append(interrupt)
        try:
            yield
        finally:
            with self._lock:
                self._interrupts.remove(interrupt)


current_cancellation: ContextVar[Cancellation | None] = ContextVar("cancellation", default=None)


def interrupted_by(interrupt: Callable[[], object]) -> AbstractContextManager[None]:
    """Around a wait, which `interrupt` ends if the current call is cancelled."""
    cancellation = current_cancellation.get()
    return cancellation.calling(interrupt) if cancellation else nullcontext()


def check_cancelled() -> None:
    if (cancellation := current_cancellation.get()) and cancellation.event.is_set():
        raise CancelledError


def pause(seconds: float) -> None:
    """Sleep, or raise CancelledError as soon as the current call is cancelled."""
    cancellation = current_cancellation.get()
    if cancellation is None:
        time.sleep(seconds)
    elif cancellation.event.wait(seconds):
        raise CancelledError
