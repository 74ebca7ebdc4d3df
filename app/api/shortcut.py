"""Takes POST /v1/encoders/{id}/encode past FastAPI, whose routing is a large share of a small request."""

import re
from types import SimpleNamespace

from starlette.types import ASGIApp, Receive, Scope, Send

from planecode.app.api.browsers import BrowserGuard
from planecode.app.api.computing import compute
from planecode.app.api.exchange import Handled
from planecode.app.api.forwarding import own_path
from planecode.app.api.gate import Gate
from planecode.app.operations.encode import ENCODE
from planecode.app.runtime.settings import Settings

_PATH = re.compile(r"/v1/encoders/([^/]+)/encode")
_ROUTE = SimpleNamespace(name="encode")


class EncodeShortcut:
    def __init__(self, app: ASGIApp, settings: Settings, guard: BrowserGuard | None) -> None:
        self.app = app
        self.gated_encode = Gate(_encode, settings, guard)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and (found := _PATH.fullmatch(own_path(scope))):
            scope["route"], scope["path_params"] = _ROUTE, {"encoder_id": found[1]}
            await self.gated_encode(scope, receive, send)
        else:
            await self.app(scope, receive, send)


async def _encode(scope: Scope, receive: Receive, send: Send) -> None:
    await Handled(compute, scope["path_params"]["encoder_id"], ENCODE)(scope, receive, send)
