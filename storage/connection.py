"""Connections to Redis, direct or through Sentinel."""

from typing import Any
from urllib.parse import unquote, urlsplit

from redis import ConnectionPool, Redis
from redis.backoff import ConstantBackoff, NoBackoff
from redis.connection import parse_url
from redis.retry import Retry

from planecode.storage.sentinel import Address, connect_through_sentinels

# These change the form of redis-py's answers. A URL that is shared with other programs may have them.
_IGNORED_OPTIONS = ("decode_responses", "encoding", "encoding_errors", "legacy_responses")
_SENTINEL_PORT = 26379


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
    """For redis+sentinel://[[USER]:PASSWORD@]HOST[:PORT],…/NAME[/DB]."""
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
    addresses = [_sentinel_address(host) for host in hosts.split(",")]
    return connect_through_sentinels(addresses, unquote(name), defaults | options)


def _sentinel_address(text: str) -> Address:
    address = urlsplit(f"//{text}")
    if not address.hostname:
        raise ValueError("a Sentinel's host is missing")
    return address.hostname, address.port or _SENTINEL_PORT
