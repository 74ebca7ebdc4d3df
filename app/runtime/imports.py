"""Importing hundreds of modules without the garbage collector, which would search them again and again for nothing."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def importing() -> Iterator[None]:
    if not gc.isenabled():
        yield
        return
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # this pair moves all objects to the oldest generation, unsearched
            gc.freeze()
            gc.unfreeze()
        gc.enable()
