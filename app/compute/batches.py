"""One batch of a stream: its bytes or lines in, and the answers up to its first fault out."""

import codecs
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import orjson

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.quoting import show
from planecode.app.compute.json_text import parse
from planecode.app.compute.problems import HttpProblem, as_problem, past_limit
from planecode.app.compute.tasks import Result, Task, logged_progress
from planecode.app.operations.binary_format import BinaryFormat, until_fault
from planecode.app.operations.decode import SomeRows
from planecode.app.operations.forms import GappedWords, RowsForm
from planecode.app.operations.framing import Framing
from planecode.app.operations.mending import Findings, Mender, message_positions
from planecode.app.operations.padding import Buffer
from planecode.app.operations.positions import Ranges, as_mask
from planecode.app.operations.record import Operation, Stream
from planecode.app.runtime.settings import Settings


class Batch(NamedTuple):
    """What a task is told of its part of a stream. It travels as JSON data, in the task's option `batch`."""

    binary: bool
    first: int  # the number, from 1, of its first row or line
    erased: Ranges
    framing: Sequence[Any] = ()  # the members of a Framing


class _Lines(NamedTuple):
    """The sound rows at the start of a batch of lines, and what is wrong with the next."""

    rows: Any
    numbers: list[int]
    fault: Exception | None


def run_batch(code: PreparedCode, operation: Operation, task: Task, settings: Settings) -> Result:
    """The facts have the `count` of rows answered, the `damage` in them, and the `problem` with the next."""
    assert operation.rows and operation.stream
    form = operation.rows
    stream = operation.stream
    options: dict[str, Any] = task.options | operation.progress_option(logged_progress(operation.name))
    batch = Batch(**options.pop("batch"))
    erased = as_mask(batch.erased, form.width(code))
    framing = Framing(*batch.framing)
    findings = Findings()

    def respond(rows: Any, write: Callable[[Any], Buffer]) -> Buffer:
        output = (stream.run or operation.run)(code, rows, **options)
        body = write(output)
        if operation.damage:
            findings.damage.update(operation.damage(output))
        return body

    def answer_frames(binary: BinaryFormat, data: Buffer, erased: Array) -> Buffer:
        first = batch.first - 1
        if direct := binary.shortcut(code, data, first, erased, findings, options.get("beyond", False)):
            return direct
        if binary.mends(findings):
            return binary.mend(Mender.of(code, operation, options), data, first, erased, findings)
        try:
            return respond(binary.read(data, first, erased), lambda output: binary.write(stream.symbols(output)))
        except WordError as fault:
            raise WordError.at(first + fault.word, fault.cause) from None

    def answer_lines(rows: Any) -> Buffer:
        if framing.keep_going or framing.codewords:
            return _mend_lines(code, operation, Mender.of(code, operation, options), framing, rows, findings)
        return respond(rows, partial(_write_lines, code, operation, stream.line_members))

    fault: Exception | None
    if batch.binary:
        binary = BinaryFormat(operation, code.field, code, framing)
        if framing.short_last:
            binary.require_message_first(message_positions(code))
        body, count, fault = binary.answer(answer_frames, task.payload, batch.first - 1, erased)
        if isinstance(fault, WordError):
            fault = WordError.at(fault.word, fault.cause, f"{form.noun} {fault.word + 1}")
    else:
        rows, numbers, unread = _read_lines(code, form, stream, task.payload, batch.first, erased, settings)
        body, count, fault = until_fault(lambda count: answer_lines(rows[:count]), len(rows))
        if isinstance(fault, WordError):
            fault = WordError.at(count, fault.cause, f"line {numbers[count]}")
        fault = fault or unread
    if isinstance(fault, WordError):
        findings.damage["failed"] += 1
    facts = {"count": count, "damage": findings.damage, "problem": fault and as_problem(fault).arguments()}
    return Result(body or b"", facts)


def _mend_lines(
    code: PreparedCode, operation: Operation, mender: Mender, framing: Framing, words: GappedWords, findings: Findings
) -> bytes:
    assert operation.stream
    decoded = mender.attempt(words)
    _, ok, errors = decoded
    names = operation.stream.line_members
    if not (names or framing.keep_going or ok.all()):  # a line that is a plain list cannot tell of a failure
        raise WordError.at(int(ok.argmin()), operation.stream.failure)
    answers = mender.answers(decoded, framing.codewords, lambda rows: words.symbols[rows])
    findings.add(decoded, 0)
    if not names:
        return _write_lines(code, operation, names, answers)
    names = ("codeword", *names[1:]) if framing.codewords else names
    return _write_lines(code, operation, names, (SomeRows(answers, ok | framing.keep_going), SomeRows(errors, ok)))


def _read_lines(
    code: PreparedCode, form: RowsForm, stream: Stream, data: Buffer, first: int, erased: Array, settings: Settings
) -> _Lines:
    width = len(erased)
    positions = np.flatnonzero(erased).tolist()
    rows = []
    all_nulls = []
    numbers = []
    fault = None
    try:
        for number, line in enumerate(bytes(data).split(b"\n"), first):
            place = f"line {number}"
            if len(line) > settings.max_line_bytes:
                raise past_limit(f"{place} has {len(line):,} bytes", "max_line_bytes", settings.max_line_bytes)
            if not line.removeprefix(codecs.BOM_UTF8).strip():
                continue
            values = _parse_line(line, width, place, settings)
            nulls: list[int] = []
            if isinstance(values, list) and len(values) == width:
                nulls = [i for i, value in enumerate(values) if value is None] if stream.takes_null else []
                for position in positions + nulls:
                    values[position] = 0
            rows.append(read_vector(code.field, values, f"{place}: {form.noun}", width))
            all_nulls.append(nulls)
            numbers.append(number)
    except (InputError, HttpProblem) as refusal:
        fault = refusal
    symbols = np.array(rows, code.field.dtype).reshape(len(rows), width)
    mask = np.broadcast_to(erased, symbols.shape)
    if any(all_nulls):
        mask = mask.copy()
        for row, nulls in zip(mask, all_nulls, strict=True):
            row[nulls] = True
    return _Lines(form.gather(symbols, mask), numbers, fault)


def _parse_line(line: bytes, width: int, place: str, settings: Settings) -> Any:
    if len(line) > 4096 and (entries := line.count(b",") + 1) > 2 * width:  # too many to be worth parsing
        raise InputError(f"{place} has {entries} entries, but must have {width}: {show(line[:30].decode('latin-1'))}…")
    return parse(line, settings, place)


def _write_lines(code: PreparedCode, operation: Operation, names: tuple[str, ...], answer: Any) -> bytes:
    texts = [member.form.write(code.field, part) for member, part in operation.output.split(answer)]
    if not names:
        return texts[0][1:-1].replace(b"],[", b"]\n[") + b"\n"
    lines = zip(*map(orjson.loads, texts), strict=True)
    return b"".join(orjson.dumps(dict(zip(names, line, strict=True))) + b"\n" for line in lines)
