"""An encoder on a service."""

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from functools import partial
from itertools import islice, starmap
from threading import Thread
from typing import Any

import numpy as np

from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Alphabet, read_matrix, read_vector
from planecode.algorithms.notation.symbols import from_bytes, to_bytes
from planecode.algorithms.quoting import show
from planecode.app.client.errors import NotFoundError, ServiceError
from planecode.app.client.json_body import JsonBody
from planecode.app.client.transport import Transport
from planecode.app.library.base import BaseEncoder, T, numbered_from

_LONGEST_QUERY = 30_000  # the service and httpx both end at 64 KiB, and a comma may be sent as three characters
_JSON_SYMBOLS = 2**18
_IN_FLIGHT = 3


def encoder_path(id: str) -> str:
    if not re.fullmatch(r"[\w-]{1,128}", id, re.ASCII):
        raise NotFoundError(f"{show(id)} is no encoder's id")
    return f"/v1/encoders/{id}"


class RemoteEncoder(BaseEncoder):
    """An encoder on a service, from `Client.register` or `Client.encoder`.

    Input of any size travels as a series of short requests. httpx sends a whole request before it reads, so one
    long request would make the service hold all of its answer.
    """

    def __init__(self, transport: Transport, description: dict[str, Any]) -> None:
        super().__init__(description, Alphabet.described(description["field"]))
        self._transport = transport
        self._path = encoder_path(self.id)

    def reshapers(self, polynomials: bool = False) -> list[dict[str, Any]]:
        return list(self._get("reshapers", params={"polynomials": polynomials})["chains"])

    def registration(self) -> dict[str, Any]:
        return dict(self._get("registration"))

    def _encode(self, messages: Array) -> Array:
        return self._in_parts(
            len(messages), self._batch, self.n, lambda part: self._stream("encode-stream", messages[part], self.n)
        )

    def _recover(self, words: Array, erased: Array, first: int) -> Array:
        places = _ranges(erased[0]) if len(words) and (erased == erased[0]).all() else None
        shared = places is not None and len(places) <= _LONGEST_QUERY

        def recover(part: slice) -> Array:
            with numbered_from(first + part.start):
                if shared:
                    return self._stream(f"recover-stream?erased={places}", words[part], self.k)
                symbols = np.where(erased[part], np.array(None), words[part].astype(object))
                return read_matrix(self._elements, self._post("recover", words=symbols)["messages"], "messages", self.k)

        return self._in_parts(len(words), self._batch if shared else max(1, _JSON_SYMBOLS // self.n), self.k, recover)

    def _apply(self, operation: str, polynomial: Any) -> Array:
        answer = self._post(operation, polynomial=polynomial)
        member = "values" if operation == "evaluate" else "coefficients"
        return read_vector(self._elements, answer[member], member)

    def _interpolate(self, values: Array) -> Array:
        rows = self._post("interpolate", values=values)["polynomial"]
        bounds = self.description["interpolation"]
        polynomial = np.zeros((bounds["y_degree"] + 1, bounds["x_degree"] + 1), self.dtype)
        for j, row in enumerate(rows):
            polynomial[j, : len(row)] = read_vector(self._elements, row, f"polynomial[{j}]")
        return polynomial

    def _table(self, name: str) -> Array:
        answer = self._get(name.replace("_", "-"))
        if name in ("monomials", "information_set"):
            return np.array(answer[name])
        rows, width = (answer[name], 2) if name == "points" else (answer["rows"], self.n)
        return read_matrix(self._elements, rows, name, width)

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Requests overlap, so that neither side waits for the other. The first goes alone: its solve serves all."""
        parts = iter(parts)
        yield from starmap(work, islice(parts, 1))
        pending: deque[Future[T]] = deque()
        for part in parts:
            pending.append(_in_background(partial(work, *part)))
            if len(pending) == _IN_FLIGHT:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()

    def _in_parts(self, count: int, step: int, width: int, work: Callable[[slice], Array]) -> Array:
        result = np.empty((count, width), self._elements.dtype)
        parts = [slice(start, start + step) for start in range(0, count, step)]
        for part, rows in zip(parts, self._map(work, zip(parts)), strict=True):
            result[part] = rows
        return result

    def _stream(self, route: str, rows: Array, width: int) -> Array:
        headers = {"Content-Type": "application/octet-stream"}
        body = to_bytes(self._elements, rows)
        data = self._transport.send("POST", f"{self._path}/{route}", content=body, headers=headers).content
        if len(data) != (expected := len(rows) * width * self.symbol_bytes):
            raise ServiceError(f"the stream broke off: {len(data)} bytes came back, not {expected}")
        return from_bytes(self._elements, data, width)

    def _get(self, route: str, **request: Any) -> Any:
        return self._transport.json("GET", f"{self._path}/{route}", **request)

    def _post(self, route: str, **members: Any) -> Any:
        body = JsonBody(members)
        body.check_field(self._elements)
        return self._transport.json("POST", f"{self._path}/{route}", **body.request)


def _in_background(work: Callable[[], T]) -> Future[T]:
    """Python waits at its exit for the threads of a pool, so Ctrl-C would hang for as long as the service does."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as fault:
            future.set_exception(fault)

    Thread(target=run, daemon=True).start()
    return future


def _ranges(mask: Array) -> str:
    """The places that are set, as 3,17,40-47."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).reshape(-1, 2).tolist()
    return ",".join(str(start) if start + 1 == stop else f"{start}-{stop - 1}" for start, stop in edges)
