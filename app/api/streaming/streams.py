"""An operation's stream: batches go to the plan as they arrive, and their answers leave in order."""

import asyncio
import logging
import time
from collections import deque
from contextlib import suppress
from typing import Any
from urllib.parse import quote

from starlette.datastructures import QueryParams
from starlette.requests import ClientDisconnect

from planecode.algorithms.quoting import show
from planecode.app.api.cache import ReadyEncoder
from planecode.app.api.exchange import Exchange
from planecode.app.api.forwarding import is_forwarded
from planecode.app.api.metrics import STREAMED, STREAMS, count_damage, count_failed_stream
from planecode.app.api.protocol import body_is_arriving, client_is_gone, send_chunk_now
from planecode.app.api.streaming.batching import Batcher, PricedTask, filtered
from planecode.app.api.streaming.inbox import Inbox
from planecode.app.compute.problems import HttpProblem, as_problem, past_limit
from planecode.app.compute.tasks import Result
from planecode.app.operations.padding import Buffer
from planecode.app.operations.record import Operation
from planecode.app.runtime.logs import log

NDJSON = "application/x-ndjson"
BINARY = "application/octet-stream"
_PIECE_BYTES = 512 << 10
# These two keep the header that names ignored parameters short enough for any proxy.
_MOST_IGNORED = 16
_IGNORED_NAME_BYTES = 64
_PROXY_ADVICE = (
    "a forwarded stream stalled after its answer had begun; the proxy is probably not full duplex, as nginx is not, "
    "and should then set the request header `Planecode-Duplex: half`"
)


async def stream(exchange: Exchange, encoder_id: str, operation: Operation, query: dict[str, Any]) -> None:
    service = exchange.service
    if (version := exchange.scope["http_version"]) != "1.1":
        raise HttpProblem(400, f"a stream needs HTTP/1.1: in HTTP/{version} an answer that was broken off looks whole")
    encoder = await service.encoders.ready(encoder_id)
    media = exchange.media_type(NDJSON, BINARY)
    given = QueryParams(exchange.scope["query_string"])
    ignored = _unknown_parameters(operation, given, query)
    if "erased" in query:  # FastAPI keeps only the last, and with fewer erasures a word may be decoded wrongly
        query = query | {"erased": given.getlist("erased")}
    batcher = Batcher(exchange, encoder, operation, media == BINARY, query)
    with service.streams.claim(exchange.client, 1), STREAMS.track_inprogress(), service.encoders.using(encoder):
        await _Stream(exchange, encoder, media, batcher, ignored).run()


def _unknown_parameters(operation: Operation, given: QueryParams, known: dict[str, Any]) -> list[str]:
    """Those that the route ignores, as a URL spells them. Raises a 422 if it is one that refuses them."""
    assert operation.stream
    unknown = sorted(given.keys() - known.keys())
    if unknown and operation.stream.refuses_unknown_parameters:
        raise HttpProblem(422, f"{show(unknown[0])} is no parameter of this route, which takes {', '.join(known)}")
    ignored = [quote(name, safe="")[:_IGNORED_NAME_BYTES] for name in unknown[:_MOST_IGNORED]]
    if ignored:
        log(logging.WARNING, "parameters ignored", ignored=ignored, known=list(known))
    return ignored


