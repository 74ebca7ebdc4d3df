"""Writing a file that appears only when it is whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from planecode.app.files.permissions import copy_permissions


@contextmanager
def whole_file(path: Path, like: Path | None = None) -> Iterator[BinaryIO]:
    """On any failure, what stood at `path` stays as it was. Its permissions are kept, or taken from `like`."""
    if path.exists() and not path.is_file():  # a device or a pipe must be written to, not replaced
        with path.open("wb") as file:
            yield file
        return
    target = Path(os.path.realpath(path))
    draft = target.with_name(f".{target.name[:50]}.{secrets.token_hex(4)}.part")  # a name may have 255 bytes
    model = like or (target if target.exists() else None)
    try:  # from before the draft exists, since a signal may come at any moment
        with _create(draft, 0o600 if model else 0o666, path) as file:
            if model:
                copy_permissions(model, draft, 0o666 if like else 0o7777)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        with suppress(OSError):
            draft.unlink()


def _create(draft: Path, mode: int, path: Path) -> BinaryIO:
    try:
        return open(draft, "xb", opener=partial(os.open, mode=mode))
    except OSError as fault:
        raise OSError(fault.errno, fault.strerror, str(path)) from None
