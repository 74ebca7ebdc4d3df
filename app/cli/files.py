"""Where a command's input comes from and where its output goes."""

import errno
import os
import re
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from planecode.algorithms.errors import InputError, LimitError
from planecode.app.cli.terminal import tell
from planecode.app.files.whole_file import whole_file
from planecode.app.readers.table import DECIMAL, Located
from planecode.app.readers.text import GZIP, NPY, as_text, unpacked

T = TypeVar("T")

_LOOKS_LIKE_A_PATH = re.compile(r"[/\\]|\.[A-Za-z]\w*$|^[A-Za-z_][\w-]{2,}$")
_LOOKS_LIKE_DATA = re.compile(
    r"(?:[xyzXYatw\d\s()*^+=/-]|alpha|omega)*|\s*[\[$].*|.*=.*[\]})];\s*"
    r"|.*(?:\n|\^|\\(?:cdot|times|alpha|omega|left)\b).*",
    re.DOTALL,
)
_HEXADECIMAL_DIGITS = re.compile(r"[0-9a-fA-F_]+")
_START_BYTES = 2**16


def read(source: str, reader: Callable[..., T], *arguments: Any, flag: str = "the text given", **options: Any) -> T:
    """`source` is a file, - for standard input, or the data itself, which errors call `flag`."""
    is_file = _is_file(source, options.get("spelling", DECIMAL).is_hexadecimal)
    name = input_name(source) if is_file else flag
    try:
        data = _content(source) if is_file else os.fsencode(source)
        return reader(data, lambda note: tell(f"{name}: {note}"), *arguments, **options)
    except (InputError, LimitError) as fault:
        raise type(fault)(f"{name}: {fault}") from None


@contextmanager
def located(inputs: dict[str, tuple[str, Any]]) -> Iterator[None]:
    """Adds the file and the line to an error that names an entry, such as messages[7].

    `inputs` has each member's source, and what was read from that.
    """
    try:
        yield
    except InputError as fault:
        place = re.match(r"(\w+)\[(\d+)\]", str(fault))
        source, entries = inputs.get(place[1] if place else "", ("", None))
        if place and isinstance(entries, Located) and (source == "-" or os.path.exists(source)):
            raise InputError(f"{input_name(source)}: line {entries.line_of(int(place[2]))}: {fault}") from None
        raise


def _is_file(source: str, is_hexadecimal: bool) -> bool:
    """A name that no file has still counts, so that a misspelt one is called missing and not refused as data."""
    if source == "-" or os.path.exists(source):
        return True
    if is_hexadecimal and _HEXADECIMAL_DIGITS.fullmatch(source):
        return False
    return bool(_LOOKS_LIKE_A_PATH.search(source)) and not _LOOKS_LIKE_DATA.fullmatch(source)


def _content(source: str) -> bytes:
    with open_input(source) as file:
        start = file.read(_START_BYTES)
        if len(start) == _START_BYTES:  # else a terminal would wait for a second Ctrl-D
            if not start.startswith((NPY, GZIP)):
                as_text(start, whole=False)  # a large binary file is refused before it fills the memory
            start += file.read()
    if not start.startswith(GZIP):
        return start
    from planecode.app.runtime.settings import Settings  # pydantic would slow down every other input

    limit = os.environ.get("PLANECODE_MAX_BODY_BYTES", "")
    return unpacked(start, int(limit) if limit.isdecimal() else Settings.model_fields["max_body_bytes"].default)


def input_name(source: str) -> str:
    return "standard input" if source == "-" else source


@contextmanager
def open_input(source: str) -> Iterator[BinaryIO]:
    if source != "-":
        with open(source, "rb") as file:
            yield file
        return
    if sys.stdin is None:
        raise OSError(errno.EBADF, "it is closed", "standard input")
    if sys.stdin.isatty():
        tell("reading standard input; end it with Ctrl-D")
    yield sys.stdin.buffer


def size_left(file: BinaryIO) -> int | None:
    """None for a pipe, whose size shows only at its end."""
    status = os.fstat(file.fileno())
    return status.st_size - file.tell() if stat.S_ISREG(status.st_mode) else None


def is_standard(path: Path | None) -> bool:
    """/dev/stdout may lead to a file that the shell has opened, which must not be replaced."""
    return path is None or str(path) in ("-", "/dev/stdout")


@contextmanager
def open_output(path: Path | None) -> Iterator[BinaryIO]:
    try:
        if path is None or is_standard(path):
            if sys.stdout is None:
                raise OSError(errno.EBADF, "it is closed")
            # Under PYTHONUNBUFFERED, sys.stdout.buffer may take only a part of what it is given.
            with open(sys.stdout.fileno(), "wb", closefd=False) as file:
                yield file
        elif str(path) == "/dev/stderr" and sys.stderr:  # it too may lead to a file of the shell's
            with open(sys.stderr.fileno(), "wb", closefd=False) as file:
                yield file
        else:
            with exiting_on_signals(), whole_file(path) as file:
                yield file
    except OSError as fault:
        if fault.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EBADF):
            fault.filename = "standard output" if is_standard(path) else str(path)
        raise


@contextmanager
def exiting_on_signals() -> Iterator[None]:
    with _exit_on("SIGTERM"), _exit_on("SIGHUP"):
        yield


@contextmanager
def _exit_on(name: str) -> Iterator[None]:
    """Left to itself, the signal would end the process with the unfinished file still there."""
    if (number := getattr(signal, name, None)) is None:  # Windows has no SIGHUP
        yield
        return
    previous = signal.getsignal(number)
    if previous != signal.SIG_IGN:  # as under nohup
        signal.signal(number, lambda *_: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(number, previous)
