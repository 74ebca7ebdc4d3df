"""Every route. Docstrings are shown in /docs."""

import asyncio
from contextlib import suppress
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import JSONResponse, PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from redis import RedisError

from planecode.app.api import managing, page, schemas
from planecode.app.api.exchange import Handled
from planecode.app.api.metrics import render_metrics
from planecode.app.api.openapi import problems, registration_body
from planecode.app.api.operation_routes import Id, add_routes
from planecode.app.api.reading import router as pasted_text
from planecode.app.api.service import Service
from planecode.app.compute.problems import unknown
from planecode.app.operations.registry import COMPUTING, DEFINITION, STRUCTURE
from planecode.storage.listing import Selection
from planecode.storage.tenure import NAME_RULE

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

_LONGEST_TTL = 3_153_600_000  # a century
_TTL = "Delete it once it has not been used for so many seconds. The longest of its registrations counts."
_ALWAYS = (400, 401, 403, 413, 422, 429, 503)
encoders = APIRouter(prefix="/v1/encoders", tags=["Encoders"], responses=problems(*_ALWAYS))
using = APIRouter(
    prefix="/v1/encoders/{encoder_id}", tags=["Computing"], responses=problems(*_ALWAYS, 404, 408, 409, 415)
)
reading = APIRouter(prefix="/v1/encoders/{encoder_id}", tags=["The code"], responses=problems(*_ALWAYS, 404, 409))
monitoring = APIRouter(tags=["Status"])
removing = APIRouter(prefix="/v1/encoders", tags=["Removing"], responses=problems(*_ALWAYS, 404))
# In an order in which the examples work.
ROUTERS = (encoders, using, reading, pasted_text, monitoring, removing, page.router)


def _service(request: Request) -> Service:
    return request.state.service


@encoders.post(
    "",
    response_model=schemas.Description,
    response_description="Ready or failed",
    responses={202: {"model": schemas.Description, "description": "Queued or running"}} | problems(404, 408, 409, 415),
    openapi_extra=registration_body(),
)
async def register(
    wait: Wait,
    name: Annotated[str | None, Query(description=f"Also call it this: {NAME_RULE}. It serves as the id does.")] = None,
    ttl: Annotated[float | None, Query(gt=0, le=_LONGEST_TTL, description=_TTL)] = None,
) -> Response:
    """Check an encoder and queue its precomputation. However it is spelt, the same encoder has the same id."""
    return Handled(managing.register, wait, name, ttl)


@encoders.get("", response_model=schemas.Page)
async def list_encoders(
    limit: Annotated[int, Query(ge=1, le=1000)] = 100,
    cursor: Annotated[str, Query(description="`next` from the page before")] = "",
    kind: schemas.KindName | None = None,
    status: schemas.Status | None = None,
    name: Annotated[str, Query(description="Only those with a name that starts so")] = "",
    order: Annotated[Literal["id", "newest"], Query(description="By id, or the latest created first")] = "id",
) -> Response:
    """A page of the encoders. Give the same filters and order with each page."""
    selection = Selection(kind or "", status or "", name, order == "newest")
    return Handled(managing.list_encoders, selection, cursor, limit)


@encoders.get("/{encoder_id}", response_model=schemas.Description, responses=problems(404, 409))
async def describe(encoder_id: Id, wait: Wait) -> Response:
    """An encoder's parameters, and how far its precomputation is."""
    return Handled(managing.describe, encoder_id, wait)


@removing.delete("/{encoder_id}", status_code=204)
async def delete(request: Request, encoder_id: Id) -> None:
    """By id, remove an encoder and stop its job. By name, drop the name, and the encoder if nothing else holds it."""
    await managing.delete(_service(request), encoder_id)


add_routes(using, COMPUTING)
add_routes(reading, DEFINITION)


@reading.get("/registration", response_model=schemas.ResolvedRegistration)
async def registration(encoder_id: Id) -> Response:
    """A body that registers this encoder again, with its field resolved. The encoder need not be ready."""
    return Handled(managing.registration, encoder_id)


add_routes(reading, STRUCTURE)


@monitoring.get("/v1/kinds", response_model=schemas.Declarations, responses=problems(401, 403))
def kinds() -> Any:
    """Each kind and each standard's name, with its members and an example, and the options that all kinds take."""
    return page.declarations()


@monitoring.get("/v1/streams/{stream_id}", response_model=schemas.StreamState, responses=problems(*_ALWAYS, 404))
async def stream_state(
    request: Request, stream_id: Annotated[str, Path(description="Paste the Stream-Id header of a stream's answer")]
) -> Any:
    """What a stream has answered and corrected, and its fault if it had one. Kept for an hour."""
    if state := await _service(request).stream_states.get(stream_id):
        return JSONResponse(state)  # the schema would add null for each of `error_fields` that does not apply
    raise unknown("stream of the last hour", stream_id)


@monitoring.head("/healthz", include_in_schema=False)
@monitoring.get("/healthz", response_model=schemas.Health)
async def healthz() -> Any:
    """The process is up."""
    return {"status": "ok"}


@monitoring.head("/readyz", include_in_schema=False)
@monitoring.get("/readyz", response_model=schemas.Health, responses=problems(503))
async def readyz(request: Request) -> Any:
    """Redis answers, and its disk has room."""
    store = _service(request).store
    await store.call(store.redis.ping)
    await store.check_room()
    return {"status": "ok"}


@monitoring.get("/metrics", response_class=PlainTextResponse, responses=problems(401))
async def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this service's API processes."""
    store = _service(request).store
    statistics = None
    with suppress(RedisError):
        statistics = await store.call(store.encoders.statistics)
    return Response(await asyncio.to_thread(render_metrics, statistics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
