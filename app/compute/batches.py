"""One batch of a stream: its bytes or lines in, and the answers up to its first fault out."""

import codecs

import numpy as np

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.errors import InputError, RecoveryError
from planecode.algorithms.fields.base import Array
from planecode.algorithms.notation.elements import read_vector
from planecode.algorithms.notation.symbols import SymbolError, from_bytes, to_bytes
from planecode.algorithms.quoting import show
from planecode.app.compute.json_text import parse
from planecode.app.compute.problems import HttpProblem, as_problem, past_limit
from planecode.app.compute.tasks import Buffer, Result, Task
from planecode.app.operations.symbol_text import write_symbols
from planecode.app.runtime.settings import Settings


def run_batch(code: PreparedCode, task: Task, settings: Settings) -> Result:
    """Options: `binary`; `first`, the number of its first message or line; and `erased` ranges, to recover."""
    binary, first, ranges = task.options["binary"], task.options["first"], task.options["erased"]
    erased, width, noun = None, code.message_length, "message"
    if ranges is not None:
        erased, width, noun = _places(ranges, code.length), code.length, "word"
    if binary:
        rows, fault = _read_bytes(code, task.payload, width, noun, first, erased)
    else:
        rows, numbers, fault = _read_lines(code, task.payload, width, first, erased, settings)
    if not len(rows):
        answers = rows
    elif erased is None:
        answers = code.encode(rows)
    else:
        recover = code.recoverer(erased.tolist())
        try:
            answers = recover(rows)
        except RecoveryError as misfit:
            answers = recover(rows[: misfit.word]) if misfit.word else rows[:0]
            place = f"word {first + misfit.word}" if binary else f"line {numbers[misfit.word]}"
            fault = InputError(f"{place}: {misfit.cause}")
    problem = as_problem(fault) if fault else None
    facts = {"count": len(answers), "problem": problem and [problem.status, problem.detail]}
    return Result(_write_bytes(code, answers) if binary else _write_lines(code, answers), facts)


def _places(ranges: list[list[int]], length: int) -> Array:
    erased = np.zeros(length, bool)
    for low, high in ranges:
        erased[low : high + 1] = True
    return np.flatnonzero(erased)


def _read_bytes(
    code: PreparedCode, data: Buffer, width: int, noun: str, first: int, erased: Array | None
) -> tuple[Array, Exception | None]:
    try:
        return from_bytes(code.field, data, width, noun, first, erased), None
    except SymbolError as fault:
        sound = data[: fault.row * width * code.registration.symbol_bytes]
        return from_bytes(code.field, sound, width, noun, first, erased), fault


def _read_lines(
    code: PreparedCode, data: Buffer, width: int, first: int, erased: Array | None, settings: Settings
) -> tuple[Array, list[int], Exception | None]:
    rows, numbers, fault = [], [], None
    try:
        for number, line in enumerate(bytes(data).split(b"\n"), first):
            place = f"line {number}"
            if len(line) > settings.max_line_bytes:
                raise past_limit(f"{place} has {len(line):,} bytes", "max_line_bytes", settings.max_line_bytes)
            if line.removeprefix(codecs.BOM_UTF8).strip():
                rows.append(_read_line(code, line, width, place, erased, settings))
                numbers.append(number)
    except (InputError, HttpProblem) as refusal:
        fault = refusal
    return np.array(rows, code.field.dtype).reshape(len(rows), width), numbers, fault


def _read_line(
    code: PreparedCode, line: bytes, width: int, place: str, erased: Array | None, settings: Settings
) -> Array:
    if len(line) > 4096 and (entries := line.count(b",") + 1) > 2 * width:  # too many to be worth parsing
        raise InputError(f"{place} has {entries} entries, but must have {width}: {show(line[:30].decode('latin-1'))}…")
    values = parse(line, settings, place)
    if erased is not None and isinstance(values, list) and len(values) == width:
        for index in erased.tolist():
            values[index] = 0
    return read_vector(code.field, values, f"{place}: {'message' if erased is None else 'word'}", width)


def _write_bytes(code: PreparedCode, answers: Array) -> Buffer:
    """Without a copy, where the array's memory is already in the binary format."""
    if (
        answers.size
        and answers.flags.c_contiguous
        and answers.dtype.str[1:] == f"u{code.registration.symbol_bytes}"
        and np.little_endian
    ):
        return answers.data.cast("B")
    return to_bytes(code.field, answers)


def _write_lines(code: PreparedCode, answers: Array) -> bytes:
    if not len(answers):
        return b""
    return write_symbols(code.field, answers)[1:-1].replace(b"],[", b"]\n[") + b"\n"
