"""Every setting of the service. `max_points` is the variable PLANECODE_MAX_POINTS, and so on."""

import dataclasses
import os
import re
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal
from urllib.parse import unquote, unquote_plus

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    NonNegativeInt,
    PositiveFloat,
    PositiveInt,
    SecretStr,
    create_model,
)
from pydantic_settings import BaseSettings, SettingsConfigDict

from planecode.algorithms.limits import Limits
from planecode.app.runtime.resources import usable_cores

_DEFAULT_PORT = 8000
_LIMITS: dict[str, Any] = {limit.name: (PositiveInt, limit.default) for limit in dataclasses.fields(Limits)}

# Each field of `Limits` is a setting too. mypy cannot follow a class that is made at run time.
if TYPE_CHECKING:
    _MathematicalLimits = BaseSettings
else:
    _MathematicalLimits = create_model("MathematicalLimits", __base__=BaseSettings, **_LIMITS)


def _default_data_dir() -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or "~/.local/share", "planecode")


def _unless_a_link(port: Any) -> Any:
    """Beside a service named planecode, Kubernetes sets PLANECODE_PORT to that service's tcp:// address."""
    return _DEFAULT_PORT if isinstance(port, str) and port.startswith("tcp://") else port


def _trimmed(secret: SecretStr) -> SecretStr:
    """A secret that comes from a file often ends in a line break."""
    if not (text := secret.get_secret_value().strip()):
        raise ValueError("it is blank")
    return SecretStr(text)


def _path_prefix(text: str) -> str:
    prefix = f"/{text.strip('/')}".rstrip("/")
    if not re.fullmatch(r"(/[\w~-][\w.~-]*)*", prefix, re.ASCII):
        raise ValueError("it must be like /planecode, of letters, digits and . _ ~ -")
    if re.fullmatch(r"/(v1(/(encoders|streams)(/.*)?)?|docs|healthz|readyz|metrics)", prefix):
        raise ValueError("it is a path of the service's own")
    return prefix


_Secret = Annotated[SecretStr, AfterValidator(_trimmed)]


class Settings(_MathematicalLimits):
    """docs/operations.md explains each one."""

    model_config = SettingsConfigDict(env_prefix="PLANECODE_", env_ignore_empty=True, hide_input_in_errors=True)

    host: str = "127.0.0.1"
    port: Annotated[int, BeforeValidator(_unless_a_link)] = Field(default=_DEFAULT_PORT, ge=0, le=65535)
    data_dir: Path = Field(default_factory=_default_data_dir)
    redis_url: _Secret | None = None
    no_worker: bool = False
    processes: PositiveInt = 1
    threads: PositiveInt = Field(default_factory=usable_cores)
    api_key: _Secret | None = None
    allowed_hosts: str = ""
    path_prefix: Annotated[str, AfterValidator(_path_prefix)] = ""
    redis_server: str | None = None
    redis_replicas: NonNegativeInt | None = None
    log_level: Annotated[Literal["debug", "info", "warning", "error"], BeforeValidator(str.lower)] = "info"
    cache_bytes: PositiveInt = 2 << 30

    shutdown_seconds: PositiveInt = 25
    stall_seconds: PositiveFloat = 60
    job_lease_seconds: float = Field(default=10, ge=2)
    job_attempts: PositiveInt = 3

    max_body_bytes: PositiveInt = 128 << 20
    max_json_depth: int = Field(default=32, ge=3, le=200)
    max_digits: int = Field(default=2000, ge=20, le=4000)
    max_batch_symbols: PositiveInt = 1 << 24
    max_answer_bytes: PositiveInt = 256 << 20
    max_line_bytes: PositiveInt = 128 << 20
    max_spool_bytes: PositiveInt = 4 << 30
    max_request_seconds: PositiveFloat = 600
    max_job_seconds: PositiveInt = 4 * 3600

    max_queued_jobs: PositiveInt = 1024
    max_client_queued_jobs: PositiveInt = 256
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
            url = self.redis_url.get_secret_value()
            before_the_host = re.findall(r"://[^:/]*:([^/]*)@", url)
            in_the_query = re.findall(r"[?&]\w*password=([^&]*)", url)
            for password in before_the_host + in_the_query:
                found += [password, unquote(password), unquote_plus(password)]
        return [text for text in found if text]
