"""Connections to Redis."""

from redis import Redis
from redis.backoff import ConstantBackoff, NoBackoff
from redis.retry import Retry


def connect(url: str, timeout: float) -> Redis:
    """A client that reports an outage at once. Its one retry replaces a connection that a restart has broken."""
    return Redis.from_url(url, socket_timeout=timeout, socket_connect_timeout=timeout, retry=Retry(NoBackoff(), 1))


def connect_patiently(url: str) -> Redis:
    """A client that waits out any outage, so that a precomputation is not lost to one."""
    return Redis.from_url(url, socket_timeout=30, retry=Retry(ConstantBackoff(0.5), -1))
