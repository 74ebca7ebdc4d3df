"""A unit of work, in a form that a thread or another process can be given, and its progress in the log."""

import logging
import time
from typing import Any, NamedTuple

from planecode.algorithms.progress import Progress
from planecode.app.operations.padding import Buffer
from planecode.app.runtime.logs import log

_EVERY_SECONDS = 5


class Task(NamedTuple):
    operation: str  # the name of an operation, or of a task of registration
    payload: Buffer
    options: dict[str, Any]  # JSON data


class Result(NamedTuple):
    body: Buffer
    facts: dict[str, Any]  # JSON data


def logged_progress(operation: str) -> Progress:
    due = time.monotonic() + _EVERY_SECONDS

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _EVERY_SECONDS
            log(logging.INFO, "still working", operation=operation, progress=round(float(share), 3))

    return report
