"""The JSON route of any operation."""

from typing import Any

from planecode.app.api.costs import request_cost
from planecode.app.api.exchange import Exchange, UnparsedBody
from planecode.app.api.metrics import count_damage
from planecode.app.api.service import QUICK_SECONDS
from planecode.app.compute.json_text import check_answer_size
from planecode.app.compute.tasks import Task
from planecode.app.operations.record import Operation


async def compute(
    exchange: Exchange, encoder_id: str, operation: Operation, options: dict[str, Any] | None = None
) -> None:
    service = exchange.service
    encoder = await service.encoders.ready(encoder_id)
    with service.encoders.using(encoder):
        body = UnparsedBody(b"", 0, 0)
        if operation.input:
            body = await exchange.read_json(service.settings.max_batch_symbols)
        task = Task(operation.name, body.text, options or {})
        cost = request_cost(encoder, operation, task, body.lists, body.values)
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
