"""The client's HTTP: its key, certificates and proxies, its retries, and each failure as one of Planecode's errors."""

import ipaddress
import os
import ssl
import time
import weakref
from contextlib import suppress
from typing import Any
from urllib.request import getproxies, proxy_bypass

import httpx

from planecode.algorithms.errors import InputError, LimitError
from planecode.app.client.cancelling import check_cancelled, pause
from planecode.app.client.direct import DirectTransport
from planecode.app.client.errors import NotFoundError, ServiceError, UnreachableError

_LONGEST_PAUSE = 30.0
_PROXY_VARIABLES = "ALL_PROXY, HTTP_PROXY or HTTPS_PROXY"


class Transport:
    def __init__(self, url: str, api_key: str | None, timeout: float | None, retry_seconds: float) -> None:
        address = _address(url)
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._retry_seconds = retry_seconds
        self._settings = str(address), api_key, timeout
        self._connections: dict[int, httpx.Client] = {}
        self._connect()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_connections": {}}

    @property
    def _http(self) -> httpx.Client:
        """This process's own. A forked one that used its parent's sockets would read the answers of others."""
        return self._connections.get(os.getpid()) or self._connect()

    def _connect(self) -> httpx.Client:
        address, api_key, timeout = self._settings
        connection = open_connection(httpx.URL(address), api_key, timeout)
        process = os.getpid()
        # An unpickled client has no owner to close it, so its connections close when it is collected.
        weakref.finalize(self, _close_in, process, connection).atexit = False
        self._connections = {process: connection}
        return connection

    def close(self) -> None:
        for process, connection in self._connections.items():
            _close_in(process, connection)

    def json(self, method: str, path: str, **request: Any) -> Any:
        answer = self.send(method, path, **request)
        try:
            return answer.json()
        except ValueError:
            raise ServiceError(f"{self.url} is no Planecode service: its answer is not JSON") from None

    def send(self, method: str, path: str, **request: Any) -> httpx.Response:
        """A whole, successful answer. Every route is idempotent, so a request may be sent again."""
        deadline = time.monotonic() + self._retry_seconds
        while True:
            answer = self._exchange(self._http.build_request(method, path, **request))
            if answer.is_success:
                return answer
            seconds = _retry_after(answer)
            if seconds is None or time.monotonic() + seconds > deadline:
                raise self._refusal(answer)
            pause(seconds)

    def _begin(self, request: httpx.Request) -> httpx.Response:
        check_cancelled()
        return self._http.send(request, stream=True)

    def _exchange(self, request: httpx.Request) -> httpx.Response:
        try:
            try:
                answer = self._begin(request)
            except (httpx.RemoteProtocolError, httpx.ReadError):  # the service had just closed an idle connection
                answer = self._begin(request)
        except httpx.ConnectError as fault:
            raise UnreachableError(f"cannot reach {self.url} ({fault}): is `planecode serve` running there?") from None
        except httpx.RequestError as fault:
            raise ServiceError(f"no answer from {self.url}: {fault or type(fault).__name__}") from None
        try:
            answer.read()
        except httpx.RequestError as fault:
            raise self._broken_off(answer, fault) from None
        finally:
            answer.close()
            # httpx's stream refers back to its answer, which would keep both bodies until a garbage collection.
            answer.stream = httpx.ByteStream(b"")
        return answer

    def stream_state(self, answer: httpx.Response) -> dict[str, Any]:
        """What the service keeps of the stream that gave this answer. It is empty if that cannot be had."""
        if stream := answer.headers.get("Stream-Id"):
            check_cancelled()
            with suppress(httpx.HTTPError, ValueError, TypeError):
                return dict(self._http.get(f"/v1/streams/{stream}").raise_for_status().json())
        return {}

    def _broken_off(self, answer: httpx.Response, fault: httpx.RequestError) -> Exception:
        """A binary stream cannot say why it ended, but the service keeps the reason."""
        state = self.stream_state(answer)
        if state.get("error"):
            return _failure(state.get("error_status"), state["error"], state.get("error_fields", {}))
        return ServiceError(f"the answer from {self.url} broke off: {fault}")

    def _refusal(self, answer: httpx.Response) -> Exception:
        status = answer.status_code
        if answer.headers.get("Content-Type", "").startswith("application/problem+json"):
            with suppress(ValueError, LookupError, TypeError):
                problem = answer.json()
                return _failure(status, str(problem["detail"]), problem)
        # A proxy's or another program's 404 must not pass for a missing encoder.
        return ServiceError(f"{self.url} answered {status} {answer.reason_phrase}, but not as Planecode does", status)


def _close_in(process: int, connection: httpx.Client) -> None:
    if process == os.getpid():  # a child may have inherited the pool's lock while it was held
        connection.close()


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL):
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host:
            return address
    raise InputError(f"the service's URL is {url.rpartition('@')[2]!r}, but must be like http://127.0.0.1:8000")


def _retry_after(answer: httpx.Response) -> float | None:
    """How long the service asks to wait, or None if asking again is of no use."""
    if answer.status_code not in (409, 429, 503) or "Retry-After" not in answer.headers:
        return None
    seconds = answer.headers["Retry-After"]
    return min(max(float(seconds), 0.1), _LONGEST_PAUSE) if seconds.isdecimal() else 1.0


def _failure(status: int | None, detail: str, fields: dict[str, Any]) -> Exception:
    if status == 413:
        return LimitError(detail)
    if status == 422:
        return InputError.from_fields(detail, fields)
    return (NotFoundError if status == 404 else ServiceError)(detail, status)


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
