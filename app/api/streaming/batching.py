"""Cutting a stream's input into batches: whatever has arrived, up to a size that keeps the threads evenly busy."""

import re
from collections.abc import AsyncIterator
from typing import Any, NamedTuple

import numpy as np

from planecode.app.api.cache import ReadyEncoder
from planecode.app.api.costs import Workload, text_cost
from planecode.app.api.exchange import Exchange
from planecode.app.api.streaming.inbox import Inbox
from planecode.app.compute.json_text import check_answer_size
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Buffer, Task
from planecode.app.operations.positions import read_repeated
from planecode.app.operations.record import Operation

_BATCH_BYTES = 2 << 20  # of input, and of output
_TEXT_BATCH_BYTES = 256 << 10
_BATCH_SECONDS = 0.25  # so that other requests get their turn
_SHARE_SECONDS = 0.03  # less work than this is not worth sharing among threads
_BLANK_LINES = re.compile(rb"[\r\n]*\n")


class Batch(NamedTuple):
    task: Task
    cost: Workload


class Batcher:
    def __init__(
        self, exchange: Exchange, encoder: ReadyEncoder, operation: Operation, binary: bool, query: dict[str, Any]
    ) -> None:
        form, stream, self._options = operation.rows, operation.stream, dict(query)
        assert form and stream
        self._exchange, self._encoder, self._name, self._binary = exchange, encoder, operation.name, binary
        self._erased = read_repeated(self._options.pop("erased", []), encoder.length)
        self._byteorder = self._options.pop("byteorder", "little")
        effort, answer_width = stream.cost(encoder.timings), operation.output.rows.width(encoder)
        self._noun, self._row_bytes = form.noun, form.width(encoder) * encoder.symbol_bytes
        line_bytes = answer_width * encoder.symbol_text_bytes + effort.other_line_bytes
        self._answer_bytes = answer_width * encoder.symbol_bytes if binary else line_bytes
        self._row_seconds, self._setup_seconds = effort.row_seconds, effort.setup_seconds
        self._threaded = encoder.releases_gil and effort.in_kernels
        # Batches that share a set-up go to one helper, which keeps it.
        self._sharers = 1 if effort.setup_seconds else exchange.settings.threads
        # The batches under way. One more keeps a thread from waiting for the loop.
        self.depth = self._sharers + self._threaded
        self._most = max(_BATCH_BYTES // max(self._row_bytes, self._answer_bytes), 1)
        self._least = max(int(_SHARE_SECONDS / self._row_seconds), 1)
        # A quick message's time is mostly the cost of a call, which a batch pays once.
        if self._row_seconds > 2e-4 or not encoder.releases_gil:
            self._most = min(self._most, max(int(_BATCH_SECONDS / self._row_seconds), 1))
        self._check_sizes()

    def batches(self, inbox: Inbox) -> AsyncIterator[Batch]:
        return self._cut_bytes(inbox) if self._binary else self._cut_lines(inbox)

    def _check_sizes(self) -> None:
        exchange, size = self._exchange, self._row_bytes
        check_answer_size(self._answer_bytes, exchange.settings)
        if self._binary and (stated := exchange.content_length() or 0) % size:
            raise HttpProblem(
                422, f"the body has {stated} bytes, which is no whole number of {self._noun}s of {size} bytes"
            )
        exchange.reserve(self.depth * max(self._answer_bytes + size - 2 * _BATCH_BYTES, 0))

    async def _cut_bytes(self, inbox: Inbox) -> AsyncIterator[Batch]:
        parts: list[Buffer] = []
        size, first, unit = 0, 1, self._row_bytes
        while await inbox.wait():
            share = -(-(size + len(inbox)) // (unit * self._sharers))
            taken = await inbox.take(min(max(share, self._least), self._most) * unit - size)
            parts += taken
            size += sum(map(len, taken))
            if rows := size // unit:
                data = b"".join(parts)
                parts, size = [data[rows * unit :]], size - rows * unit
                yield self._batch(memoryview(data)[: rows * unit], first, rows)
                first += rows
        if size:
            raise HttpProblem(
                422, f"the body ends {size} bytes into {self._noun} {first}, which must have {unit} bytes"
            )

    async def _cut_lines(self, inbox: Inbox) -> AsyncIterator[Batch]:
        text, first, has_line, reserved = bytearray(), 1, False, _BATCH_BYTES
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
                ends = searched + np.flatnonzero(np.frombuffer(text[searched:], np.uint8) == ord("\n"))[: self._most]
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

    def _batch(self, payload: Buffer, first: int, rows: int) -> Batch:
        batch = {"binary": self._binary, "first": first, "erased": self._erased, "byteorder": self._byteorder}
        task = Task(self._name, payload, self._options | {"batch": batch})
        seconds, answer_bytes = rows * self._row_seconds + self._setup_seconds, rows * self._answer_bytes
        self._setup_seconds = 0
        if self._binary:
            return Batch(task, Workload(seconds, answer_bytes, self._threaded))
        return Batch(task, text_cost(self._encoder, seconds, payload, answer_bytes, self._threaded))
