"""Connections to Redis, direct or through Sentinel."""

from typing import Any
from urllib.parse import unquote, urlsplit

from redis import ConnectionPool, Redis, Sentinel
from redis.backoff import ConstantBackoff, NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

# A URL is often shared with other programs, but the form of the answers is ours to choose.
_IGNORED_OPTIONS = ("decode_responses", "encoding", "encoding_errors", "legacy_responses")
_SENTINEL_PORT = 26379
_SENTINEL_SECONDS = 1  # then the next one is asked


def connect(url: str, timeout: float) -> Redis:
    """A client that reports an outage at once. Its one retry replaces a connection that a restart has broken."""
    return _client(url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 1))


def connect_patiently(url: str) -> Redis:
    """A client that waits out any outage, so that a precomputation is not lost to one."""
    return _client(url, socket_timeout=30, socket_connect_timeout=5, retry=Retry(ConstantBackoff(0.5), -1))


def _client(url: str, **defaults: Any) -> Redis:
    """Raises ValueError if that is no URL of a Redis."""
    if url.lower().startswith(("redis+sentinel://", "rediss+sentinel://")):
        return _through_sentinel(url, defaults)
    return Redis.from_pool(ConnectionPool(**defaults | _options(url)))


def _options(url: str) -> dict[str, Any]:
    return {name: value for name, value in parse_url(url).items() if name not in _IGNORED_OPTIONS}


def _through_sentinel(url: str, defaults: dict[str, Any]) -> Redis:
    """For redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT],…/NAME[/DB]. Each new connection asks who is the primary."""
    scheme, _, rest = url.partition("://")
    rest, _, query = rest.partition("?")
    authority, _, path = rest.partition("/")
    credentials, _, hosts = authority.rpartition("@")
    name, _, database = path.partition("/")
    if not name or not (database or "0").isdecimal():
        raise ValueError("the URL must end with the primary's name, and perhaps the number of a database")
    options = _options(f"redis://{credentials}@/{database}?{query}")
    if scheme.lower().startswith("rediss"):
        options["ssl"] = True
    asking = {key: value for key, value in options.items() if key.startswith("ssl")}
    asking |= {key: options.pop(f"sentinel_{key}", None) for key in ("username", "password")}
    asking |= {"socket_timeout": _SENTINEL_SECONDS, "socket_connect_timeout": _SENTINEL_SECONDS}
    sentinels = Sentinel([_sentinel_address(host) for host in hosts.split(",")], sentinel_kwargs=asking)
    return sentinels.master_for(unquote(name), **defaults | options)


def _sentinel_address(text: str) -> tuple[str, int]:
    address = urlsplit(f"//{text}")
    if not address.hostname:
        raise ValueError("a Sentinel's host is missing")
    return address.hostname, address.port or _SENTINEL_PORT
