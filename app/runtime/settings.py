"""Every setting of the service. `max_points` is the variable PLANECODE_MAX_POINTS, and so on."""

import dataclasses
import os
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal
from urllib.parse import parse_qs, unquote, urlsplit

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, SecretStr, create_model
from pydantic_settings import BaseSettings, SettingsConfigDict

from planecode.algorithms.limits import Limits

_LIMITS: dict[str, Any] = {limit.name: (PositiveInt, limit.default) for limit in dataclasses.fields(Limits)}

if TYPE_CHECKING:
    _MathematicalLimits = BaseSettings
else:
    _MathematicalLimits = create_model("MathematicalLimits", __base__=BaseSettings, **_LIMITS)


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "planecode")


def _usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Settings(_MathematicalLimits):
    """docs/operations.md explains each one."""

    model_config = SettingsConfigDict(env_prefix="PLANECODE_", env_ignore_empty=True, hide_input_in_errors=True)

    host: str = "127.0.0.1"
    port: int = Field(default=8000, ge=0, le=65535)
    data_dir: Path = Field(default_factory=_default_data_dir)
    redis_url: SecretStr | None = None
    no_worker: bool = False
    processes: PositiveInt = 1
    threads: PositiveInt = Field(default_factory=_usable_cores)
    api_key: SecretStr | None = None
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    cache_bytes: PositiveInt = 2 << 30

    shutdown_seconds: PositiveInt = 25
    stall_seconds: PositiveFloat = 60
    job_lease_seconds: float = Field(default=10, ge=2)
    job_attempts: PositiveInt = 3

    max_body_bytes: PositiveInt = 128 << 20
    max_json_depth: int = Field(default=16, ge=3, le=200)
    max_digits: int = Field(default=2000, ge=20, le=4000)
    max_batch_symbols: PositiveInt = 1 << 24
    max_answer_bytes: PositiveInt = 256 << 20
    max_line_bytes: PositiveInt = 128 << 20
    max_spool_bytes: PositiveInt = 4 << 30
    max_request_seconds: PositiveFloat = 600
    max_job_seconds: PositiveInt = 4 * 3600

    max_queued_jobs: PositiveInt = 256
    max_streams: PositiveInt = 128
    max_client_streams: PositiveInt = 64
    max_waiting_requests: PositiveInt = 1024
    max_client_waiting_requests: PositiveInt = 256
    max_buffered_bytes: PositiveInt = 2 << 30
    max_client_buffered_bytes: PositiveInt = 1 << 30
    max_total_spool_bytes: PositiveInt = 16 << 30
    max_client_spool_bytes: PositiveInt = 8 << 30

    @cached_property
    def limits(self) -> Limits:
        return Limits(**{name: getattr(self, name) for name in _LIMITS})

    def secrets(self) -> list[str]:
        """Text that no log may show."""
        found = [secret.get_secret_value() for secret in (self.api_key, self.redis_url) if secret]
        if self.redis_url:
            with suppress(ValueError):
                url = urlsplit(self.redis_url.get_secret_value())
                found += [url.password or "", unquote(url.password or ""), *parse_qs(url.query).get("password", [])]
        return [text for text in found if text]
