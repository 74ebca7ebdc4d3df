"""httpx, set up for one service: its key, its certificates, and the environment's proxies."""

import ipaddress
import ssl
from contextlib import suppress
from urllib.request import getproxies, proxy_bypass

import httpx

from planecode.algorithms.errors import InputError
from planecode.app.client.direct import DirectTransport

_PROXY_VARIABLES = "ALL_PROXY, HTTP_PROXY or HTTPS_PROXY"


def open_connection(address: httpx.URL, api_key: str | None, timeout: float | None) -> httpx.Client:
    headers = {}
    if api_key := (api_key or "").strip():
        if not (api_key.isascii() and api_key.isprintable()):
            raise InputError("the API key holds a character that no HTTP header can carry")
        headers["Authorization"] = f"Bearer {api_key}"
        address = address.copy_with(userinfo=b"")  # httpx would send these in the key's place
    verify = address.scheme == "https" and _certificates()  # for plain HTTP, loading them would only take time

    def client(proxies: bool) -> httpx.Client:
        limits = httpx.Timeout(timeout, connect=10)
        is_direct = not (proxies and getproxies().keys() & {address.scheme, "all"})
        transport = DirectTransport(verify or None) if is_direct else None
        return httpx.Client(
            base_url=address, headers=headers, timeout=limits, verify=verify, trust_env=proxies, transport=transport
        )

    try:
        return client(proxies=not _is_loopback(address.host))  # a proxy cannot reach this machine's own service
    except (ImportError, ValueError, httpx.InvalidURL) as fault:
        if proxy_bypass(address.host):  # httpx sets up every proxy, even one that it will not use
            return client(proxies=False)
        # The library's own message may quote the proxy's password.
        if isinstance(fault, ImportError):
            cause = "a SOCKS proxy: run `pip install 'httpx[socks]'`"
        else:
            cause = "no usable proxy: it must be like http://HOST:PORT or socks5://HOST:PORT"
        raise InputError(f"{_PROXY_VARIABLES} names {cause}, or add {address.host} to NO_PROXY") from None


def _certificates() -> ssl.SSLContext:
    try:
        return httpx.create_ssl_context()
    except OSError as fault:
        raise InputError(f"the certificates in SSL_CERT_FILE or SSL_CERT_DIR cannot be read: {fault}") from None


def _is_loopback(host: str) -> bool:
    with suppress(ValueError):
        return ipaddress.ip_address(host).is_loopback
    return host == "localhost"
