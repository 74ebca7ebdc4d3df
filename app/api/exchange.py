"""One request and its answer, at the level of ASGI: a body is never parsed on the event loop."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine
from typing import Any, NamedTuple, TypeVar

from starlette.requests import ClientDisconnect
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from planecode.algorithms.quoting import show
from planecode.app.api.protocol import body_is_arriving
from planecode.app.api.service import Service
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Buffer

Outcome = TypeVar("Outcome")
JSON = "application/json"
_FREE_BYTES = 64 << 10  # a request and answer this small count against no quota, and so are never refused
_PIECE_BYTES = 1 << 20


class UnparsedBody(NamedTuple):
    text: Buffer
    lists: int  # its opening brackets
    values: int  # its commas, plus one


class Exchange:
    def __init__(self, service: Service, scope: Scope, receive: Receive, send: Send) -> None:
        self.service = service
        self.settings = service.settings
        self.scope = scope
        self.receive = receive
        self.send = send
        self.headers: dict[bytes, bytes] = dict(scope["headers"])
        self.client: str = scope["client"][0] if scope["client"] else ""
        self.memory = service.buffered.claim(self.client)
        self._free_bytes = _FREE_BYTES

    def reserve(self, size: int) -> None:
        """Count memory against the process's quota until the exchange ends."""
        if size > self._free_bytes:
            self.memory.add(size)
        else:
            self._free_bytes -= size

    def media_type(self, *offered: str, default: str = "") -> str:
        media = self.headers.get(b"content-type", b"").decode("latin-1").partition(";")[0].strip().lower() or default
        if media not in offered:
            found = show(media) if media else "missing"
            raise HttpProblem(415, f"the Content-Type is {found}, but this route takes {' or '.join(offered)}")
        if (coding := self.headers.get(b"content-encoding", b"identity")).lower() != b"identity":
            raise HttpProblem(415, f"the Content-Encoding is {show(coding.decode('latin-1'))}, but none is supported")
        return media

    def content_length(self) -> int | None:
        stated = self.headers.get(b"content-length")
        return int(stated[-20:]) if stated else None  # the parser has checked that it fits in 64 bits

    async def read_json(self, max_values: float = float("inf")) -> UnparsedBody:
        """The body, refused as soon as it is known to be past a limit."""
        self.media_type(JSON, default=JSON)
        limit = self.settings.max_body_bytes
        if (stated := self.content_length() or 0) > limit:
            raise past_limit(f"the body has {stated:,} bytes", "max_body_bytes", limit)
        text = bytearray()
        lists = 0
        values = 1
        more = True
        deadline = asyncio.get_running_loop().time() + self.settings.max_request_seconds
        while more:
            chunk, more = await self._next_chunk(deadline)
            lists = lists + chunk.count(b"[")
            values = values + chunk.count(b",")
            if len(text) + len(chunk) > limit:
                raise past_limit("the body has too many bytes", "max_body_bytes", limit)
            if max(values, lists - 1) > max_values:
                raise past_limit("the body has too many symbols", "max_batch_symbols", max_values)
            self.reserve(len(chunk))
            text += chunk
        return UnparsedBody(text, lists, values)

    async def _next_chunk(self, deadline: float) -> tuple[bytes, bool]:
        if not body_is_arriving(self.scope):
            message = await self.receive()  # it is here already, so no timer is needed
        else:
            stall = asyncio.get_running_loop().time() + self.settings.stall_seconds
            try:
                async with asyncio.timeout_at(min(stall, deadline)):
                    message = await self.receive()
            except TimeoutError:
                setting = "stall_seconds" if stall < deadline else "max_request_seconds"
                raise past_limit(
                    "the body is too slow to arrive", setting, getattr(self.settings, setting), 408
                ) from None
        if message["type"] == "http.disconnect":
            raise ClientDisconnect
        return message["body"], message["more_body"]

    async def wait_for(self, start: Callable[[], Coroutine[Any, Any, Outcome]]) -> Outcome:
        """Run something that may take long, and cancel it if the client leaves."""
        with self.service.waiting.claim(self.client, 1):
            work = asyncio.create_task(start())
            departure = asyncio.create_task(self.departure())
            try:
                await asyncio.wait([work, departure], return_when=asyncio.FIRST_COMPLETED)
                if not work.done():
                    raise ClientDisconnect
                return work.result()
            finally:
                work.cancel()
                departure.cancel()
                # If the task failed, its traceback refers to this frame. That cycle would keep the body in memory.
                del work

    async def departure(self) -> None:
        while (await self.receive())["type"] != "http.disconnect":
            pass

    async def answer(self, text: Buffer, status: int = 200, headers: dict[str, str] | None = None) -> None:
        """Send JSON in pieces, so that an unread answer stays under this exchange's quota and not in the socket's."""
        head = [(b"content-type", b"application/json"), (b"content-length", b"%d" % len(text))]
        head += [(name.encode(), value.encode()) for name, value in (headers or {}).items()]
        await self.send({"type": "http.response.start", "status": status, "headers": head})
        for start in range(0, len(text), _PIECE_BYTES):
            stop = start + _PIECE_BYTES
            await self.send({"type": "http.response.body", "body": text[start:stop], "more_body": stop < len(text)})


class Handled(Response):
    """What a route returns to have `handler(exchange, *arguments)` read the request and write the answer."""

    def __init__(self, handler: Callable[..., Awaitable[None]], *arguments: Any) -> None:
        self.handler = handler
        self.arguments = arguments
        self.background = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        exchange = Exchange(scope["state"]["service"], scope, receive, send)
        with exchange.memory:
            await self.handler(exchange, *self.arguments)
