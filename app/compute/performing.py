"""Any operation, from a request's bytes to its answer's. Nothing here knows of Redis or the event loop."""

import time
from typing import Any

from planecode.algorithms.catalogue.prepared import PreparedCode
from planecode.algorithms.distance.search import Budget, SearchTooLong
from planecode.algorithms.errors import InputError, LimitError
from planecode.algorithms.notation.elements import read_integer
from planecode.algorithms.quoting import show
from planecode.app.compute.batches import run_batch
from planecode.app.compute.json_text import check_answer_size, parse_members
from planecode.app.compute.problems import past_limit
from planecode.app.compute.tasks import Result, Task, logged_progress
from planecode.app.operations.forms import symbol_text_bytes
from planecode.app.operations.record import Operation, Option
from planecode.app.operations.registry import OPERATIONS
from planecode.app.runtime.settings import Settings

_SEARCH_SHARE = 0.9  # of the limit on a request's time


def perform(code: PreparedCode, task: Task, settings: Settings) -> Result:
    """A JSON request, or one batch of a stream if the task has the option `batch`."""
    operation = OPERATIONS[task.operation]
    if operation.require:
        operation.require(code)
    return (run_batch if "batch" in task.options else _run_request)(code, operation, task, settings)


def _run_request(code: PreparedCode, operation: Operation, task: Task, settings: Settings) -> Result:
    if operation.stored_by:
        answer = _search(code, operation, settings)
    elif operation.input is None:
        answer = operation.run(code, **task.options)
    else:
        (member,) = operation.input.members
        defaults = {member.name: None} | {option.name: option.default for option in operation.options}
        body = parse_members(bytes(task.payload), defaults, settings)
        options = {option.name: _read_option(option, body[option.name]) for option in operation.options}
        # Popped, so that the parsed lists are freed before the arithmetic starts.
        value = member.form.read(code.field, code, body.pop(member.name), member.name)
        answer = operation.run(code, value, **options, **operation.progress_option(logged_progress(operation.name)))
    parts = operation.output.split(answer)
    symbols = sum(member.form.symbol_count(part) for member, part in parts)
    check_answer_size(symbols * symbol_text_bytes(code.field.order), settings)
    pieces: list[bytes] = []
    for member, part in parts:
        pieces += [b'%b"%b":' % (b"," if pieces else b"{", member.name.encode()), member.form.write(code.field, part)]
    return Result(b"".join([*pieces, b"}"]), {"damage": operation.damage(answer)} if operation.damage else {})


def _search(code: PreparedCode, operation: Operation, settings: Settings) -> Any:
    """It stops just before its helper would be ended, so that the answer can tell what is known by then."""
    limit = settings.max_request_seconds
    deadline = time.monotonic() + _SEARCH_SHARE * limit
    try:
        return operation.run(code, Budget(limit, settings.threads, logged_progress(operation.name), deadline=deadline))
    except SearchTooLong as refusal:
        way_on = f'register the encoder with "{operation.stored_by}": true to make it part of the job'
        raise LimitError(f"{past_limit(str(refusal), 'max_request_seconds', limit)}; {way_on}") from None


def _read_option(option: Option, value: Any) -> Any:
    if option.type is int:
        return read_integer(value, option.name)
    if option.type is bool and not isinstance(value, bool):
        raise InputError(f"{option.name} is {show(value)}, but must be true or false", value=value)
    return value
