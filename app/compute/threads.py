"""Threads that the event loop hands calls to."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from queue import SimpleQueue
from typing import Any, TypeVar

Result = TypeVar("Result")
_Call = tuple[asyncio.Future[Any], Callable[..., Any], tuple[Any, ...]]
_Outcome = tuple[asyncio.Future[Any], Any, Exception | None]
_BUNDLE = 32


class Threads:
    """Like `run_in_executor` at a third of its cost a call."""

    def __init__(self, name: str, count: int) -> None:
        self._bundles: SimpleQueue[list[_Call]] = SimpleQueue()
        for _ in range(count):
            threading.Thread(target=self._work, name=name, daemon=True).start()

    def run(self, function: Callable[..., Result], *arguments: Any) -> "asyncio.Future[Result]":
        """Calls start in order. One that is cancelled before its turn never runs."""
        future = asyncio.get_running_loop().create_future()
        self._submit((future, function, arguments))
        return future

    def _submit(self, call: _Call) -> None:
        self._bundles.put([call])

    def _work(self) -> None:
        while True:
            _run_bundle(self._bundles.get())


class QuickThread(Threads):
    """For calls so short that passing the GIL to and fro costs more. Those of one turn of the loop travel together."""

    def __init__(self) -> None:
        super().__init__("quick", 1)
        self._gathered: list[_Call] = []

    def _submit(self, call: _Call) -> None:
        if not self._gathered:
            call[0].get_loop().call_soon(self._hand_over)
        self._gathered.append(call)

    def _hand_over(self) -> None:
        calls, self._gathered = self._gathered, []
        for start in range(0, len(calls), _BUNDLE):
            self._bundles.put(calls[start : start + _BUNDLE])


def _run_bundle(calls: list[_Call]) -> None:
    outcomes = [_outcome(*call) for call in calls if not call[0].cancelled()]
    with suppress(RuntimeError):  # the loop has closed
        calls[0][0].get_loop().call_soon_threadsafe(_settle, outcomes)


def _outcome(future: "asyncio.Future[Any]", function: Callable[..., Any], arguments: tuple[Any, ...]) -> _Outcome:
    try:
        return future, function(*arguments), None
    except Exception as fault:
        return future, None, fault


def _settle(outcomes: list[_Outcome]) -> None:
    for future, result, fault in outcomes:
        if future.cancelled():
            continue
        if fault:
            future.set_exception(fault)
        else:
            future.set_result(result)
