"""Writing a file that appears only when it is whole."""

import os
import secrets
import stat
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

_ACL = "system.posix_acl_access"
# Windows has no such owners, and only Linux has these calls for extended attributes.
_NOT_POSSIBLE = (OSError, AttributeError)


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


def copy_permissions(source: Path, target: Path, bits: int = 0o7777) -> None:
    """The owner and the group where that is allowed, the access control list, and these `bits` of the mode."""
    wanted = source.stat()
    for owner in (wanted.st_uid, -1):  # only root may give a file away
        with suppress(*_NOT_POSSIBLE):
            os.chown(target, owner, wanted.st_gid)
            break
    with suppress(*_NOT_POSSIBLE):
        os.removexattr(target, _ACL)  # one that the directory handed down
    is_same_group = _copy_attribute(source, target, _ACL) and target.stat().st_gid == wanted.st_gid
    mode = stat.S_IMODE(wanted.st_mode) & bits
    # Else the group's bits would speak of other people, who get what anyone does.
    os.chmod(target, mode if is_same_group else mode & (~stat.S_IRWXG | (mode & stat.S_IRWXO) << 3))


def copy_user_attributes(source: Path, target: Path) -> None:
    with suppress(*_NOT_POSSIBLE):
        for name in os.listxattr(source):
            if name.startswith("user."):
                _copy_attribute(source, target, name)


def _copy_attribute(source: Path, target: Path, name: str) -> bool:
    """False if the source has it, and the target cannot."""
    value = None
    with suppress(*_NOT_POSSIBLE):
        value = os.getxattr(source, name)
        os.setxattr(target, name, value)
        return True
    return value is None
