"""The commands that run the service."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from planecode.algorithms.errors import InputError, PlanecodeError
from planecode.app.cli.parameters import Option

if TYPE_CHECKING:
    from planecode.app.runtime.settings import Settings

RedisUrl = Annotated[str | None, Option(metavar="URL", help="The Redis that holds encoders and jobs.")]


def serve(
    host: Annotated[str | None, Option(help="The address to listen on. Default: 127.0.0.1.")] = None,
    port: Annotated[int | None, Option(help="The port to listen on. Default: 8000.")] = None,
    data_dir: Annotated[Path | None, Option(help="Where the embedded server keeps the encoders.")] = None,
    redis_url: RedisUrl = None,
    no_worker: Annotated[bool, Option("--no-worker", help="Leave precomputation to `planecode worker`.")] = False,
    processes: Annotated[int | None, Option(help="How many API processes to run. Default: 1.")] = None,
) -> None:
    """Run the service.

    It starts its own Redis-protocol server, unless --redis-url names one.
    Each flag is also a variable: --data-dir is PLANECODE_DATA_DIR, and so on.
    """
    settings = _settings(
        host=host, port=port, data_dir=data_dir, redis_url=redis_url, no_worker=no_worker or None, processes=processes
    )
    from planecode.app.service.serve import serve as run

    run(settings)


def worker(redis_url: RedisUrl = None) -> None:
    """Run precomputations for the services that share a Redis."""
    settings = _settings(redis_url=redis_url)
    if not settings.redis_url:
        raise InputError("a worker needs a Redis: give --redis-url or set PLANECODE_REDIS_URL")
    from planecode.app.service.worker import work

    work(settings)


def _settings(**flags: Any) -> "Settings":
    """A flag that is given overrides its variable."""
    if not hasattr(os, "fork"):
        raise PlanecodeError(
            "the service needs Linux or macOS: on Windows run it under WSL 2 or from the Dockerfile, and reach it with "
            "--url. `planecode.Encoder` in Python needs no service"
        )
    from pydantic import ValidationError

    from planecode.app.runtime.settings import Settings

    try:
        return Settings(**{name: value for name, value in flags.items() if value is not None})
    except ValidationError as refusal:
        fault = refusal.errors()[0]
        name = str(fault["loc"][0]) if fault["loc"] else "settings"
        place = f"--{name.replace('_', '-')}" if flags.get(name) is not None else f"PLANECODE_{name.upper()}"
        value = "" if name in ("redis_url", "api_key", "settings") else f" is {fault['input']!r}"  # never a secret
        raise InputError(f"{place}{value}: {fault['msg']}") from None