class _Stream:
    def __init__(
        self, exchange: Exchange, encoder: ReadyEncoder, media: str, batcher: Batcher, ignored: list[str]
    ) -> None:
        self.exchange = exchange
        self.service = exchange.service
        self.encoder = encoder
        self.media = media
        self.batcher = batcher
        self.inbox = Inbox(exchange)
        self.output_filter = batcher.form.output_filter()
        self.state = self.service.stream_states.new(encoder.id, ignored)
        self.started = False
        self.under_way: deque[asyncio.Task[Result]] = deque()
        self.slots = asyncio.Semaphore(batcher.depth)
        self.news = asyncio.Event()

    async def run(self) -> None:
        reader = asyncio.create_task(self.inbox.fill())
        feeder = asyncio.create_task(self._feed())
        writer = asyncio.create_task(self._deliver(feeder))
        feeder.add_done_callback(lambda _: self.news.set())
        try:
            await asyncio.wait([reader, writer], return_when=asyncio.FIRST_COMPLETED)
            if not writer.done():
                raise reader.exception() or ClientDisconnect
            writer.result()
        except BaseException as fault:
            writer.cancel()
            raise await self._fail(fault) from None
        else:
            await self._finish(None)
            await self.exchange.send({"type": "http.response.body"})
        finally:
            for task in (reader, feeder, *self.under_way):
                if not task.cancel() and not task.cancelled():
                    task.exception()  # only the first fault is reported
            self.under_way.clear()
            self.inbox.close()

    async def _feed(self) -> None:
        await self.slots.acquire()
        async for batch in self.batcher.batches(self.inbox):
            self.under_way.append(asyncio.create_task(self._answer(batch)))
            self.news.set()
            # Wait for a slot before the next batch is cut, so that it includes all that arrives meanwhile.
            await self.slots.acquire()

    async def _answer(self, batch: PricedTask) -> Result:
        started = time.monotonic()
        result = await self.service.run(self.encoder, batch.task, batch.cost, self.exchange.client)
        self.batcher.pace.learn(batch.frames, time.monotonic() - started)
        return result

    async def _deliver(self, feeder: asyncio.Task[None]) -> None:
        while self.under_way or not feeder.done():
            if not self.under_way:
                await self._wait_for_input()
                continue
            body, facts = await self.under_way[0]
            self.under_way.popleft()
            self.slots.release()
            count_damage(facts["damage"])
            for name, count in facts["damage"].items():
                self.state[name] += count
            if facts["count"]:
                await self._send(await filtered(self.output_filter, body))
                self.state["messages"] += facts["count"]
                self.service.stream_states.update(self.state)
                STREAMED.inc(facts["count"])
            if facts["problem"]:
                problem = HttpProblem(*facts["problem"])
                # All words before it are answered, but for those of its own frame.
                in_frame = problem.fields.get("word", 0) % self.batcher.form.depth
                problem.fields["word"] = self.state["messages"] + in_frame
                raise problem
        feeder.result()
        await self._send(self.output_filter.end())
        self.output_filter.check()

    async def _wait_for_input(self) -> None:
        limit = self.exchange.settings.stall_seconds
        received = self.inbox.received
        self.news.clear()
        try:
            async with asyncio.timeout(limit):
                await self.news.wait()
        except TimeoutError:
            if self.inbox.received == received:
                raise past_limit("the client sent nothing for too many seconds", "stall_seconds", limit, 408) from None

    async def _start(self) -> None:
        if not self.started:
            self.started = True
            self.service.stream_states.update(self.state)
            headers = {"content-type": self.media, "stream-id": self.state["id"], "x-accel-buffering": "no"}
            if self.state["ignored"]:
                headers["planecode-ignored"] = ", ".join(self.state["ignored"])
            head = [(name.encode(), value.encode()) for name, value in headers.items()]
            await self.exchange.send({"type": "http.response.start", "status": 200, "headers": head})

    async def _send(self, body: Buffer) -> None:
        await self._start()
        for start in range(0, len(body), _PIECE_BYTES):
            if client_is_gone(self.exchange.scope):
                break
            self.inbox.sending_since = time.monotonic()
            piece = memoryview(body)[start : start + _PIECE_BYTES]
            await self.exchange.send({"type": "http.response.body", "body": piece, "more_body": True})
        self.inbox.sending_since = None
        if client_is_gone(self.exchange.scope):
            raise ClientDisconnect

    async def _fail(self, fault: BaseException) -> Exception:
        """Record a fault, and give what to raise. Once the answer has started, that breaks it off."""
        if self.started and self._stalled_behind_proxy():
            log(logging.WARNING, _PROXY_ADVICE, stream=self.state["id"])
        if isinstance(fault, ClientDisconnect):
            await self._finish(HttpProblem(408, "the client left, or stopped reading, before the end"))
            return fault
        problem = as_problem(fault)
        await self._finish(problem)
        if self.started and self.media == NDJSON and not self.inbox.sending_since:  # never in the middle of a line
            send_chunk_now(self.exchange.scope, b'{"error": %b}\n' % problem.body())
        return problem

    def _stalled_behind_proxy(self) -> bool:
        """The proxy, or its client, may give up before we do."""
        exchange = self.exchange
        silence = time.monotonic() - self.inbox.last_arrival
        stalled = body_is_arriving(exchange.scope) and silence > exchange.settings.stall_seconds / 4
        return stalled and is_forwarded(exchange.headers)

    async def _finish(self, problem: HttpProblem | None) -> None:
        """Saved before the response ends, so that any process can then tell how it ended."""
        self.state["status"] = "failed" if problem else "done"
        if problem:
            count_failed_stream(problem.status)
            self.state |= {"error": problem.detail, "error_status": problem.status}
            if problem.fields:
                self.state["error_fields"] = problem.fields
        facts = {name: self.state[name] for name in ("encoder", "messages", "corrected", "failed", "error")}
        level = logging.WARNING if problem or self.state["failed"] else logging.INFO
        log(level, "stream ended", stream=self.state["id"], **facts)
        if not self.started:  # nobody has its id
            return
        self.service.stream_states.update(self.state)
        with suppress(TimeoutError):
            async with asyncio.timeout(1):
                await self.service.stream_states.save()
