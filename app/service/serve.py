"""`planecode serve`: API processes, and unless told otherwise a worker and an embedded Redis-protocol server."""

import ipaddress
import logging
import os
import resource
import socket
import time
from contextlib import suppress
from functools import partial

from redis import RedisError

from planecode.app.api.tallies import Tallies
from planecode.app.runtime.logs import configure_logging, log
from planecode.app.runtime.settings import Settings
from planecode.app.service.startup import StartupError, check_redis_url, load_kernels
from planecode.app.service.supervisor import Child, Supervisor
from planecode.app.service.worker import Reviver, start_lanes
from planecode.storage.connection import connect
from planecode.storage.embedded import EmbeddedServer


def serve(settings: Settings) -> None:
    """Serve until SIGTERM or Ctrl-C."""
    embedded = None
    if settings.redis_url:
        url = settings.redis_url.get_secret_value()
        check_redis_url(url)
    else:
        embedded = _claim(settings)
        url = embedded.url
    listener = _bind(settings.host, settings.port)
    configure_logging(settings)
    _allow_many_files()
    from planecode.app.api.server import run_api  # late, so that a wrong setting is reported at once

    with Supervisor() as supervisor, listener:
        load_kernels(supervisor, listener)
        if embedded:
            _start_embedded(supervisor, embedded)
        if not settings.no_worker:
            start_lanes(supervisor, settings, url, listener)
        _listen(listener, settings)
        tallies = [Tallies() for _ in range(settings.processes)]
        run = partial(run_api, settings, url, embedded.directory if embedded else None, listener, tallies)
        supervisor.start([Child("api", partial(run, own)) for own in tallies], grace=settings.shutdown_seconds + 3)
        supervisor.watch(Reviver(settings, url))


def _claim(settings: Settings) -> EmbeddedServer:
    try:
        embedded = EmbeddedServer(settings.data_dir, settings.redis_server)
        embedded.record_program()
        return embedded
    except OSError as fault:
        raise StartupError(f"cannot use the data directory {settings.data_dir}: {fault}") from None


def _bind(host: str, port: int) -> socket.socket:
    """Bound first, so that a port in use is reported before anything has started."""
    try:
        choices = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)
        family, kind, protocol, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        listener = socket.socket(family, kind, protocol)
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        listener.bind(address)
    except (OSError, UnicodeError) as fault:
        raise StartupError(f"cannot listen on {host} port {port}: {fault}") from None
    return listener


def _listen(listener: socket.socket, settings: Settings) -> None:
    host, port = listener.getsockname()[:2]
    try:
        listener.listen(2048)
    except OSError as fault:
        raise StartupError(f"cannot listen on {host} port {port}: {fault}") from None
    if warning := exposure_warning(host, settings):
        log(logging.WARNING, warning)
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    log(logging.INFO, f"listening on {url}, with documentation at {url}/docs")


def exposure_warning(address: str, settings: Settings) -> str | None:
    if settings.api_key or ipaddress.ip_address(address).is_loopback:
        return None
    return f"{address} is not loopback and PLANECODE_API_KEY is not set: whoever reaches it can use and delete encoders"


def _allow_many_files() -> None:
    """The usual soft limit of 1,024 would let one client's idle connections lock the others out."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, min(hard, 65536)), hard))


def _start_embedded(supervisor: Supervisor, embedded: EmbeddedServer) -> None:
    command = embedded.command()
    log(logging.INFO, f"the embedded server is {embedded.program.release}", program=embedded.program.path)
    server = Child("redis", partial(os.execv, command[0], command))
    supervisor.start([server], grace=30)
    redis = connect(embedded.url, timeout=5)
    while not supervisor.stop_requests:
        if not server.is_alive():
            raise StartupError(f"the embedded server did not start: see {embedded.log}")
        with suppress(RedisError):
            redis.dbsize()  # a full disk would fail a ping
            return
        time.sleep(0.02)
