"""encode, recover and decode on bytes: the flags of their framing, and the way from file to file."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import input_name, open_input, open_output, size_left
from planecode.app.cli.parameters import Option
from planecode.app.cli.terminal import progress_bar

if TYPE_CHECKING:
    from planecode.app.operations.binary_format import BinaryFormat

Interleave = Annotated[
    int | None, Option(metavar="I", help="Binary, in frames of I rows: symbol i of row j stands at i·I + j.")
]
ShortLast = Annotated[
    bool, Option("--short-last", help="Binary, and the last message may be shorter, as reedsolo writes it.")
]


def layout(
    byteorder: str, pad: bool, pack: bool, bits: bool, interleave: int | None, short_last: bool
) -> dict[str, Any]:
    """The flags as keywords of the `…_bytes` methods."""
    depth = 1 if interleave is None else interleave
    return {
        "byteorder": byteorder,
        "pad": pad,
        "pack": pack,
        "bits": bits,
        "interleave": depth,
        "short_last": short_last,
    }


@contextmanager
def input_chunks(source: str, label: str, form: "BinaryFormat", hint: str = "") -> Iterator[Any]:
    """The input as a file, with a progress bar. A size that does not fit is refused once it is known."""

    def check(size: int | None) -> None:
        if not size or form.pads_input or form.framing.keep_going:
            return
        try:
            form.check_size(size)
        except InputError as fault:
            raise InputError(f"{input_name(source)}: {fault}{hint}") from None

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


@contextmanager
def open_report(path: Path | None) -> Iterator[BinaryIO | None]:
    """A report is kept even if a word then ends the command, since it names that word."""
    ending = None
    with open_output(path) if path else nullcontext() as file:
        try:
            yield file
        except InputError as fault:
            if fault.word is None:
                raise
            ending = fault
    if ending:
        raise ending
