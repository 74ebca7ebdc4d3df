"""The progress of a long request, in the log under the request's id."""

import logging
import time

from planecode.algorithms.progress import Progress
from planecode.app.runtime.logs import log

_EVERY_SECONDS = 5


def logged_progress(operation: str) -> Progress:
    due = time.monotonic() + _EVERY_SECONDS

    def report(share: float) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _EVERY_SECONDS
            log(logging.INFO, "still working", operation=operation, progress=round(float(share), 3))

    return report
