"""Every route. Docstrings are shown in /docs."""

import asyncio
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from redis import RedisError

from planecode.app.api import handlers, page, schemas
from planecode.app.api.exchange import Handled
from planecode.app.api.metrics import render_metrics
from planecode.app.api.openapi import problems, registration_body
from planecode.app.api.operation_routes import Id, add_routes
from planecode.app.api.reading import router as pasted_text
from planecode.app.api.service import Service
from planecode.app.compute.problems import unknown
from planecode.app.operations.registry import COMPUTING, DEFINITION, STRUCTURE

Wait = Annotated[
    float,
    Query(
        default_factory=float,  # /docs would fill in a stated default instead of the example
        ge=0,
        allow_inf_nan=False,
        description="Hold the answer until the job ends, for at most so many seconds",
        openapi_examples={"a minute": {"value": 60}},
    ),
]

_ALWAYS = (400, 401, 403, 413, 422, 429, 503)
encoders = APIRouter(prefix="/v1/encoders", tags=["Encoders"], responses=problems(*_ALWAYS))
using = APIRouter(
    prefix="/v1/encoders/{encoder_id}", tags=["Computing"], responses=problems(*_ALWAYS, 404, 408, 409, 415)
)
reading = APIRouter(prefix="/v1/encoders/{encoder_id}", tags=["The code"], responses=problems(*_ALWAYS, 404, 409))
status = APIRouter(tags=["Status"])
removing = APIRouter(prefix="/v1/encoders", tags=["Removing"], responses=problems(*_ALWAYS, 404))
ROUTERS = (encoders, using, reading, pasted_text, status, removing, page.router)  # an order in which the examples work


def _service(request: Request) -> Service:
    return request.state.service


@encoders.post(
    "",
    response_model=schemas.Description,
    response_description="Ready or failed",
    responses={202: {"model": schemas.Description, "description": "Queued or running"}} | problems(404, 408, 409, 415),
    openapi_extra=registration_body(),
)
async def register(wait: Wait) -> Response:
    """Check an encoder and queue its precomputation. However it is spelt, the same encoder has the same id."""
    return Handled(handlers.register, wait)


@encoders.get("", response_model=schemas.Page)
async def list_encoders(
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    cursor: Annotated[str, Query(description="`next` from the page before")] = "",
) -> Response:
    """The encoders, in the order of their ids."""
    return Handled(handlers.list_encoders, cursor, limit)


@encoders.get("/{encoder_id}", response_model=schemas.Description, responses=problems(404, 409))
async def describe(encoder_id: Id, wait: Wait) -> Response:
    """An encoder's parameters, and how far its precomputation is."""
    return Handled(handlers.describe, encoder_id, wait)


@removing.delete("/{encoder_id}", status_code=204)
async def delete(request: Request, encoder_id: Id) -> None:
    """Remove an encoder, and stop its job if one is running."""
    service = _service(request)
    found = await service.store.call(service.store.encoders.delete, encoder_id)
    service.encoders.forget(encoder_id)
    if not found:
        raise unknown("encoder", encoder_id)
    await service.store.confirm_deletion(encoder_id)


add_routes(using, COMPUTING)
add_routes(reading, DEFINITION)


@reading.get("/registration", response_model=schemas.Registration)
async def registration(encoder_id: Id) -> Response:
    """A body that registers this encoder again, with its field resolved. The encoder need not be ready."""
    return Handled(handlers.registration, encoder_id)


add_routes(reading, STRUCTURE)


@status.get("/v1/kinds", response_model=schemas.Declarations, responses=problems(401, 403))
async def kinds() -> Any:
    """Each kind with its members and an example, and the options that all kinds take."""
    return page.declarations()


@status.get("/v1/streams/{stream_id}", response_model=schemas.StreamState, responses=problems(*_ALWAYS, 404))
async def stream_state(
    request: Request, stream_id: Annotated[str, Path(description="Paste the Stream-Id header of a stream's answer")]
) -> Any:
    """What a stream has answered and corrected, and its fault if it had one. Kept for an hour."""
    if state := await _service(request).stream_states.get(stream_id):
        return JSONResponse(state)  # the schema would add null for each of `error_fields` that does not apply
    raise unknown("stream of the last hour", stream_id)


@status.head("/healthz", include_in_schema=False)
@status.get("/healthz", response_model=schemas.Health)
async def healthz() -> Any:
    """The process is up."""
    return {"status": "ok"}


@status.head("/readyz", include_in_schema=False)
@status.get("/readyz", response_model=schemas.Health, responses=problems(503))
async def readyz(request: Request) -> Any:
    """Redis answers, and its disk has room."""
    store = _service(request).store
    await store.call(store.redis.ping)
    await store.check_room()
    return {"status": "ok"}


@status.get("/metrics", response_class=PlainTextResponse, responses=problems(401))
async def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this service's API processes."""
    store, statistics = _service(request).store, None
    with suppress(RedisError):
        statistics = await store.call(store.encoders.statistics)
    return Response(await asyncio.to_thread(render_metrics, statistics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
