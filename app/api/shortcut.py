"""Takes POST /v1/encoders/{id}/encode past FastAPI's router, which costs more than all the rest of a small request."""

import re
from types import SimpleNamespace

from starlette.types import ASGIApp, Receive, Scope, Send

from planecode.app.api.exchange import Handled
from planecode.app.api.handlers import compute

_PATH = re.compile(r"/v1/encoders/([^/]+)/encode")
_ROUTE = SimpleNamespace(name="encode")


class EncodeShortcut:
    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") == "POST" and (found := _PATH.fullmatch(scope["path"])):
            scope["route"] = _ROUTE
            await Handled(compute, found[1], "encode")(scope, receive, send)
        else:
            await self.app(scope, receive, send)
