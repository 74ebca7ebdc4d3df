"""Where a command's input comes from and where its output goes."""

import os
import re
import signal
import stat
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from planecode.algorithms.errors import InputError
from planecode.app.cli.terminal import tell
from planecode.app.whole_file import whole_file

T = TypeVar("T")

_LOOKS_LIKE_A_PATH = re.compile(r"[/\\]|\.[A-Za-z]\w*$|^(?![xy\d]+$)[A-Za-z_][\w-]{2,}$")


def read(source: str, reader: Callable[..., T], *arguments: Any) -> T:
    """`source` is a file, - for standard input, or the data itself."""
    if source == "-" or os.path.exists(source) or (_LOOKS_LIKE_A_PATH.search(source) and "\n" not in source):
        with open_input(source) as file:
            name, data = input_name(source), file.read()
    else:
        name, data = "the text given", os.fsencode(source)
    try:
        return reader(data, lambda note: tell(f"{name}: {note}"), *arguments)
    except InputError as fault:
        raise type(fault)(f"{name}: {fault}") from None


def input_name(source: str) -> str:
    return "standard input" if source == "-" else source


@contextmanager
def open_input(source: str) -> Iterator[BinaryIO]:
    if source != "-":
        with open(source, "rb") as file:
            yield file
        return
    if sys.stdin.isatty():
        tell("reading standard input; end it with Ctrl-D")
    yield sys.stdin.buffer


def size_left(file: BinaryIO) -> int | None:
    """None for a pipe, whose size shows only at its end."""
    status = os.fstat(file.fileno())
    return status.st_size - file.tell() if stat.S_ISREG(status.st_mode) else None


def is_standard(path: Path | None) -> bool:
    return path is None or str(path) == "-"


@contextmanager
def open_output(path: Path | None) -> Iterator[BinaryIO]:
    if path is None or is_standard(path):
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    # Left to itself, SIGTERM would end the process with the unfinished file still there.
    previous = signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    try:
        with whole_file(path) as file:
            yield file
    finally:
        signal.signal(signal.SIGTERM, previous)
