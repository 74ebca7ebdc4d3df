"""Cutting a stream's input into batches: whatever has arrived, up to a size that keeps the threads evenly busy."""

import asyncio
import re
from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import numpy as np

from planecode.algorithms.errors import InputError
from planecode.app.api.cache import ReadyEncoder
from planecode.app.api.costs import Workload, text_cost
from planecode.app.api.exchange import Exchange
from planecode.app.api.streaming.inbox import Inbox
from planecode.app.api.streaming.pace import Pace
from planecode.app.compute.batches import Batch
from planecode.app.compute.json_text import check_answer_size
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Task
from planecode.app.operations.binary_format import BinaryFormat
from planecode.app.operations.framing import Framing
from planecode.app.operations.padding import Buffer, Filter
from planecode.app.operations.positions import read_repeated
from planecode.app.operations.record import Operation

_BATCH_BYTES = 2 << 20  # of input, and of output
_TEXT_BATCH_BYTES = 256 << 10
_LOOP_FILTER_BYTES = 16 << 10
_BLANK_LINES = re.compile(rb"[\r\n]*\n")


class PricedTask(NamedTuple):
    task: Task
    cost: Workload
    frames: int


async def filtered(step: Filter, data: Buffer) -> Buffer:
    """A checksum, or the packing of much data, would hold up the event loop."""
    if type(step) is Filter or len(data) <= _LOOP_FILTER_BYTES:
        return step.feed(data)
    return await asyncio.to_thread(step.feed, data)


