"""Messages and words on their way into and out of a command, as text or as bytes."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, BinaryIO

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import input_name, is_standard, open_input, open_output, read, size_left
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.style import Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import write_json
from planecode.app.readers.table import Spelling
from planecode.app.readers.text import NotTextError

Input = Annotated[str, Argument(metavar="INPUT", help="A file, - for standard input, or the numbers themselves.")]
Bits = Annotated[
    bool, Option("--bits", help="Binary, over GF(2^m): a symbol takes m bits, and each row is filled up to bytes.")
]
Binary = Annotated[bool, Option("--binary", "-b", help="Raw symbols in and out. An INPUT named *.bin implies it.")]


def is_binary(source: str, output: Path | None, asked: bool, as_json: bool, style: Style) -> bool:
    if not asked and not source.lower().endswith(".bin"):
        if style.is_big_endian and (output is None or output.suffix.lower() != ".bin"):
            raise BadParameter("--big-endian is about bytes: give --binary too")
        return False
    if style.is_hexadecimal:
        raise BadParameter("--hex is about text, but the input is binary")
    if is_standard(output) and (as_json or os.isatty(1)):
        raise BadParameter("binary output needs -o FILE" + (", since --json is given" if as_json else ", or a pipe"))
    return True


def read_rows(source: str, reader: Callable[..., Any], width: int, spelling: Spelling) -> Any:
    try:
        return read(source, reader, width, spelling=spelling)
    except NotTextError as fault:
        raise InputError(f"{fault}; give --binary for raw symbols, or --pad for any file") from None


@contextmanager
def input_chunks(source: str, label: str, row_bytes: int | None, noun: str, hint: str = "") -> Iterator[Any]:
    """The input as a file, with a progress bar. A size that is no multiple of `row_bytes` is refused once known."""
    from planecode.app.library.byte_sources import not_whole

    def check(size: int | None) -> None:
        if size and row_bytes and size % row_bytes:
            raise InputError(f"{input_name(source)}: {not_whole(size, row_bytes, noun)}{hint}")

    with open_input(source) as file:
        check(total := size_left(file))
        with progress_bar(label, total, in_bytes=True) as progress:
            yield _WatchedFile(file, progress, check)


class _WatchedFile:
    """The encoder asks it for a batch at a time, which then needs no copy."""

    def __init__(self, file: BinaryIO, progress: Callable[[float], None], at_end: Callable[[int], None]) -> None:
        self._file = file
        self._progress = progress
        self._at_end = at_end
        self._done = 0

    def read(self, size: int) -> bytes:
        chunk = self._file.read(size)
        self._done += len(chunk)
        (self._progress if chunk else self._at_end)(self._done)
        return chunk


def write_chunks(chunks: Iterable[bytes], output: Path | None) -> int:
    with open_output(output) as file:
        return sum(map(file.write, chunks))


def report_size(size: int, output: Path | None, as_json: bool, **counts: int) -> None:
    if as_json:
        write_json({"output": str(output), "bytes": size, **counts})
    elif not is_standard(output):
        tell(f"wrote {size:,} bytes to {output}")
