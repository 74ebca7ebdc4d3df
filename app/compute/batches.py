"""One batch of a stream: its bytes or lines in, and the answers up to its first fault out."""

import codecs
import sys
from typing import Any, NamedTuple

import numpy as np
import orjson

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.errors import InputError, WordError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.notation.symbols import ByteOrder, SymbolError, from_bytes, to_bytes
from planecode.algorithms.quoting import show
from planecode.app.compute.json_text import parse
from planecode.app.compute.problems import HttpProblem, as_problem, past_limit
from planecode.app.compute.progress_log import logged_progress
from planecode.app.compute.tasks import Buffer, Result, Task
from planecode.app.operations.forms import Rows
from planecode.app.operations.positions import as_mask
from planecode.app.operations.record import Operation, Stream
from planecode.app.runtime.settings import Settings


class _Read(NamedTuple):
    """The sound rows at the start of a batch, and what is wrong with the next."""

    rows: Any
    numbers: range | list[int]  # what errors call them
    fault: Exception | None


def run_batch(code: PreparedCode, operation: Operation, task: Task, settings: Settings) -> Result:
    """The option `batch` has `binary`, `byteorder`, the number of the `first` row or line, and the `erased` ranges."""
    options, form, stream = dict(task.options), operation.rows, operation.stream
    assert form and stream
    batch = options.pop("batch")
    binary, erased = batch["binary"], as_mask(batch["erased"], form.width(code))
    byteorder = batch.get("byteorder", "little")
    if binary and stream.on_bytes and (direct := stream.on_bytes(code, task.payload, byteorder)):
        count = len(task.payload) // (len(erased) * code.registration.symbol_bytes)
        return Result(direct, {"count": count, "problem": None})
    if binary:
        rows, numbers, fault = _read_bytes(code, form, task.payload, batch["first"], erased, byteorder)
    else:
        rows, numbers, fault = _read_lines(code, form, stream, task.payload, batch["first"], erased, settings)
    options |= operation.progress_option(logged_progress(operation.name))
    body: Buffer = b""
    count = len(rows)
    while count:
        try:
            answer = (stream.run or operation.run)(code, rows[:count], **options)
            if binary:
                body = _write_bytes(code, stream.symbols(answer), byteorder)
            else:
                body = _write_lines(code, operation, answer)
            break
        except WordError as misfit:  # the rows before it are still owed their answers
            count = misfit.word
            fault = WordError.at(count, misfit.cause, f"{form.noun if binary else 'line'} {numbers[count]}")
    return Result(body, {"count": count, "problem": fault and as_problem(fault).arguments()})


def _read_bytes(code: PreparedCode, form: Rows, data: Buffer, first: int, erased: Array, byteorder: ByteOrder) -> _Read:
    width, fault = len(erased), None
    ignored = np.flatnonzero(erased) if erased.any() else None
    try:
        symbols = from_bytes(code.field, data, width, form.noun, first, ignored, byteorder)
    except SymbolError as refusal:
        sound = data[: (refusal.word + 1 - first) * width * code.registration.symbol_bytes]
        symbols, fault = from_bytes(code.field, sound, width, form.noun, first, ignored, byteorder), refusal
    rows = form.gather(symbols, np.broadcast_to(erased, symbols.shape))
    return _Read(rows, range(first, first + len(symbols)), fault)


def _read_lines(
    code: PreparedCode, form: Rows, stream: Stream, data: Buffer, first: int, erased: Array, settings: Settings
) -> _Read:
    width, positions = len(erased), np.flatnonzero(erased).tolist()
    rows, all_nulls, numbers, fault = [], [], [], None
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
    return _Read(form.gather(symbols, mask), numbers, fault)


def _parse_line(line: bytes, width: int, place: str, settings: Settings) -> Any:
    if len(line) > 4096 and (entries := line.count(b",") + 1) > 2 * width:  # too many to be worth parsing
        raise InputError(f"{place} has {entries} entries, but must have {width}: {show(line[:30].decode('latin-1'))}…")
    return parse(line, settings, place)


def _write_bytes(code: PreparedCode, answers: Array, byteorder: ByteOrder) -> Buffer:
    """Without a copy, where the array's memory is already in the binary format."""
    if (
        answers.size
        and answers.flags.c_contiguous
        and answers.dtype.str[1:] == f"u{code.registration.symbol_bytes}"
        and (byteorder == sys.byteorder or answers.itemsize == 1)
    ):
        return answers.data.cast("B")
    return to_bytes(code.field, answers, byteorder)


def _write_lines(code: PreparedCode, operation: Operation, answer: Any) -> bytes:
    assert operation.stream
    texts = [member.form.write(code.field, part) for member, part in operation.output.split(answer)]
    if not (names := operation.stream.line_members):
        return texts[0][1:-1].replace(b"],[", b"]\n[") + b"\n"
    lines = zip(*map(orjson.loads, texts), strict=True)
    return b"".join(orjson.dumps(dict(zip(names, line, strict=True))) + b"\n" for line in lines)
