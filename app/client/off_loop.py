"""A blocking method as a coroutine, or as an asynchronous iterator.

The method runs on a thread. So it is written once, and neither its waiting nor its work on arrays holds up the event
loop. Its asynchronous arguments are read on the loop, and cancelling the task hangs up on the service.
"""

import asyncio
import inspect
import os
from collections.abc import AsyncGenerator, AsyncIterable, AsyncIterator, Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from contextvars import copy_context
from functools import partial
from typing import Any

from planecode.app.client.cancelling import Cancellation, current_cancellation, interrupted_by

_THREADS = 32  # further calls wait their turn; the service allows one address 64 streams
_READ_BYTES = 1 << 20
_END = object()


class Pool:
    """Threads that start as they are needed. A forked process, or a pickled copy, gets its own."""

    def __init__(self) -> None:
        self._executors: dict[int, ThreadPoolExecutor] = {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Pool, ()

    def executor(self) -> ThreadPoolExecutor:
        if (process := os.getpid()) not in self._executors:
            self._executors[process] = ThreadPoolExecutor(_THREADS, "planecode")
        return self._executors[process]


async def awaited(pool: Pool, method: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
    with _Call(pool) as call:
        return await call.run(call.bind(method, arguments, keywords))


async def iterated(
    pool: Pool, method: Callable[..., Any], /, *arguments: Any, **keywords: Any
) -> AsyncGenerator[Any, None]:
    with _Call(pool) as call:
        items = await call.run(call.bind(method, arguments, keywords))
        while (item := await call.run(partial(next, items, _END))) is not _END:
            yield item


class _Call(AbstractContextManager["_Call"]):
    def __init__(self, pool: Pool) -> None:
        self._loop = asyncio.get_running_loop()
        self._pool = pool
        self._own_thread: ThreadPoolExecutor | None = None
        self._cancellation = Cancellation()
        self._callers_context = copy_context()
        self._context = copy_context()
        self._context.run(current_cancellation.set, self._cancellation)

    def __exit__(self, *_: object) -> None:
        self._cancellation.cancel()  # whatever is still under way is of no use now
        if self._own_thread:
            self._own_thread.shutdown(wait=False)

    def bind(
        self, method: Callable[..., Any], arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> Callable[[], Any]:
        keywords = {name: self._blocking(value) for name, value in keywords.items()}
        if keywords.get("progress"):
            keywords["progress"] = partial(self._loop.call_soon_threadsafe, keywords["progress"])
        return partial(method, *map(self._blocking, arguments), **keywords)

    def run(self, step: Callable[[], Any]) -> "asyncio.Future[Any]":
        return self._loop.run_in_executor(self._own_thread or self._pool.executor(), self._context.run, step)

    def _blocking(self, value: Any) -> Any:
        """An asynchronous file or iterable as a plain iterator, and any other value as it is."""
        if inspect.iscoroutinefunction(getattr(value, "read", None)):
            value = _chunks_of(value)
        if not isinstance(value, AsyncIterable):
            return value
        # The source may be slow, or be another call. If the pool's threads waited for it, they could all be stuck.
        self._own_thread = self._own_thread or ThreadPoolExecutor(1, "planecode")
        return self._items_of(aiter(value))

    def _items_of(self, source: AsyncIterator[Any]) -> Iterator[Any]:
        async def fetch() -> Any:
            return await anext(source, _END)

        while True:
            future = self._callers_context.copy().run(asyncio.run_coroutine_threadsafe, fetch(), self._loop)
            with interrupted_by(future.cancel):
                item = future.result()
            if item is _END:
                return
            yield item


async def _chunks_of(file: Any) -> AsyncIterator[Any]:
    while chunk := await file.read(_READ_BYTES):
        yield chunk
