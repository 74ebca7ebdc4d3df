"""Logs as one JSON object a line, on standard error."""

import json
import logging
import sys
import time
from contextvars import ContextVar
from typing import Any

from planecode.app.runtime.settings import Settings

request_id: ContextVar[str | None] = ContextVar("request_id", default=None)
_logger = logging.getLogger("planecode")


def log(level: int, message: str, exc_info: BaseException | None = None, **fields: Any) -> None:
    if _logger.isEnabledFor(level):
        fault = (type(exc_info), exc_info, exc_info.__traceback__) if exc_info else None
        # `Logger.log` would search the stack for its caller, which is slow beside a small request.
        record = _logger.makeRecord(_logger.name, level, "", 0, message, (), fault, extra={"fields": fields})
        _logger.handle(record)


class JsonFormatter(logging.Formatter):
    """JSON escapes line breaks and control characters, so a user's text cannot forge a line or drive a terminal."""

    def __init__(self, secrets: list[str]) -> None:
        super().__init__()
        self.secrets = sorted(secrets, key=len, reverse=True)

    def format(self, record: logging.LogRecord) -> str:
        line = {
            "time": time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime(record.created)) + f".{int(record.msecs):03}Z",
            "level": record.levelname.lower(),
            "pid": record.process,
            "message": record.getMessage(),
            **getattr(record, "fields", {}),
        }
        if current := request_id.get():
            line["request_id"] = current
        if record.exc_info:
            line["traceback"] = self.formatException(record.exc_info)
        for secret in self.secrets:
            line = {name: v.replace(secret, "***") if isinstance(v, str) else v for name, v in line.items()}
        return json.dumps(line)


def configure_logging(settings: Settings) -> None:
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(JsonFormatter(settings.secrets()))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.captureWarnings(True)
    _logger.setLevel(settings.log_level.upper())
