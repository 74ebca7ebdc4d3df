"""Every route. Docstrings are shown in /docs."""

import asyncio
from contextlib import suppress
from typing import Annotated, Any

from fastapi import APIRouter, Path, Query, Request, Response
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4
from redis import RedisError

from planecode.app.api import handlers, schemas
from planecode.app.api.exchange import Handled
from planecode.app.api.metrics import render_metrics
from planecode.app.api.openapi import json_body, problems, registration_body, stream_bodies
from planecode.app.api.service import Service
from planecode.app.api.streaming.streams import stream
from planecode.app.compute.problems import unknown
from planecode.app.operations import examples as sample

Id = Annotated[str, Path(description="From the answer to a registration")]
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

_ALWAYS = (400, 401, 413, 422, 429, 503)
encoders = APIRouter(prefix="/v1/encoders", tags=["Encoders"], responses=problems(*_ALWAYS))
using = APIRouter(
    prefix="/v1/encoders/{encoder_id}", tags=["Computing"], responses=problems(*_ALWAYS, 404, 408, 409, 415)
)
reading = APIRouter(prefix="/v1/encoders/{encoder_id}", tags=["The code"], responses=problems(*_ALWAYS, 404, 409))
status = APIRouter(tags=["Status"])
removing = APIRouter(prefix="/v1/encoders", tags=["Removing"], responses=problems(*_ALWAYS, 404))
ROUTERS = (encoders, using, reading, status, removing)  # an order in which the examples work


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


@using.post(
    "/encode", response_model=schemas.Codewords, openapi_extra=json_body(schemas.Messages, messages=[sample.MESSAGE])
)
async def encode(encoder_id: Id) -> Response:
    """One codeword for each message."""
    return Handled(handlers.compute, encoder_id, "encode")


@using.post("/encode-stream", response_class=Response, openapi_extra=stream_bodies(sample.MESSAGE, sample.CODEWORD))
async def encode_stream(encoder_id: Id) -> Response:
    """Encode a message a line, or little-endian symbols back to back. A fault in mid-stream breaks the answer off."""
    return Handled(stream, encoder_id)


@using.post(
    "/evaluate",
    response_model=schemas.Values,
    openapi_extra=json_body(schemas.PolynomialInput, polynomial=sample.POLYNOMIAL),
)
async def evaluate(encoder_id: Id) -> Response:
    """A polynomial's values at the points. Its terms must be among the registered monomials."""
    return Handled(handlers.compute, encoder_id, "evaluate")


@using.post(
    "/compose",
    response_model=schemas.Coefficients,
    openapi_extra=json_body(schemas.PolynomialInput, polynomial=sample.COMPOSED),
)
async def compose(encoder_id: Id) -> Response:
    """f(x, A) rem M, on a `modular` encoder. For this example, first send the registration example `modular`."""
    return Handled(handlers.compute, encoder_id, "compose")


@using.post(
    "/interpolate",
    response_model=schemas.Interpolant,
    openapi_extra=json_body(schemas.Values, values=sample.CODEWORD),
)
async def interpolate(encoder_id: Id) -> Response:
    """A polynomial that takes these values, on an encoder registered with `interpolation_y_degree`."""
    return Handled(handlers.compute, encoder_id, "interpolate")


@using.post("/recover", response_model=schemas.Messages, openapi_extra=json_body(schemas.Words, words=[sample.WORD]))
async def recover(encoder_id: Id) -> Response:
    """The message of each word, despite erasures. Errors are not corrected."""
    return Handled(handlers.compute, encoder_id, "recover")


@using.post(
    "/recover-stream",
    response_class=Response,
    openapi_extra=stream_bodies([0, *sample.CODEWORD[1:]], sample.MESSAGE),
)
async def recover_stream(
    encoder_id: Id,
    erased: Annotated[
        str,
        Query(
            default_factory=str,
            description="Places from 0, and inclusive ranges: `3,17,40-47`. What stands there is ignored.",
            openapi_examples={"the first symbol": {"value": sample.ERASED}},
        ),
    ],
) -> Response:
    """Recover whole words that share their erased places, in the formats of encode-stream."""
    return Handled(stream, encoder_id, erased)


@reading.get("/points", response_model=schemas.Points)
async def points(encoder_id: Id) -> Response:
    """The points, in the order of a codeword's symbols."""
    return Handled(handlers.compute, encoder_id, "points")


@reading.get("/monomials", response_model=schemas.Monomials)
async def monomials(encoder_id: Id) -> Response:
    """The exponents [i, j] of x^i y^j, in the order of a message's symbols."""
    return Handled(handlers.compute, encoder_id, "monomials")


@reading.get("/registration", response_model=schemas.Registration)
async def registration(encoder_id: Id) -> Response:
    """A body that registers this encoder again, with its field resolved. The encoder need not be ready."""
    return Handled(handlers.registration, encoder_id)


@reading.get("/generator-matrix", response_model=schemas.Rows)
async def generator_matrix(encoder_id: Id) -> Response:
    """G, whose row t is the codeword of unit message t."""
    return Handled(handlers.compute, encoder_id, "generator_matrix")


@reading.get("/parity-check-matrix", response_model=schemas.Rows)
async def parity_check_matrix(encoder_id: Id) -> Response:
    """H, a basis of the dual code."""
    return Handled(handlers.compute, encoder_id, "parity_check_matrix")


@reading.get("/information-set", response_model=schemas.InformationSet)
async def information_set(encoder_id: Id) -> Response:
    """The lexicographically first information set, counted from 0."""
    return Handled(handlers.compute, encoder_id, "information_set")


@reading.get("/reshapers", response_model=schemas.Chains)
async def reshapers(
    encoder_id: Id, polynomials: Annotated[bool, Query(description="Add each reshaper as rows")] = False
) -> Response:
    """The chains of reshapers g = y^eta - ĝ, with each x-degree beside the bound of a balanced set."""
    return Handled(handlers.compute, encoder_id, "reshapers", {"polynomials": polynomials})


@status.get("/v1/streams/{stream_id}", response_model=schemas.StreamState, responses=problems(*_ALWAYS, 404))
async def stream_state(
    request: Request, stream_id: Annotated[str, Path(description="Paste the Stream-Id header of a stream's answer")]
) -> Any:
    """How many messages a stream has answered, and its fault if it had one. Kept for an hour."""
    if state := await _service(request).stream_states.get(stream_id):
        return state
    raise unknown("stream of the last hour", stream_id)


@status.get("/healthz", response_model=schemas.Health)
async def healthz() -> Any:
    """The process is up."""
    return {"status": "ok"}


@status.get("/readyz", response_model=schemas.Health, responses=problems(503))
async def readyz(request: Request) -> Any:
    """Redis answers."""
    store = _service(request).store
    await store.call(store.redis.ping)
    return {"status": "ok"}


@status.get("/metrics", response_class=PlainTextResponse, responses=problems(401))
async def metrics(request: Request) -> Response:
    """Prometheus metrics, summed over this service's API processes."""
    store, statistics = _service(request).store, None
    with suppress(RedisError):
        statistics = await store.call(store.encoders.statistics)
    return Response(await asyncio.to_thread(render_metrics, statistics), media_type=CONTENT_TYPE_PLAIN_0_0_4)
