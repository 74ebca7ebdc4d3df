"""Giving a new file the permissions of another, and never wider ones."""

import os
import stat
from contextlib import suppress
from pathlib import Path

_ACL = "system.posix_acl_access"
# Windows has no such owners, and only Linux has these calls for extended attributes.
_NOT_POSSIBLE = (OSError, AttributeError)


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
