"""An encoder on a service."""

import re
import time
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from contextvars import copy_context
from functools import cached_property, partial
from itertools import islice, starmap
from threading import Thread
from typing import Any, Self
from urllib.parse import urlencode

import numpy as np

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import Alphabet
from planecode.algorithms.notation.symbols import from_bytes
from planecode.algorithms.progress import Progress
from planecode.algorithms.quoting import show
from planecode.app.client.errors import NotFoundError, ServiceError
from planecode.app.client.json_body import JsonBody
from planecode.app.client.transport import Transport
from planecode.app.library.base import BaseEncoder
from planecode.app.library.core import BATCH_BYTES, T
from planecode.app.operations.binary_format import BinaryFormat, as_buffer
from planecode.app.operations.encode import ENCODE
from planecode.app.operations.forms import GappedWords
from planecode.app.operations.mending import Findings, Mender, no_errors
from planecode.app.operations.padding import Buffer
from planecode.app.operations.record import Operation

_BINARY = "application/octet-stream"
_LONGEST_QUERY = 30_000  # the service and httpx both end at 64 KiB, and a comma may be sent as three characters
_JSON_SYMBOLS = 2**18


def encoder_path(id: str) -> str:
    if not re.fullmatch(r"[\w-][\w.-]{0,127}", id, re.ASCII):
        raise NotFoundError(f"{show(id)} is no encoder's id or name")
    return f"/v1/encoders/{id}"


def is_of_earlier_release(description: dict[str, Any]) -> bool:
    """Whether its service would silently ignore names, ttl, filters and the parameters of `Framing`."""
    return "names" not in description


def when_ready(
    transport: Transport, id: str, timeout: float | None = None, progress: Progress | None = None
) -> dict[str, Any]:
    """The description of an encoder, once its job is done."""
    start = time.monotonic()
    hold = 0.0
    while True:
        description: dict[str, Any] = transport.json("GET", encoder_path(id), params={"wait": f"{hold:.3f}"})
        if description["status"] == "failed":
            raise ServiceError(f"encoder {id} failed: {description['error']}", 409)
        if progress:
            progress(description["progress"])
        if description["status"] == "ready":
            return description
        hold = 0.25 if progress else 5.0
        if timeout is not None and (hold := min(hold, start + timeout - time.monotonic())) <= 0:
            raise ServiceError(f"encoder {id} is still {description['status']} after {timeout:g} s", 409)


