"""The steps of the JSON routes."""

import asyncio
import time
from typing import Any

import orjson

from planecode.app.api.cache import not_ready
from planecode.app.api.costs import request_cost, text_seconds
from planecode.app.api.exchange import Exchange
from planecode.app.api.metrics import count_damage
from planecode.app.api.service import QUICK_SECONDS, Service
from planecode.app.compute.json_text import check_answer_size
from planecode.app.compute.problems import RETRY_SOON, HttpProblem, past_limit, unknown
from planecode.app.compute.tasks import Result, Task
from planecode.app.operations.record import Operation
from planecode.storage.encoders import QueueFullError, Record, ShareFullError
from planecode.storage.format import FormatError
from planecode.storage.queue import LONG, SHORT

_SHORT_JOB_SECONDS = 2  # as estimated


def description(record: Record) -> dict[str, Any]:
    known = record.description
    if not known:
        raise not_ready(record.ticket.encoder_id, record)
    progress = {"status": record.status, "progress": record.progress, "error": record.error}
    return {"id": known["id"], "kind": known.get("kind"), **progress, **known}


async def register(exchange: Exchange, wait: float) -> None:
    encoder_id = await _enqueue(exchange)
    exchange.memory.release()
    record = await _record(exchange, encoder_id, wait)
    headers = {"location": f"{exchange.scope['root_path']}/v1/encoders/{encoder_id}"}
    status, headers = (200, headers) if record.finished else (202, headers | RETRY_SOON)
    await exchange.answer(orjson.dumps(description(record)), status, headers)


async def list_encoders(exchange: Exchange, cursor: str, limit: int) -> None:
    store = exchange.service.store
    records, following = await store.call(store.encoders.page, cursor, limit)
    described = [description(record) for record in records if record.description]
    await exchange.answer(orjson.dumps({"encoders": described, "next": following}))


async def describe(exchange: Exchange, encoder_id: str, wait: float) -> None:
    await exchange.answer(orjson.dumps(description(await _record(exchange, encoder_id, wait))))


async def registration(exchange: Exchange, encoder_id: str) -> None:
    store = exchange.service.store
    await _record(exchange, encoder_id)
    packed = await store.transfer(store.encoders.registration, encoder_id)
    exchange.reserve(len(packed))
    try:
        result = await _in_helper(exchange, Task("registration", packed, {}))
    except FormatError as fault:
        raise HttpProblem(409, f"{fault}; delete encoder {encoder_id} and register it again") from None
    exchange.reserve(len(result.body))
    await exchange.answer(result.body)


async def compute(
    exchange: Exchange, encoder_id: str, operation: Operation, options: dict[str, Any] | None = None
) -> None:
    """Any route that needs a plan and answers with JSON."""
    service = exchange.service
    encoder = await service.encoders.ready(encoder_id)
    text, lists, values = (
        await exchange.read_json(service.settings.max_batch_symbols) if operation.input else (b"", 0, 0)
    )
    task = Task(operation.name, text, options or {})
    cost = request_cost(encoder, operation, task, lists, values)
    check_answer_size(cost.answer_bytes, service.settings)
    exchange.reserve(cost.answer_bytes)
    if cost.suits_thread and cost.seconds <= QUICK_SECONDS:
        result = await service.run(encoder, task, cost, exchange.client)
    else:
        result = await exchange.wait_for(lambda: service.run(encoder, task, cost, exchange.client))
    if "damage" in result.facts:
        count_damage(result.facts["damage"])
    check_answer_size(len(result.body), service.settings)
    exchange.reserve(max(len(result.body) - cost.answer_bytes, 0))
    await exchange.answer(result.body)


async def _enqueue(exchange: Exchange) -> str:
    store, settings = exchange.service.store, exchange.settings
    limit, share = settings.max_queued_jobs, settings.max_client_queued_jobs
    packed, facts = await _in_helper(exchange, Task("resolve", (await exchange.read_json()).text, {}))
    known, lane = facts["description"], SHORT if facts["seconds"] <= _SHORT_JOB_SECONDS else LONG
    call = store.call if len(packed) < 1 << 20 else store.transfer
    await store.check_room(len(packed))
    try:
        await call(store.encoders.create, known["id"], packed, known, lane, limit, exchange.client, share)
    except QueueFullError:
        raise past_limit(f"too many {lane} jobs are queued or running", "max_queued_jobs", limit, 429) from None
    except ShareFullError:
        raise past_limit(f"too many {lane} jobs of this address wait", "max_client_queued_jobs", share, 429) from None
    await store.confirm_registration(known["id"])
    return str(known["id"])


async def _in_helper(exchange: Exchange, task: Task) -> Result:
    seconds = 2 * text_seconds(len(task.payload))
    return await exchange.wait_for(lambda: exchange.service.helpers.run(task, seconds, exchange.client))


async def _record(exchange: Exchange, encoder_id: str, wait: float = 0) -> Record:
    record = await _read_record(exchange.service, encoder_id)
    if record.finished or not wait:
        return record
    return await exchange.wait_for(lambda: _poll(exchange.service, encoder_id, time.monotonic() + wait))


async def _poll(service: Service, encoder_id: str, deadline: float) -> Record:
    pause = 0.005
    while True:
        await asyncio.sleep(min(pause, deadline - time.monotonic()))
        record = await _read_record(service, encoder_id)
        if record.finished or service.stopping or time.monotonic() >= deadline:
            return record
        pause = min(1.2 * pause, 0.5)


async def _read_record(service: Service, encoder_id: str) -> Record:
    record = await service.store.call(service.store.encoders.get, encoder_id)
    if record is None:
        raise unknown("encoder", encoder_id)
    return record
