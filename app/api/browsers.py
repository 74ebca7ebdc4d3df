"""Keeping other sites' pages away from a service on loopback that has no key.

A page can send a request to loopback, which then has its `Origin`. Or it can point its own name at loopback, and then
the request has its `Host`. Programs are let through, whatever name they use.
"""

import ipaddress
from contextlib import suppress
from typing import NamedTuple
from urllib.parse import urlsplit

from planecode.algorithms.quoting import show
from planecode.app.api.forwarding import is_forwarded
from planecode.app.compute.problems import HttpProblem
from planecode.app.runtime.settings import Settings


class _Site(NamedTuple):
    name: str
    port: int | None


class BrowserGuard:
    def __init__(self, settings: Settings, port: int) -> None:
        self._listening_name = settings.host.lower()
        self._port = port
        self._allowed = {_site(name).name for name in settings.allowed_hosts.replace(",", " ").split()} - {""}

    def check(self, headers: dict[bytes, bytes]) -> None:
        if b"origin" not in headers and b"Mozilla" not in headers.get(b"user-agent", b""):
            return
        host, origin = (headers.get(name, b"").decode("latin-1") for name in (b"host", b"origin"))
        target = _site(host)
        source = _site(origin)
        is_ours = not host or self._is_own(target.name) or target.name in self._allowed
        # A hostile page whose own name resolves to loopback can forge a proxy's headers, except Via. But its Host then
        # has our port, which tells it from a real proxy.
        if is_forwarded(headers) and (is_ours or target.port != self._port or b"via" in headers):
            return
        if not is_ours:
            raise _refusal("Host", host)
        is_same = source == target or (self._is_own(source.name) and source.port == target.port)
        if origin and not (is_same or source.name in self._allowed or headers.get(b"sec-fetch-site") == b"same-origin"):
            raise _refusal("Origin", origin)

    def _is_own(self, name: str) -> bool:
        with suppress(ValueError):
            return ipaddress.ip_address(name).is_loopback
        return name in ("localhost", self._listening_name) or name.endswith(".localhost")


def _site(text: str) -> _Site:
    with suppress(ValueError):
        url = urlsplit(text if "://" in text else f"//{text}")
        return _Site((url.hostname or "").rstrip("."), url.port or (443 if url.scheme == "https" else 80))
    return _Site("", None)


def _refusal(header: str, value: str) -> HttpProblem:
    return HttpProblem(
        403,
        f"a browser sent the {header} {show(value)}, which is not this service's; "
        "add the name to PLANECODE_ALLOWED_HOSTS, or set PLANECODE_API_KEY",
    )