class RemoteEncoder(BaseEncoder):
    """An encoder on a service, from `Client.register` or `Client.encoder`. It computes what `Encoder` does.

    Each method may also raise a ServiceError. Input of any size travels as a series of short requests: httpx sends a
    whole request before it reads, so one long request would make the service hold all of its answer.

    >>> with Client() as client:
    ...     client.register("reed-muller", field=2, degree=1).encode([0, 1, 1]).tolist()
    [0, 1, 1, 0]
    """

    _under_way = 3

    def __init__(self, transport: Transport, description: dict[str, Any]) -> None:
        super().__init__(description, Alphabet.described(description["field"]))
        self._transport = transport
        self._path = encoder_path(self.id)

    def registration(self) -> dict[str, Any]:
        return dict(self._transport.json("GET", f"{self._path}/registration"))

    def _members(self) -> dict[str, Any]:
        return self.registration()

    def _registered(self, body: dict[str, Any]) -> Self:
        request = JsonBody(body, lambda: self._elements).request
        id = self._transport.json("POST", "/v1/encoders", **request)["id"]
        return type(self)(self._transport, when_ready(self._transport, id))

    def _run(self, operation: Operation, *value: Any, progress: Progress | None = None, **options: Any) -> Any:
        if operation.rows:
            return self._post_rows(operation, value[0], 0, options, progress)
        return operation.output.combine(self._request(operation, value, options))

    def _run_rows(
        self,
        operation: Operation,
        rows: Any,
        first: int = 0,
        progress: Progress | None = None,
        damage: Counter[str] | None = None,
        **options: Any,
    ) -> Array:
        assert operation.stream
        answers = np.empty((len(rows), operation.output.rows.width(self._sizes)), self._elements.dtype)
        if not len(rows) and not operation.require:
            return answers
        if (route := _stream_route(operation, rows, options)) is None:
            answer = self._post_rows(operation, rows, first, options, progress)
            with _numbered(operation, first):
                answers = operation.stream.symbols(answer)
            if damage is not None and operation.damage:
                damage.update(operation.damage(answer))
            return answers

        def send(start: int) -> None:
            part = slice(start, start + self._batch)
            data = self._stream(operation, route, rows[part], first + start, damage)
            answers[part] = from_bytes(self._elements, data, answers.shape[1])

        self._in_parts(send, range(0, len(rows), self._batch), progress)
        return answers

    def _batch_rows(self, form: BinaryFormat) -> int:
        """Each request has its price. So where answers are the longer, it is the input that has the usual size."""
        return self._batch * min(max(form.answer_bytes // form.frame_bytes, 1), 4)

    def _answer_bytes(
        self,
        form: BinaryFormat,
        data: Buffer,
        first: int,
        erased: Array,
        findings: Findings | None,
        options: dict[str, Any],
    ) -> Buffer:
        """The service's bytes as they came, where they need no change."""
        if answer := self._framed_there(form, data, first, erased, findings, options):
            return answer
        if form.mends(findings) or not form.is_plain:
            return super()._answer_bytes(form, data, first, erased, findings, options)
        rows = form.read(data, first, erased)
        damage = findings.damage if findings else None
        if route := _stream_route(form.operation, rows, options):
            return self._stream(form.operation, route, rows, first, damage)
        return form.write(self._run_rows(form.operation, rows, first, damage=damage, **options))

    @property
    def _knows_framing(self) -> bool:
        return not is_of_earlier_release(self._description)

    def _framed_there(
        self,
        form: BinaryFormat,
        data: Buffer,
        first: int,
        erased: Array,
        findings: Findings | None,
        options: dict[str, Any],
    ) -> bytes | None:
        """The answer to the frames as they are, if the service can give it with all that was found."""
        framing = form.framing
        is_framed = framing.bits or form.depth > 1 or framing.keep_going or framing.codewords
        is_reported = findings is not None and findings.report is not None
        if not (is_framed and self._knows_framing) or framing.is_padded or form.unsent or is_reported:
            return None
        # A symbol out of range is named here, where its word's number is known.
        rows = form.read(data[: form.frame_bytes] if form.fits_any_bytes else data, first, erased)
        if not (route := _stream_route(form.operation, rows[:1], options | framing.chosen())):
            return None
        damage = None if findings is None else Counter[str]()
        frames = len(data) // form.frame_bytes
        answer = self._send(form.operation, route, data, form.rows_in(data), frames * form.answer_bytes, first, damage)
        if findings is not None and damage is not None:
            if framing.keep_going and "uncounted" in damage:  # a word that failed must not go unnoticed
                return None
            findings.damage.update(damage)
        return answer

    def _mender(self, operation: Operation, options: dict[str, Any]) -> Mender:
        attempt = partial(self._attempt, operation, options)
        return Mender(attempt, partial(self._run_rows, ENCODE), lambda: self._known_message_positions)

    @cached_property
    def _known_message_positions(self) -> Array | None:
        return self._message_positions()

    def _attempt(self, operation: Operation, options: dict[str, Any], words: GappedWords) -> Decoded:
        """A binary stream does not say what it found. But the codewords of its answers show that, faster than JSON."""
        positions = self._known_message_positions if self._knows_framing else None
        flags = {"keep_going": True, "codewords": positions is not None}
        route = self._knows_framing and _stream_route(operation, words, options | flags)
        if operation.damage and (not route or options["beyond"]):
            (messages, ok), (errors, _) = self._run(operation, words, **options)
            return Decoded(messages, ok, errors)
        if not route:
            return Decoded(*self._recover_each(words), no_errors(words))
        width = self.k if positions is None else self.n
        damage = None if positions is None else Counter[str]()
        body = as_buffer(self._elements, words.symbols)
        answer = self._send(operation, route, body, len(words), len(words) * width * self.symbol_bytes, 0, damage)
        rows = from_bytes(self._elements, answer, width)
        messages = rows.copy() if positions is None else _columns(rows, positions)
        # A word that failed comes back as it went, like a clean one. Only encoding tells them apart.
        are_codewords = damage is not None and not (damage["failed"] or damage["uncounted"])
        errors = (rows if are_codewords else self._run_rows(ENCODE, messages)) != words.symbols
        errors[:, words.erased[0]] = False
        if are_codewords:
            return Decoded(messages, np.ones(len(words), bool), errors)
        erasures = int(words.erased[0].sum())
        radius = (self._description["designed_distance"] - 1 - erasures) // 2 if operation.damage else 0
        ok = np.count_nonzero(errors, axis=1) <= radius
        errors[~ok] = False
        return Decoded(messages, ok, errors)

    def _post_rows(
        self, operation: Operation, rows: Any, first: int, options: dict[str, Any], progress: Progress | None
    ) -> Any:
        form = operation.rows
        output = operation.output
        assert form
        step = max(1, _JSON_SYMBOLS // form.width(self._sizes))

        def post(start: int) -> list[Any]:
            with _numbered(operation, first + start):
                return self._request(operation, (form.json(rows[start : start + step]),), options)

        answers = self._in_parts(post, range(0, max(len(rows), 1), step), progress)
        return output.combine([member.form.join([a[t] for a in answers]) for t, member in enumerate(output.members)])

    def _in_parts(self, work: Callable[[int], T], starts: range, progress: Progress | None) -> list[T]:
        answers = []
        for answer in self._map(work, zip(starts)):
            answers.append(answer)
            if progress:
                progress(len(answers) / len(starts))
        return answers

    def _request(self, operation: Operation, value: tuple[Any, ...], options: dict[str, Any]) -> list[Any]:
        """The members of one JSON answer."""
        path = f"{self._path}/{operation.path}"
        if operation.input:
            body = JsonBody({operation.input.members[0].name: value[0], **options}, lambda: self._elements)
            answer = self._transport.json("POST", path, **body.request)
        else:
            answer = self._transport.json("GET", path, params=options or None)
        members = operation.output.members
        return [form.read(self._elements, self._sizes, answer[name], name) for name, form, *_ in members]

    def _stream(self, operation: Operation, route: str, rows: Any, first: int, damage: Counter[str] | None) -> bytes:
        assert operation.rows
        body = as_buffer(self._elements, operation.rows.symbols(rows))
        answer_bytes = operation.output.rows.width(self._sizes) * self.symbol_bytes
        return self._send(operation, route, body, len(rows), len(rows) * answer_bytes, first, damage)

    def _send(
        self,
        operation: Operation,
        route: str,
        body: Buffer,
        count: int,
        expected: int,
        first: int,
        damage: Counter[str] | None,
    ) -> bytes:
        """The answer to a binary stream of `count` rows, which has `expected` bytes."""
        assert operation.rows
        # Half duplex lets the service cut whole batches, and not scraps as they arrive. A larger body would go to its
        # disk.
        duplex = "half" if len(body) <= BATCH_BYTES else "full"
        headers = {"Content-Type": _BINARY, "Content-Length": str(len(body)), "Planecode-Duplex": duplex}
        request = {"content": [body], "headers": headers, "extensions": {"expected_bytes": expected}}
        with _numbered(operation, first, operation.rows.noun):
            answer = self._transport.send("POST", f"{self._path}/{route}", **request)
        if len(answer.content) != expected:
            raise ServiceError(f"the stream broke off: {len(answer.content)} bytes came back, not {expected}")
        if damage is not None:
            state = self._transport.stream_state(answer)
            # A service of an earlier release keeps no such count, and one whose Redis is down may have lost it.
            is_counted = "corrected" in state and state["status"] == "done"
            damage.update(
                {name: state[name] for name in ("corrected", "failed")} if is_counted else {"uncounted": count}
            )
        return answer.content

    def _map(self, work: Callable[..., T], parts: Iterable[tuple[Any, ...]]) -> Iterator[T]:
        """Requests overlap, so that neither side waits for the other.

        The first goes alone, since the service may solve for a pattern of erasures, and the others then reuse that.
        """
        parts = iter(parts)
        yield from starmap(work, islice(parts, 1))
        pending: deque[Future[T]] = deque()
        for part in parts:
            pending.append(_in_background(partial(work, *part)))
            if len(pending) == self._under_way:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def _columns(rows: Array, positions: Array) -> Array:
    """A copy, at ascending positions. A slice is many times faster than a choice."""
    return rows[:, : len(positions)].copy() if positions[-1] == len(positions) - 1 else rows[:, positions]


def _stream_route(operation: Operation, rows: Any, options: dict[str, Any]) -> str | None:
    """None where a binary stream cannot carry these rows."""
    assert operation.rows
    query = operation.rows.stream_query(rows) if len(rows) else None
    if query is None or sum(map(len, query.values())) > _LONGEST_QUERY:
        return None
    return f"{operation.path}-stream?{urlencode(query | options, safe=',')}".rstrip("?")


@contextmanager
def _numbered(operation: Operation, first: int, noun: str | None = None) -> Iterator[None]:
    """An error in a part of the input gets its word's number in the whole. A stream calls it `noun`, from 1."""
    try:
        yield
    except WordError as fault:
        word = first + fault.word
        raise operation.word_error.at(word, fault.cause, noun and f"{noun} {word + 1}") from None


def _in_background(work: Callable[[], T]) -> Future[T]:
    """Python waits at its exit for the threads of a pool, so Ctrl-C would hang for as long as the service does."""
    future: Future[T] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as fault:
            future.set_exception(fault)

    Thread(target=copy_context().run, args=(run,), daemon=True).start()
    return future
