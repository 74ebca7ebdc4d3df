"""The routes of an operation, made from its record."""

from collections.abc import Awaitable, Callable, Iterable
from inspect import Parameter, Signature
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Path, Query, Response

from planecode.app.api.computing import compute
from planecode.app.api.exchange import Handled
from planecode.app.api.openapi import body_model, json_body, stream_bodies
from planecode.app.api.streaming.streams import stream
from planecode.app.operations import examples
from planecode.app.operations.framing import framing_options
from planecode.app.operations.record import Operation, Option

Id = Annotated[str, Path(description="From the answer to a registration, or one of the encoder's names")]
_Erased = Annotated[
    str,
    Query(
        default_factory=str,
        description="Positions from 0, and inclusive ranges: `3,17,40-47`, or a mask of n zeros and ones. "
        "What stands there is ignored.",
        openapi_examples={"the first symbol": {"value": examples.ERASED}},
    ),
]
_ByteOrder = Annotated[Literal["little", "big"], Query(description="Of binary symbols, in the body and the answer")]


def add_routes(router: APIRouter, operations: Iterable[Operation]) -> None:
    for operation in operations:
        _add_json_route(router, operation)
        _add_stream_route(router, operation)


def _add_json_route(router: APIRouter, operation: Operation) -> None:
    body = operation.input
    options = {option.name: option.example for option in operation.options if option.example is not None}
    router.add_api_route(
        f"/{operation.path}",
        _endpoint(compute, operation, [] if body else list(map(_parameter, operation.options))),
        methods=["POST" if body else "GET"],
        name=operation.name,
        description=operation.summary,
        response_model=body_model(operation.output),
        openapi_extra=json_body(body_model(body), **{body.members[0].name: operation.example}, **options)
        if body
        else None,
    )


def _add_stream_route(router: APIRouter, operation: Operation) -> None:
    if not operation.stream or not operation.rows:
        return
    erased = [Parameter("erased", Parameter.KEYWORD_ONLY, annotation=_Erased)] if operation.rows.takes_erased else []
    byteorder = Parameter("byteorder", Parameter.KEYWORD_ONLY, annotation=_ByteOrder, default="little")
    options = (*framing_options(operation), *operation.options)
    router.add_api_route(
        f"/{operation.path}-stream",
        _endpoint(stream, operation, [*erased, byteorder, *map(_parameter, options)]),
        methods=["POST"],
        name=f"{operation.name}_stream",
        description=operation.stream.summary,
        response_class=Response,
        openapi_extra=stream_bodies(*operation.stream.example),
    )


def _parameter(option: Option) -> Parameter:
    annotation: Any = Annotated[option.type, Query(description=option.description)]
    default = Parameter.empty if option.default is None else option.default
    return Parameter(option.name, Parameter.KEYWORD_ONLY, annotation=annotation, default=default)


def _endpoint(
    handler: Callable[..., Awaitable[None]], operation: Operation, parameters: list[Parameter]
) -> Callable[..., Awaitable[Response]]:
    async def endpoint(encoder_id: str, **query: Any) -> Response:
        return Handled(handler, encoder_id, operation, query)

    # FastAPI reads a route's parameters from its signature.
    identifier = Parameter("encoder_id", Parameter.KEYWORD_ONLY, annotation=Id)
    endpoint.__signature__ = Signature([identifier, *parameters])  # type: ignore[attr-defined]
    return endpoint
