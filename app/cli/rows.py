"""Messages and words on their way into and out of a command, as text or as bytes."""

import io
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import is_standard, read
from planecode.app.cli.parameters import Argument, BadParameter, Option
from planecode.app.cli.style import Style
from planecode.app.cli.terminal import tell
from planecode.app.cli.writing import write_json
from planecode.app.readers.table import Spelling
from planecode.app.readers.text import GZIP, NPY, NotTextError, as_text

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


def holds_no_text(source: str) -> bool:
    """Whether the input is a file that can only be raw symbols."""
    pipe = sys.stdin.buffer if source == "-" and sys.stdin else None
    if isinstance(pipe, io.BufferedReader) and not pipe.isatty():
        start = pipe.peek()
    elif os.path.isfile(source):
        with open(source, "rb") as file:
            start = file.read(io.DEFAULT_BUFFER_SIZE)
    else:
        return False
    try:
        as_text(start, whole=False)
    except NotTextError:
        return not start.startswith((NPY, GZIP))
    return False


def report_size(size: int, output: Path | None, as_json: bool, **counts: int) -> None:
    if as_json:
        write_json({"output": str(output), "bytes": size, **counts})
    elif not is_standard(output):
        tell(f"wrote {size:,} bytes to {output}")
