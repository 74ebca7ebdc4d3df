"""Writing a file that appears only when it is whole, with the permissions of another and never wider ones."""

import errno
import os
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

ALL_BITS = 0o7777  # of a file's mode
READ_WRITE_BITS = 0o666
_ACL = "system.posix_acl_access"
# Shares and FAT refuse some calls, Windows has no owners, and only Linux has the calls for extended attributes.
_NOT_POSSIBLE = (OSError, AttributeError)
# Windows opens no directory, nor does POSIX one that may only be written to, and some file systems sync none.
_NO_DIRECTORY_SYNC = (errno.EACCES, errno.EPERM, errno.EINVAL, errno.EBADF, errno.ENOTSUP, errno.ENOSYS)
_LONGEST_NAME = 255
_KEPT_NAME_BYTES = 100  # with a suffix, this fits even the 143 bytes of an encrypted home directory


class Draft:
    """A hidden file beside its `target`, whose place it takes once it is written and sealed."""

    def __init__(self, target: Path, path: Path, file: BinaryIO) -> None:
        self.target = target
        self.path = path
        self.file = file

    def seal(self, model: Path | None, bits: int = ALL_BITS, is_same_file: bool = False) -> None:
        """Put the draft on the disk, with the permissions of `model`. After this nothing fails for lack of room.

        If the draft is to pass for the same file as `model`, it gets the times and the `user.*` attributes too.
        """
        self.file.flush()
        os.fsync(self.file.fileno())
        self.file.close()
        if model is None:
            return
        with suppress(FileNotFoundError):  # the model was deleted meanwhile, and the draft stays private
            wanted = model.stat()
            if is_same_file:  # first, since both need the draft to be ours and writable
                _copy_user_attributes(model, self.path)
                with suppress(*_NOT_POSSIBLE):
                    os.utime(self.path, ns=(wanted.st_atime_ns, wanted.st_mtime_ns))
            _copy_permissions(model, wanted, self.path, bits)

    def publish(self) -> None:
        """One rename, so that the target's name holds the old file or the new one at every moment."""
        self.path.replace(self.target)
        sync_directory(self.target.parent)


@contextmanager
def drafting(path: Path, is_private: bool = True) -> Iterator[Draft]:
    """A draft for `path`, or for the file that it links to. It is deleted at the end, unless it was published."""
    target = Path(os.path.realpath(path))
    hidden = target.with_name(f".{_start_of(target.name)}.{os.urandom(4).hex()}.part")
    try:  # entered before the draft exists, since a signal may come at any moment
        with _create(hidden, 0o600 if is_private else READ_WRITE_BITS, path) as file:
            yield Draft(target, hidden, file)
    finally:
        with suppress(OSError):
            hidden.unlink()


@contextmanager
def whole_file(path: Path, like: Path | None = None) -> Iterator[BinaryIO]:
    """On any failure, what stood at `path` stays as it was. Its permissions are kept, or taken from `like`."""
    if path.exists() and not path.is_file():  # a device or a pipe must be written to, not replaced
        with path.open("wb") as file:
            yield file
        return
    model = like or (path if path.exists() else None)
    with drafting(path, is_private=model is not None) as draft:
        yield draft.file
        draft.seal(model, READ_WRITE_BITS if like else ALL_BITS)
        draft.publish()


def sync_directory(directory: Path) -> None:
    """A new name survives a power cut only once its directory is on the disk."""
    try:
        descriptor = os.open(directory, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
    except OSError as fault:
        if fault.errno not in _NO_DIRECTORY_SYNC:
            raise


def with_ending(path: Path, ending: str) -> Path:
    """`path` with `ending` added. A name that would be too long is cut, and gets a checksum to keep it distinct."""
    longer = Path(f"{path}{ending}")
    if _fits(longer):
        return longer
    return path.with_name(f"{_start_of(path.name)}~{zlib.crc32(os.fsencode(path.name)):08x}{ending}")


def _fits(path: Path) -> bool:
    """The file system is asked, since some count a name's bytes and others its characters."""
    try:
        path.lstat()
    except OSError as fault:
        return fault.errno != errno.ENAMETOOLONG and len(path.name) <= _LONGEST_NAME
    return True


def _start_of(name: str) -> str:
    while len(os.fsencode(name)) > _KEPT_NAME_BYTES:
        name = name[:-1]
    return name


def _create(draft: Path, mode: int, path: Path) -> BinaryIO:
    """An error names the file that the user asked for, not the draft."""
    try:
        return open(draft, "xb", opener=partial(os.open, mode=mode))
    except OSError as fault:
        raise OSError(fault.errno, fault.strerror, str(path)) from None


def _copy_permissions(source: Path, wanted: os.stat_result, target: Path, bits: int) -> None:
    """The owner, the group, the access control list and these `bits` of the mode, as far as each is allowed."""
    for owner in (wanted.st_uid, -1):  # only root may give a file away
        with suppress(*_NOT_POSSIBLE):
            os.chown(target, owner, wanted.st_gid)
            break
    with suppress(*_NOT_POSSIBLE):
        os.removexattr(target, _ACL)  # one that the directory handed down
    has_same_list = _copy_attribute(source, target, _ACL)
    found = target.stat()
    mode = stat.S_IMODE(wanted.st_mode) & bits
    if found.st_uid != wanted.st_uid:
        mode &= ~stat.S_ISUID
    if found.st_gid != wanted.st_gid or not has_same_list:
        # The group's bits would now apply to other people, so they get no more than everyone has.
        as_everyone = (mode & stat.S_IRWXO) << 3
        mode &= ~(stat.S_IRWXG | stat.S_ISGID) | as_everyone
    with suppress(*_NOT_POSSIBLE):  # the target then stays as private as it was made
        os.chmod(target, mode)


def _copy_user_attributes(source: Path, target: Path) -> None:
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
