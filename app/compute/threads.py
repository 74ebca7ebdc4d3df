"""Threads that the event loop hands calls to."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")


class Threads:
    """Like `run_in_executor` at a third of its cost a call, which counts in a small request."""

    def __init__(self, name: str, count: int) -> None:
        self._calls: SimpleQueue[tuple[asyncio.Future[Any], Callable[..., Any], tuple[Any, ...]]] = SimpleQueue()
        for _ in range(count):
            threading.Thread(target=self._work, name=name, daemon=True).start()

    def run(self, function: Callable[..., Result], *arguments: Any) -> "asyncio.Future[Result]":
        """Calls start in order. One that is cancelled before its turn never runs."""
        future = asyncio.get_running_loop().create_future()
        self._calls.put((future, function, arguments))
        return future

    def _work(self) -> None:
        while True:
            _call(*self._calls.get())


def _call(future: "asyncio.Future[Any]", function: Callable[..., Any], arguments: tuple[Any, ...]) -> None:
    if future.cancelled():
        return
    try:
        outcome = function(*arguments), None
    except Exception as fault:
        outcome = None, fault  # type: ignore[assignment]
    with suppress(RuntimeError):  # the loop has closed
        future.get_loop().call_soon_threadsafe(_settle, future, *outcome)


def _settle(future: "asyncio.Future[Any]", result: Any, fault: Exception | None) -> None:
    if future.cancelled():
        return
    if fault:
        future.set_exception(fault)
    else:
        future.set_result(result)