class Batcher:
    def __init__(
        self, exchange: Exchange, encoder: ReadyEncoder, operation: Operation, binary: bool, query: dict[str, Any]
    ) -> None:
        assert operation.stream
        self._exchange = exchange
        self._encoder = encoder
        self._binary = binary
        self._options = dict(query)
        self._erased = read_repeated(self._options.pop("erased", []), encoder.length)
        framing = Framing(**{name: self._options.pop(name) for name in Framing._fields if name in query})
        if framing.layouts and not binary:
            name = framing.layouts[0]
            raise HttpProblem(422, f"{name} is about bytes: it needs the Content-Type application/octet-stream")
        self.form = BinaryFormat(operation, encoder.alphabet, encoder, framing)
        effort = operation.stream.cost(encoder.timings)
        line_bytes = self.form.answer_width * encoder.symbol_text_bytes + effort.other_line_bytes
        self._answer_bytes = self.form.answer_bytes if binary else line_bytes
        depth = self.form.depth
        frame_seconds = depth * (effort.row_seconds + framing.codewords * encoder.timings.encode)
        self._setup_seconds = effort.setup_seconds
        self._threaded = encoder.releases_gil and effort.in_kernels
        # Where the batches need one set-up, such as a solve for the erasures, they go one by one to the helper that has
        # it.
        self._sharers = 1 if effort.setup_seconds else exchange.settings.threads
        # The batches under way. One more keeps a thread from waiting for the loop.
        self.depth = self._sharers + self._threaded
        unpacked_bytes = depth * encoder.length if framing.bits else 0  # bits may be spread out, a symbol to a number
        fitting_frames = max(_BATCH_BYTES // max(self.form.frame_bytes, self._answer_bytes, unpacked_bytes), 1)
        # The time of a quick row says little: most of it is the cost of a call, which a batch pays only once.
        is_timed = effort.row_seconds > 2e-4 or not encoder.releases_gil
        self.pace = Pace(frame_seconds, fitting_frames, is_timed, exchange.settings.max_request_seconds)
        self._check_sizes()

    async def batches(self, inbox: Inbox) -> AsyncIterator[PricedTask]:
        is_empty = True
        async for batch in self._cut_bytes(inbox) if self._binary else self._cut_lines(inbox):
            is_empty = False
            yield batch
        if is_empty and (self.form.operation.require or self.form.framing.short_last):
            # An encoder that cannot do this says so all the same.
            yield self._batch(b"", 1, 0)

    def _check_sizes(self) -> None:
        size = self.form.frame_bytes
        check_answer_size(self._answer_bytes, self._exchange.settings)
        if self._binary and not self.form.pads_input:
            try:
                self.form.check_size(self._exchange.content_length() or 0, "the body")
            except InputError as fault:
                can_pad = self.form.noun == "message" and not self.form.framing.layouts
                raise HttpProblem(422, f"{fault}{'; pad=true fills the last one' if can_pad else ''}") from None
        self._exchange.reserve(self.depth * max(self._answer_bytes + size - 2 * _BATCH_BYTES, 0))

    async def _cut_bytes(self, inbox: Inbox) -> AsyncIterator[PricedTask]:
        unit = self.form.frame_bytes
        step = self.form.input_filter()
        parts: list[Buffer] = []
        size = 0  # of the parts
        done = 0  # frames
        has_more = True
        while has_more:
            if has_more := await inbox.wait():
                share = -(-(size + len(inbox)) // (unit * self._sharers))
                wanted = self.pace.frames_for(share) * unit - size
                taken = await inbox.take(self.form.input_bytes(wanted))
                if self.form.pads_input:
                    taken = [await filtered(step, b"".join(taken))]
            else:
                taken = [step.end()]
            parts += taken
            size += sum(map(len, taken))
            if frames := size // unit:
                data = b"".join(parts)
                parts = [data[frames * unit :]]
                size -= frames * unit
                yield self._batch(memoryview(data)[: frames * unit], done * self.form.depth + 1, frames)
                done += frames
        if size and not self.form.framing.short_last:
            place = f"{self.form.frame_noun} {done + 1}"
            raise HttpProblem(422, f"the body ends {size} bytes into {place}, which must have {unit} bytes")
        if size:
            self.form.check_size(done * unit + size, "the body")
            yield self._batch(b"".join(parts), done + 1, 1)

    async def _cut_lines(self, inbox: Inbox) -> AsyncIterator[PricedTask]:
        text = bytearray()
        first = 1
        has_line = False
        reserved = _BATCH_BYTES
        limit = self._exchange.settings.max_line_bytes
        while has_line or await inbox.wait():
            searched = 0 if has_line else len(text)
            text += b"".join(await inbox.take(_TEXT_BATCH_BYTES - (len(text) if has_line else 0)))
            if len(text) > reserved:
                self._exchange.reserve(len(text) - reserved)
                reserved = len(text)
            if text.find(b"\n", searched) >= 0:
                if blank := _BLANK_LINES.match(text):
                    first += text.count(b"\n", 0, blank.end())
                    del text[: blank.end()]
                    searched = 0
                breaks = np.flatnonzero(np.frombuffer(text[searched:], np.uint8) == ord("\n"))
                ends = searched + breaks[: self.pace.most_frames]
                if len(ends):
                    lines = text[: ends[-1]]
                    del text[: ends[-1] + 1]
                    yield self._batch(lines, first, len(ends))
                    first += len(ends)
                has_line = b"\n" in text
            if not has_line and len(text) > limit:
                raise past_limit(f"line {first} has too many bytes", "max_line_bytes", limit)
        if text:
            yield self._batch(text, first, 1)

    def _batch(self, payload: Buffer, first: int, frames: int) -> PricedTask:
        """`first` is the number of its first row. A line is a frame too."""
        batch = Batch(self._binary, first, self._erased, self.form.framing)
        task = Task(self.form.operation.name, payload, self._options | {"batch": batch._asdict()})
        seconds = frames * self.pace.frame_seconds + self._setup_seconds
        answer_bytes = frames * self._answer_bytes
        self._setup_seconds = 0
        if self._binary:
            return PricedTask(task, Workload(seconds, answer_bytes, self._threaded), frames)
        return PricedTask(task, text_cost(self._encoder, seconds, payload, answer_bytes, self._threaded), frames)
