"""Standing behind a proxy: whose word is taken for a client's address, and the path prefix."""

import os

from starlette.responses import RedirectResponse
from starlette.types import ASGIApp, Receive, Scope, Send

_SIGNS = (b"x-forwarded-for", b"x-forwarded-host", b"x-forwarded-proto", b"x-real-ip", b"forwarded", b"via")


def is_forwarded(headers: dict[bytes, bytes]) -> bool:
    return any(name in headers for name in _SIGNS)


def trusted_proxies() -> list[str]:
    """Loopback, and uvicorn's variable, which left to uvicorn would replace it."""
    named = os.environ.get("FORWARDED_ALLOW_IPS", "").replace(",", " ").split()
    return ["*"] if "*" in named else ["127.0.0.1", "::1", *named]


def own_path(scope: Scope) -> str:
    """Without the prefix. Ask before routing, which changes `root_path`."""
    return str(scope["path"][len(scope["root_path"]) :])


class Prefixed:
    """Serves `app` below a prefix, whether or not the proxy has taken that off."""

    def __init__(self, app: ASGIApp, prefix: str) -> None:
        self.app = app
        self.prefix = prefix

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "http":
            if scope["path"] == self.prefix:  # a page's relative URLs need the slash
                return await RedirectResponse(f"{self.prefix}/")(scope, receive, send)
            scope["root_path"] = self.prefix
            if not scope["path"].startswith(f"{self.prefix}/"):
                scope["path"] = self.prefix + scope["path"]
        await self.app(scope, receive, send)
