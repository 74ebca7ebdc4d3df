"""The routes that register, describe, list and delete encoders."""

import asyncio
import time
from typing import Any

import orjson

from planecode.algorithms.quoting import show
from planecode.app.api.cache import not_ready, unknown_encoder
from planecode.app.api.costs import text_seconds
from planecode.app.api.exchange import Exchange
from planecode.app.api.service import Service
from planecode.app.compute.problems import RETRY_SOON, HttpProblem, past_limit
from planecode.app.compute.tasks import Result, Task
from planecode.storage.encoders import QueueFullError, Record, ShareFullError
from planecode.storage.format import FormatError
from planecode.storage.listing import Selection
from planecode.storage.queue import LONG, SHORT
from planecode.storage.tenure import NAME_RULE, Claim, NameTakenError, Tenure, is_name, seconds_until_forgotten

_SHORT_JOB_SECONDS = 2  # as estimated


def description(record: Record, tenure: Tenure) -> dict[str, Any]:
    known = record.description
    if not known:
        raise not_ready(record.ticket.encoder_id, record)
    progress = {"status": record.status, "progress": record.progress, "error": record.error}
    times = {name: _time_text(getattr(tenure, name)) for name in ("created", "last_used", "expires")}
    return {"id": known["id"], "kind": known.get("kind"), **progress, **known, "names": tenure.names, **times}


def _time_text(seconds: float | None) -> str | None:
    return None if seconds is None else time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(seconds))


async def register(exchange: Exchange, wait: float, name: str | None, ttl: float | None) -> None:
    if name is not None and not is_name(name):
        raise HttpProblem(422, f"the name is {show(name)}, but must be {NAME_RULE}")
    claim = Claim(name or "", ttl or 0)
    store = exchange.service.store
    encoder_id = await _enqueue(exchange, claim)
    exchange.memory.release()
    record, tenure = await _read(exchange.service, encoder_id)
    if not tenure.covers(claim):
        raise HttpProblem(503, "a failover, or another request, has undone the registration")
    if name:
        await asyncio.sleep(await store.call(seconds_until_forgotten, store.redis, name, encoder_id))
    if wait and not record.finished:
        record, tenure = await _when_finished(exchange, encoder_id, wait)
    headers = {"location": f"{exchange.scope['root_path']}/v1/encoders/{encoder_id}"}
    if not record.finished:
        headers |= RETRY_SOON
    await exchange.answer(orjson.dumps(description(record, tenure)), 200 if record.finished else 202, headers)


async def list_encoders(exchange: Exchange, selection: Selection, cursor: str, limit: int) -> None:
    store = exchange.service.store
    listed, following = await store.call(store.encoders.page, selection, cursor, limit)
    described = [description(record, tenure) for record, tenure in listed if record.description]
    await exchange.answer(orjson.dumps({"encoders": described, "next": following}))


async def describe(exchange: Exchange, reference: str, wait: float) -> None:
    encoder_id = await exchange.service.encoders.id_of(reference)
    record, tenure = await _read(exchange.service, encoder_id)
    if wait and not record.finished:
        record, tenure = await _when_finished(exchange, encoder_id, wait)
    await exchange.answer(orjson.dumps(description(record, tenure)))


async def delete(service: Service, reference: str) -> None:
    store = service.store
    if is_name(reference):
        found = await store.call(store.encoders.drop_name, reference)
    else:
        found = (reference, True) if await store.call(store.encoders.delete, reference) else None
    encoder_id, is_gone = found or (reference, True)
    service.encoders.forget_names()
    if is_gone:
        service.encoders.forget(encoder_id)
    if not found:
        raise unknown_encoder(reference)
    await (store.confirm_deletion if is_gone else store.confirm_registration)(encoder_id)


async def registration(exchange: Exchange, reference: str) -> None:
    store = exchange.service.store
    encoder_id = await exchange.service.encoders.id_of(reference)
    await _read(exchange.service, encoder_id)
    packed = await store.transfer(store.encoders.registration, encoder_id)
    exchange.reserve(len(packed))
    try:
        result = await _in_helper(exchange, Task("registration", packed, {}))
    except FormatError as fault:
        raise HttpProblem(409, f"{fault}; delete encoder {encoder_id} and register it again") from None
    exchange.reserve(len(result.body))
    await exchange.answer(result.body)


async def _enqueue(exchange: Exchange, claim: Claim) -> str:
    store = exchange.service.store
    limit = exchange.settings.max_queued_jobs
    share = exchange.settings.max_client_queued_jobs
    packed, facts = await _in_helper(exchange, Task("resolve", (await exchange.read_json()).text, {}))
    known = facts["description"]
    lane = SHORT if facts["seconds"] <= _SHORT_JOB_SECONDS else LONG
    call = store.call if len(packed) < 1 << 20 else store.transfer
    await store.check_room(len(packed))
    try:
        await call(store.encoders.create, known["id"], packed, known, lane, limit, exchange.client, share, claim)
    except NameTakenError:
        raise HttpProblem(409, f"another encoder has the name {claim.name}: delete the name first") from None
    except QueueFullError:
        raise past_limit(f"too many {lane} jobs are queued or running", "max_queued_jobs", limit, 429) from None
    except ShareFullError:
        raise past_limit(f"too many {lane} jobs of this address wait", "max_client_queued_jobs", share, 429) from None
    await store.confirm_registration(known["id"])
    return str(known["id"])


async def _in_helper(exchange: Exchange, task: Task) -> Result:
    seconds = 2 * text_seconds(len(task.payload))
    return await exchange.wait_for(lambda: exchange.service.helpers.run(task, seconds, exchange.client))


async def _when_finished(exchange: Exchange, encoder_id: str, wait: float) -> tuple[Record, Tenure]:
    """Or as it is after `wait` seconds."""
    service = exchange.service
    deadline = time.monotonic() + wait

    async def poll() -> tuple[Record, Tenure]:
        pause = 0.005
        while True:
            await asyncio.sleep(min(pause, deadline - time.monotonic()))
            record, tenure = await _read(service, encoder_id)
            if record.finished or service.stopping or time.monotonic() >= deadline:
                return record, tenure
            pause = min(1.2 * pause, 0.5)

    return await exchange.wait_for(poll)


async def _read(service: Service, encoder_id: str) -> tuple[Record, Tenure]:
    found = await service.store.call(service.store.encoders.with_tenure, encoder_id)
    if found is None:
        raise unknown_encoder(encoder_id)
    return found
