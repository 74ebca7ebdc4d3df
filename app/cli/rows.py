"""Messages and words on their way into and out of a command, as text or as bytes."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import input_name, is_standard, open_input, open_output, read, size_left
from planecode.app.cli.style import Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import write_json
from planecode.app.readers.table import Spelling
from planecode.app.readers.text import NotTextError

if TYPE_CHECKING:
    pass

Input = Annotated[str, Argument(metavar="INPUT", help="A file, - for standard input, or the numbers themselves.")]
Bits = Annotated[
    bool, Option("--bits", help="Binary, over GF(2^m): a symbol takes m bits, and each row is filled up to bytes.")
]
Binary = Annotated[bool, Option("--binary", "-b", help="Raw symbols in and out. An INPUT named *.bin implies it.")]
_CHUNK_BYTES = 2**20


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
def input_chunks(
    source: str, label: str, row_bytes: int | None, noun: str, hint: str = ""
) -> Iterator[Iterable[bytes]]:
    """The input, with a progress bar. A size that is no multiple of `row_bytes` is refused as soon as it is known."""
    from planecode.app.library.byte_sources import not_whole

    def check(size: int | None) -> None:
        if size and row_bytes and size % row_bytes:
            raise InputError(f"{input_name(source)}: {not_whole(size, row_bytes, noun)}{hint}")

    def counted(chunks: Iterable[bytes], progress: Callable[[float], None]) -> Iterator[bytes]:
        done = 0
        for chunk in chunks:
            yield chunk
            done += len(chunk)
            progress(done)
        check(done)

    with open_input(source) as file:
        check(total := size_left(file))
        with progress_bar(label, total, in_bytes=True) as progress:
            yield counted(iter(partial(file.read, _CHUNK_BYTES), b""), progress)


def write_chunks(chunks: Iterable[bytes], output: Path | None) -> int:
    with open_output(output) as file:
        return sum(map(file.write, chunks))


def report_size(size: int, output: Path | None, as_json: bool, **counts: int) -> None:
    if as_json:
        write_json({"output": str(output), "bytes": size, **counts})
    elif not is_standard(output):
        tell(f"wrote {size:,} bytes to {output}")
