"""The `planecode` command. Commands import what they need when they run, so that `--help` answers at once."""

import gc
import sys

from planecode.app.runtime.imports import importing


def main() -> None:
    with importing():
        from planecode.algorithms.kernels.loading import missing
        from planecode.app.cli.program import run
        from planecode.app.runtime.resources import keep_freed_memory

    if sys.argv[1:2] not in (["serve"], ["worker"]):  # those live long, and their processes choose for themselves
        keep_freed_memory(30 << 20)
        missing.spare_seconds = 0.5
    # httpx imports a command line of its own if it can, with click, rich and pygments. That is a tenth of our start.
    sys.modules.setdefault("httpx._main", None)  # type: ignore[arg-type]
    try:
        run()
    finally:
        gc.freeze()  # or Python would search every object for garbage as it exits
