"""The worker's job: from a stored registration to a stored plan that has been checked."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np
from redis import RedisError
from redis.exceptions import OutOfMemoryError
from threadpoolctl import threadpool_limits

from planecode.algorithms.catalogue.prepared import prepare
from planecode.algorithms.catalogue.registration import Registration
from planecode.algorithms.catalogue.timings import Timings
from planecode.algorithms.errors import InputError, PlanecodeError
from planecode.algorithms.footprint import footprint
from planecode.algorithms.progress import Progress
from planecode.app.compute.plans import pack_code, unpack_code, unpack_registration
from planecode.app.runtime.logs import log
from planecode.app.runtime.resources import bounded_memory
from planecode.app.runtime.settings import Settings
from planecode.storage.durability import is_disk_fault, is_replica_fault
from planecode.storage.encoders import EncoderStore
from planecode.storage.format import FormatError
from planecode.storage.queue import Ticket

_PROGRESS_SECONDS = 0.25
_ROOM_SECONDS = 120  # how long a finished plan waits for a full Redis to get room


def precompute(store: EncoderStore, ticket: Ticket, settings: Settings) -> None:
    started = time.monotonic()
    log(logging.INFO, "job started", encoder=ticket.encoder_id)
    try:
        _publish(store, ticket, *_make_plan(store, ticket, settings))
    except Exception as fault:
        if not store.renew(ticket):  # the encoder was deleted or the job replaced, which may be the cause
            return
        reason = _reason(fault)
        trace = None if isinstance(fault, PlanecodeError) else fault
        log(logging.ERROR, "job failed", trace, encoder=ticket.encoder_id, reason=reason)
        store.fail(ticket, reason)
    else:
        log(logging.INFO, "job done", encoder=ticket.encoder_id, seconds=round(time.monotonic() - started, 3))


def _make_plan(store: EncoderStore, ticket: Ticket, settings: Settings) -> tuple[bytes, dict[str, Any], dict[str, Any]]:
    """The packed plan, the description, and the profile by which API processes schedule requests."""
    registration = unpack_registration(store.registration(ticket.encoder_id), settings.limits)
    limit = settings.limits.max_precompute_bytes
    estimate = registration.estimate.bytes
    try:
        # An encoder that was registered before the limit was lowered still gets the memory that it needs.
        with bounded_memory(limit if estimate <= limit else 3 * estimate):
            return _checked_plan(registration, _reporter(store, ticket), settings)
    except MemoryError:
        cause = "the worker ran out of memory, or the precomputation took more than its estimate"
        raise settings.limits.exceeded("max_precompute_bytes", cause) from None


def _checked_plan(registration: Registration, progress: Progress, settings: Settings) -> tuple[bytes, Any, Any]:
    with threadpool_limits(settings.threads):
        code = prepare(registration, progress, settings.threads)
    message = code.field.random((1, code.message_length), np.random.default_rng())
    codeword = code.encode(message)
    packed = pack_code(code)
    del code
    # `prepare` checked its plan against an independent evaluation, but what serves requests is the stored copy.
    code, load_seconds = _timed(unpack_code, packed, registration.id, settings.limits)
    again, encode_seconds = _timed(code.encode, message)
    if not np.array_equal(again, codeword):
        raise ArithmeticError("the stored plan gives another codeword than the plan that was checked")
    if encode_seconds < 0.1:  # the first call includes warming up, which would distort a short time
        encode_seconds = min(_timed(code.encode, message)[1] for _ in range(2))
    timings = Timings.over(code.field, code.length, code.message_length, max(encode_seconds, 1e-6))
    timings = timings._replace(**code.search_seconds())
    with suppress(InputError):  # of an encoder that cannot decode
        timings = timings._replace(decode=code.decoding_seconds())
    profile = {
        "releases_gil": code.field.releases_gil,
        "loaded_bytes": footprint(code),
        "load_seconds": load_seconds,
        "encode_seconds": timings.encode,
        "seconds": timings._asdict(),
    }
    return packed, code.describe(), profile


def _timed(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    started = time.thread_time()
    return function(*arguments), time.thread_time() - started


def _reporter(store: EncoderStore, ticket: Ticket) -> Progress:
    last_report = time.monotonic()

    def report(share: float) -> None:
        nonlocal last_report
        if time.monotonic() > last_report + _PROGRESS_SECONDS:
            with suppress(RedisError):
                store.renew(ticket, round(min(float(share), 0.99), 3))
            last_report = time.monotonic()

    return report


def _publish(store: EncoderStore, ticket: Ticket, *plan: Any) -> None:
    deadline = time.monotonic() + _ROOM_SECONDS
    while True:
        try:
            return store.publish(ticket, *plan)
        except OutOfMemoryError:
            if time.monotonic() > deadline:
                raise
        except RedisError as fault:
            # These two are waited out for ever, since Redis would also refuse to record that the job has failed.
            if not (is_disk_fault(fault) or is_replica_fault(fault)):
                raise
        time.sleep(1)


def _reason(fault: Exception) -> str:
    if isinstance(fault, PlanecodeError):
        return str(fault)
    if isinstance(fault, FormatError):
        return f"{fault}; register the encoder again"
    if isinstance(fault, MemoryError):
        return "the worker ran out of memory"
    if isinstance(fault, OutOfMemoryError):
        return "Redis has no room for the plan; make room and register the encoder again"
    return f"the precomputation failed ({type(fault).__name__}); the worker's log has the cause"
