"""`Client` and `RemoteEncoder` for asyncio. Each of their public methods gets its twin here by itself."""

import copy
import inspect
from collections.abc import AsyncIterable, AsyncIterator, Callable, Coroutine, Iterable, Iterator
from contextlib import aclosing
from functools import wraps
from itertools import chain
from typing import TYPE_CHECKING, Any, Concatenate, ParamSpec, Self, TypeVar, get_origin

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.app.client.client import Client
from planecode.app.client.encoder import RemoteEncoder
from planecode.app.client.off_loop import Pool, awaited, iterated

P = ParamSpec("P")
T = TypeVar("T")
Twin = TypeVar("Twin", bound=type)


def _coroutine(method: Callable[Concatenate[Any, P], T]) -> Callable[Concatenate[Any, P], Coroutine[Any, Any, T]]:
    @wraps(method)
    async def twin(self: Any, /, *arguments: P.args, **keywords: P.kwargs) -> Any:
        result = await awaited(self._pool, method, self._blocking, *arguments, **keywords)
        return AsyncRemoteEncoder(result, self._encoders_pool) if isinstance(result, RemoteEncoder) else result

    return twin


def _iterator(method: Callable[Concatenate[Any, P], Iterator[T]]) -> Callable[Concatenate[Any, P], AsyncIterator[T]]:
    @wraps(method)
    def twin(self: Any, /, *arguments: P.args, **keywords: P.kwargs) -> AsyncIterator[T]:
        return iterated(self._pool, method, self._blocking, *arguments, **keywords)

    return twin


def _with_methods_of(blocking: type) -> Callable[[Twin], Twin]:
    """Adds the twin of each public method that the class does not have yet."""

    def complete(twin: Twin) -> Twin:
        for name, method in inspect.getmembers(blocking, inspect.isfunction):
            if not name.startswith("_") and not hasattr(twin, name):
                yields = get_origin(method.__annotations__["return"]) is Iterator
                setattr(twin, name, _iterator(method) if yields else _coroutine(method))
        return twin

    return complete


@_with_methods_of(RemoteEncoder)
class AsyncRemoteEncoder:
    """An encoder from an `AsyncClient`, with the attributes and methods of `RemoteEncoder`.

    A method is a coroutine, or gives an asynchronous iterator where that of `RemoteEncoder` gives an iterator. An
    argument may also be an asynchronous iterable, or a file whose `read` is a coroutine.

    >>> import asyncio
    >>> async def main():
    ...     async with AsyncClient() as client:
    ...         code = await client.register("reed-muller", field=2, degree=1)
    ...         return [list(chunk) async for chunk in code.encode_bytes(bytes([0, 1, 1]))]
    >>> asyncio.run(main())
    [[0, 1, 1, 0]]
    """

    def __init__(self, blocking: RemoteEncoder, pool: Pool) -> None:
        self._blocking = blocking
        self._pool = self._encoders_pool = pool
        self.id: str = blocking.id
        self.n: int = blocking.n
        self.k: int = blocking.k
        self.order: int = blocking.order
        self.symbol_bytes: int = blocking.symbol_bytes
        self.dtype: np.dtype[Any] = blocking.dtype

    def __repr__(self) -> str:
        return f"<Async{repr(self._blocking)[1:]}"

    def _repr_html_(self) -> str:
        return self._blocking._repr_html_()

    @property
    def description(self) -> dict[str, Any]:
        return self._blocking.description

    async def encode_stream(
        self, messages: Iterable[Any] | AsyncIterable[Any], batch: int | None = None
    ) -> AsyncIterator[Array]:
        """As `RemoteEncoder.encode_stream`. Messages and codewords pass between the threads a batch at a time."""
        size = self._blocking._stream_batch(batch)

        def encode(source: Iterable[Any]) -> Iterator[Array]:
            return self._blocking._encode_batches(source if source is messages else chain.from_iterable(source), size)

        source = _grouped(messages, size) if isinstance(messages, AsyncIterable) else messages
        async with aclosing(iterated(self._pool, encode, source)) as batches:
            async for codewords in batches:
                for codeword in codewords:
                    yield codeword

    if TYPE_CHECKING:  # a type checker cannot see the methods that the decorator adds
        encode = _coroutine(RemoteEncoder.encode)
        recover = _coroutine(RemoteEncoder.recover)
        decode = _coroutine(RemoteEncoder.decode)
        try_decode = _coroutine(RemoteEncoder.try_decode)

        def __getattr__(self, name: str) -> Callable[..., Any]: ...


@_with_methods_of(Client)
class AsyncClient:
    """`Client` for asyncio, with the same arguments and methods. `async with` closes it.

    Each method is a coroutine, but `encoders` gives an asynchronous iterator. Tasks may share a client. Cancelling one
    ends its request, and the service then stops that work.

    >>> import asyncio
    >>> async def main():
    ...     async with AsyncClient() as client:
    ...         code = await client.register("reed-muller", field=2, degree=1)
    ...         return (await code.encode([0, 1, 1])).tolist()
    >>> asyncio.run(main())
    [0, 1, 1, 0]
    """

    def __init__(
        self,
        url: str | None = None,
        *,
        api_key: str | None = None,
        timeout: float | None = 600,
        retry_seconds: float = 60,
    ) -> None:
        self._blocking = Client(url, api_key=api_key, timeout=timeout, retry_seconds=retry_seconds)
        self._pool = Pool()
        self._encoders_pool = Pool()  # so that waiting for precomputations delays no encoding

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Close the connections. The encoders stay on the service."""
        self._blocking.close()

    if TYPE_CHECKING:  # a type checker cannot see the methods that the decorator adds
        submit = _coroutine(Client.submit)
        describe = _coroutine(Client.describe)
        encoders = _iterator(Client.encoders)
        delete = _coroutine(Client.delete)
        register: Callable[..., Coroutine[Any, Any, AsyncRemoteEncoder]]
        encoder: Callable[..., Coroutine[Any, Any, AsyncRemoteEncoder]]


async def _grouped(items: AsyncIterable[Any], size: int) -> AsyncIterator[list[Any]]:
    group = []
    async for item in items:
        # The source may fill one buffer again and again. An iterator cannot be copied, nor filled again.
        group.append(copy.copy(item) if isinstance(item, list | np.ndarray | bytearray) else item)
        if len(group) == size:
            yield group
            group = []
    yield group
