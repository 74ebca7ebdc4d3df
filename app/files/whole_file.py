"""Writing a file that appears only when it is whole."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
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
    try:
        file = open(draft, "xb", opener=partial(os.open, mode=0o600 if model else 0o666))  # noqa: SIM115
    except OSError as fault:
        raise OSError(fault.errno, fault.strerror, str(path)) from None
    try:
        with file:
            if model:
                copy_permissions(model, draft, 0o666 if like else 0o7777)
            yield file
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
