"""The parts of /openapi.json that FastAPI cannot see, since routes read their own bodies."""

import asyncio
import json
from functools import cache
from typing import Any

from fastapi import FastAPI
from pydantic import BaseModel, Field, create_model
from pydantic.json_schema import models_json_schema
from starlette.routing import Route
from starlette.types import Receive, Scope, Send

from planecode.algorithms.catalogue.kinds import KINDS
from planecode.algorithms.catalogue.registration import resolve
from planecode.algorithms.catalogue.standards import STANDARDS
from planecode.app.api import schemas
from planecode.app.api.exchange import JSON
from planecode.app.api.streaming.streams import BINARY, NDJSON
from planecode.app.compute.problems import PROBLEM_JSON
from planecode.app.operations.record import Body
from planecode.app.operations.registry import OPERATIONS

REGISTRATIONS = {
    name: (table[name].summary, {"kind": name, **table[name].example}) for table in (KINDS, STANDARDS) for name in table
}
_REFERENCE = "#/components/schemas/{model}"
_PROBLEMS = {
    400: "The request is not valid HTTP, or a stream is not HTTP/1.1",
    401: "The key is missing or wrong",
    403: "A browser sent it from another site's page, to a service on loopback that has no key",
    404: "The id or name is unknown",
    408: "The body stopped arriving",
    409: "The encoder is not ready (see Retry-After) or has failed, or another has the name",
    413: "The request is past a limit, which the detail names",
    415: "The Content-Type is not one that this route takes",
    422: "Bad input",
    429: "Too much is under way; see Retry-After",
    503: "Redis is unavailable, or it or a disk is full; see Retry-After",
}
_DUPLEX = "With `half`, the answer begins only when the request has ended. Behind nginx it is needed."
_HEADERS_BY_STATUS = {status: ["Retry-After"] for status in ("202", "409", "429", "503")} | {
    "401": ["WWW-Authenticate"]
}
_HEADERS = {
    "X-Request-Id": "It finds the request in the log",
    "Location": "The encoder's path",
    "Retry-After": "Seconds to wait before asking again, where that is of use",
    "WWW-Authenticate": "Bearer",
    "Stream-Id": "For GET /v1/streams/{id}",
    "Planecode-Ignored": "The query parameters that this route does not know, and that had no effect",
}


@cache
def body_model(body: Body) -> type[BaseModel]:
    """A body that an operation takes has that operation's options too, and no other member."""
    fields: dict[str, Any] = {}
    for member in body.members:
        notes: dict[str, Any] = {"description": member.description, "examples": member.example and [member.example]}
        given = {name: note for name, note in notes.items() if note}
        fields[member.name] = getattr(schemas, member.form.schema), Field(**given)
    takers = [operation for operation in OPERATIONS.values() if operation.input is body]
    for option in takers[0].options if takers else ():
        default = ... if option.default is None else option.default
        fields[option.name] = option.type, Field(default, description=option.description)
    return create_model(body.title, __base__=schemas.ClosedModel if takers else BaseModel, **fields)


def input_models() -> list[type[BaseModel]]:
    return list(dict.fromkeys(body_model(operation.input) for operation in OPERATIONS.values() if operation.input))


def _headers(*names: str) -> dict[str, Any]:
    return {name: {"description": _HEADERS[name], "schema": {"type": "string"}} for name in names}


def _schema(model: type[BaseModel]) -> dict[str, Any]:
    return {"schema": {"$ref": _REFERENCE.format(model=model.__name__)}}


def problems(*statuses: int) -> dict[int | str, dict[str, Any]]:
    content = {PROBLEM_JSON: _schema(schemas.ProblemDetails)}
    return {status: {"description": _PROBLEMS[status], "content": content} for status in statuses}


def json_body(model: type[BaseModel], **example: Any) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {JSON: _schema(model) | {"example": example}}}}


def registration_body() -> dict[str, Any]:
    named = {name: {"summary": summary, "value": body} for name, (summary, body) in REGISTRATIONS.items()}
    return {"requestBody": {"required": True, "content": {JSON: _schema(schemas.Registration) | {"examples": named}}}}


def stream_bodies(line: Any, answer: Any) -> dict[str, Any]:
    def content(ndjson: str, example: Any) -> dict[str, Any]:
        return {
            ndjson: {"schema": {"type": "string"}, "example": f"{json.dumps(example)}\n"},
            BINARY: {"schema": {"type": "string", "format": "binary"}},
        }

    success = {
        "description": "In the request's format and order",
        "content": content(NDJSON, answer),
        "headers": _headers("Stream-Id", "Planecode-Ignored"),
    }
    duplex = {"name": "Planecode-Duplex", "in": "header", "required": False, "description": _DUPLEX}
    return {
        "parameters": [duplex | {"schema": {"type": "string", "enum": ["full", "half"], "default": "full"}}],
        # Media types ignore case. Swagger UI does not, and sends the example as a quoted string if it finds "json".
        "requestBody": {"content": content("application/x-NDJSON", line)},
        "responses": {"200": success},
    }


def complete_document(app: FastAPI, has_key: bool) -> None:
    """Do it when the document is first asked for, and on a thread: its examples' ids may have to wait for a kernel."""
    [route] = [route for route in app.routes if isinstance(route, Route) and route.path == app.openapi_url]
    send_document = route.app
    fill_in_once = cache(lambda: _fill_in(app, has_key))
    filling = asyncio.Lock()

    async def answer(scope: Scope, receive: Receive, send: Send) -> None:
        async with filling:
            await asyncio.to_thread(fill_in_once)
        await send_document(scope, receive, send)

    route.app = answer


def _fill_in(app: FastAPI, has_key: bool) -> None:
    """FastAPI keeps the document that this fills in."""
    document = app.openapi()
    own = [(model, "validation") for model in (schemas.Registration, *input_models(), schemas.ProblemDetails)]
    document["components"]["schemas"] |= models_json_schema(own, ref_template=_REFERENCE)[1]["$defs"]  # type: ignore[arg-type]
    if has_key:
        document["components"]["securitySchemes"] = {"key": {"type": "http", "scheme": "bearer"}}
    kinds = {operation.path: operation.example_kind for operation in OPERATIONS.values()}
    ids = {kind: resolve(REGISTRATIONS[kind][1]).id for kind in set(kinds.values())}
    for path, operations in document["paths"].items():
        for operation in operations.values():
            if has_key and path.startswith(("/v1", "/metrics")):
                operation["security"] = [{"key": []}]
            for status, response in operation["responses"].items():
                names = ["X-Request-Id", *_HEADERS_BY_STATUS.get(str(status), ())]
                if operation["operationId"] == "register" and str(status).startswith("2"):
                    names.append("Location")
                response["headers"] = response.get("headers", {}) | _headers(*names)
            for parameter in operation.get("parameters", []):
                if parameter["name"] == "encoder_id":
                    parameter["example"] = ids[kinds.get(path.rpartition("/")[2].removesuffix("-stream"), "points")]
