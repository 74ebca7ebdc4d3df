"""Threads that the event loop hands calls to, and the clients' fair shares of them."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager, suppress
from typing import Any, TypeVar
from weakref import WeakValueDictionary

T = TypeVar("T")
_Call = tuple[asyncio.Future[Any], Callable[..., Any], tuple[Any, ...]]
_Outcome = tuple[asyncio.Future[Any], Any, Exception | None]
_BUNDLE = 32


class Threads:
    def __init__(self, name: str, count: int) -> None:
        self._pool = ThreadPoolExecutor(count, name)

    def run(self, function: Callable[..., T], *arguments: Any) -> "asyncio.Future[T]":
        return asyncio.get_running_loop().run_in_executor(self._pool, function, *arguments)


class QuickThread:
    """For calls so short that passing the GIL to and fro costs more. Those of one turn of the loop travel together."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "quick")
        self._gathered: list[_Call] = []

    def run(self, function: Callable[..., T], *arguments: Any) -> "asyncio.Future[T]":
        """Calls start in order. One that is cancelled before its turn never runs."""
        loop = asyncio.get_running_loop()
        if not self._gathered:
            loop.call_soon(self._hand_over)
        future = loop.create_future()
        self._gathered.append((future, function, arguments))
        return future

    def _hand_over(self) -> None:
        calls = self._gathered
        self._gathered = []
        for start in range(0, len(calls), _BUNDLE):
            self._pool.submit(_run_bundle, calls[start : start + _BUNDLE])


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


class Turns:
    """So many places. A client has one round of tasks in the queue, so its backlog never stands before another's."""

    def __init__(self, places: int) -> None:
        self._places = places
        self._free = asyncio.Semaphore(places)
        self._rounds: WeakValueDictionary[str, asyncio.Semaphore] = WeakValueDictionary()

    def is_full(self) -> bool:
        return self._free.locked()

    @asynccontextmanager
    async def take(self, client: str) -> AsyncIterator[None]:
        async with self._rounds.setdefault(client, asyncio.Semaphore(self._places)), self._free:
            yield
