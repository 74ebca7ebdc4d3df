"""`planecode serve`: API processes, and unless told otherwise a worker and an embedded Redis-protocol server."""

import ipaddress
import logging
import os
import resource
import shutil
import socket
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from redis import RedisError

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
        embedded = _claim(settings.data_dir)
        url = embedded.url
    listener = _bind(settings.host, settings.port)
    configure_logging(settings)
    _allow_many_files()
    load_kernels()
    with _metrics_directory(embedded), Supervisor() as supervisor, listener:
        from planecode.app.api.server import run_api  # prometheus_client reads its directory on import

        if embedded:
            _start_embedded(supervisor, embedded)
        if not settings.no_worker:
            start_lanes(supervisor, settings, url, listener)
        _listen(listener, settings)
        processes = [Child("api", partial(run_api, settings, url, listener)) for _ in range(settings.processes)]
        supervisor.start(processes, grace=settings.shutdown_seconds + 3)
        supervisor.watch(Reviver(settings, url))


def _claim(data_dir: Path) -> EmbeddedServer:
    try:
        return EmbeddedServer(data_dir)
    except OSError as fault:
        raise StartupError(f"cannot use the data directory {data_dir}: {fault}") from None


def _bind(host: str, port: int) -> socket.socket:
    """Bound first, so that a port in use is reported before the kernels compile."""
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


@contextmanager
def _metrics_directory(embedded: EmbeddedServer | None) -> Iterator[None]:
    """Where the API processes share their counters. Inside a data directory, a killed service leaves no litter."""
    directory = embedded.directory.with_name("metrics") if embedded else Path(tempfile.mkdtemp(prefix="planecode-"))
    directory.mkdir(mode=0o700, exist_ok=True)
    for stale in directory.glob("*.db"):
        stale.unlink()
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(directory)
    try:
        yield
    finally:
        if not embedded:
            shutil.rmtree(directory, ignore_errors=True)


def _start_embedded(supervisor: Supervisor, embedded: EmbeddedServer) -> None:
    command = embedded.command()
    server = Child("redis", partial(os.execv, command[0], command))
    supervisor.start([server], grace=30)
    redis = connect(embedded.url, timeout=5)
    while not supervisor.stop_requests:
        if not server.is_alive():
            raise StartupError(f"the embedded server did not start: see {embedded.log}")
        with suppress(RedisError):
            redis.ping()
            return
        time.sleep(0.02)
