"""One API process: the FastAPI application on uvicorn."""

import asyncio
import socket
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib.metadata import version
from ipaddress import ip_address
from pathlib import Path
from typing import Any, NoReturn

import uvicorn
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi_offline import FastAPIOffline
from starlette.exceptions import HTTPException

from planecode.algorithms.quoting import show
from planecode.app.api.browsers import BrowserGuard
from planecode.app.api.forwarding import Prefixed, trusted_proxies
from planecode.app.api.gate import Gate
from planecode.app.api.metrics import share_metrics
from planecode.app.api.openapi import complete_document
from planecode.app.api.protocol import Connection
from planecode.app.api.routes import ROUTERS
from planecode.app.api.service import Service
from planecode.app.api.shortcut import EncodeShortcut
from planecode.app.api.tallies import Tallies
from planecode.app.compute.problems import HttpProblem
from planecode.app.runtime.resources import keep_freed_memory
from planecode.app.runtime.settings import Settings

_INTRODUCTION = """Register an encoder once, then encode with it as often as you like.

To try the routes, first execute **POST /v1/encoders** with its example: the other examples already hold that id."""


def run_api(
    settings: Settings,
    redis_url: str,
    embedded_directory: Path | None,
    listener: socket.socket,
    all_tallies: list[Tallies],
    own_tallies: Tallies,
) -> None:
    share_metrics(own_tallies, all_tallies)
    service = Service(settings, redis_url, embedded_directory, listener)
    sys.setswitchinterval(0.001)  # the event loop takes the GIL many times for one request
    keep_freed_memory(16 << 20)
    Connection.stall_seconds = settings.stall_seconds
    guard = _browser_guard(settings, listener)
    app = EncodeShortcut(_application(service, guard), settings, guard)
    config = uvicorn.Config(
        Prefixed(app, settings.path_prefix) if settings.path_prefix else app,
        workers=1,  # or uvicorn reads WEB_CONCURRENCY
        forwarded_allow_ips=trusted_proxies(),
        http=Connection,
        ws="none",
        loop="uvloop",
        log_config=None,
        access_log=False,
        server_header=False,
        timeout_keep_alive=30,
        timeout_graceful_shutdown=settings.shutdown_seconds,
    )

    class Server(uvicorn.Server):
        async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
            service.stopping = True
            await super().shutdown(sockets)
            # uvicorn has cancelled the requests that are left, but does not wait for them to send their 503.
            if cancelled := set(self.server_state.tasks):
                await asyncio.wait(cancelled, timeout=1.5)

    Server(config).run([listener])


def _browser_guard(settings: Settings, listener: socket.socket) -> BrowserGuard | None:
    """Elsewhere than on loopback, the service's own names are not known."""
    address, port = listener.getsockname()[:2]
    return BrowserGuard(settings, port) if ip_address(address).is_loopback and not settings.api_key else None


def _application(service: Service, guard: BrowserGuard | None) -> FastAPI:
    @asynccontextmanager
    async def lifespan(_: FastAPI) -> AsyncIterator[dict[str, Any]]:
        housekeeping = asyncio.create_task(service.keep_house())
        yield {"service": service}
        housekeeping.cancel()

    app = FastAPIOffline(
        title="Planecode",
        version=version("planecode"),
        description=_INTRODUCTION,
        lifespan=lifespan,
        redoc_url=None,
        redirect_slashes=False,
        swagger_ui_parameters={"validatorUrl": None},
        generate_unique_id_function=lambda route: route.name,
        exception_handlers={HTTPException: _refuse_route, RequestValidationError: _refuse_parameter},
    )
    for router in ROUTERS:
        app.include_router(router)
    app.add_middleware(Gate, settings=service.settings, guard=guard)
    complete_document(app, has_key=bool(service.settings.api_key))
    return app


async def _refuse_route(request: Request, fault: HTTPException) -> NoReturn:
    detail = f"there is no route {request.method} {show(request.scope['path'])}; /docs lists them"
    raise HttpProblem(fault.status_code, detail, dict(fault.headers or {}))


async def _refuse_parameter(_: Request, fault: RequestValidationError) -> NoReturn:
    error = fault.errors()[0]
    raise HttpProblem(422, f"the parameter {error['loc'][-1]} is {show(error['input'])}: {error['msg'].lower()}")
