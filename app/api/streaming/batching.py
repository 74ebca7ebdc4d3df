"""Cutting a stream's input into batches: whatever has arrived, up to a size that keeps the threads evenly busy."""

import re
from collections.abc import AsyncIterator
from typing import NamedTuple

import numpy as np

from planecode.app.api.cache import ReadyEncoder
from planecode.app.api.costs import Workload, recover_seconds, solve_seconds, text_cost
from planecode.app.api.exchange import Exchange
from planecode.app.api.streaming.inbox import Inbox
from planecode.app.compute.json_text import check_answer_size
from planecode.app.compute.problems import HttpProblem, past_limit
from planecode.app.compute.tasks import Buffer, Task

_BATCH_BYTES = 2 << 20  # of input, and of output
_TEXT_BATCH_BYTES = 256 << 10
_BATCH_SECONDS = 0.25  # so that other requests get their turn
_SHARE_SECONDS = 0.03  # less work than this is not worth sharing among threads
_BLANK_LINES = re.compile(rb"[\r\n]*\n")


class Batch(NamedTuple):
    task: Task
    cost: Workload


class Batcher:
    def __init__(self, exchange: Exchange, encoder: ReadyEncoder, binary: bool, erased: list[list[int]] | None) -> None:
        self._exchange, self._encoder, self._binary, self._erased = exchange, encoder, binary, erased
        settings, widths = exchange.settings, (encoder.message_length, encoder.length)
        width, answer_width = widths if erased is None else reversed(widths)
        self._noun = "message" if erased is None else "word"
        self._row_bytes = width * encoder.symbol_bytes
        self._answer_bytes = answer_width * (encoder.symbol_bytes if binary else encoder.symbol_text_bytes)
        self._row_seconds = encoder.encode_seconds if erased is None else recover_seconds(encoder)
        self._solved = erased is None
        # Words share one helper, which keeps the solve for their pattern.
        self._sharers = settings.threads if erased is None else 1
        threaded = encoder.releases_gil and erased is None
        self.depth = self._sharers + threaded  # batches under way; one more keeps a thread from waiting for the loop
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
        task = Task("batch", payload, {"binary": self._binary, "first": first, "erased": self._erased})
        encoder, encodes, answer_bytes = self._encoder, self._erased is None, rows * self._answer_bytes
        seconds = rows * self._row_seconds + (0 if self._solved else solve_seconds(encoder))
        self._solved = True
        if self._binary:
            return Batch(task, Workload(seconds, answer_bytes, encodes and encoder.releases_gil))
        return Batch(task, text_cost(encoder, seconds, len(payload), answer_bytes, encodes))
