"""planecode encode and recover."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, BadParameter, Option

from planecode.algorithms.errors import InputError
from planecode.app.cli.files import input_name, is_standard, located, open_input, open_output, read, size_left
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import write_array, write_json
from planecode.app.readers import shapes
from planecode.app.readers.decoding import NotTextError
from planecode.app.readers.places import read_places

if TYPE_CHECKING:
    from planecode.app.client.encoder import RemoteEncoder

Input = Annotated[str, Argument(metavar="INPUT", help="A file, - for standard input, or the numbers themselves.")]
Binary = Annotated[
    bool, Option("--binary", "-b", help="Raw little-endian symbols in and out. An INPUT named *.bin implies it.")
]
_CHUNK_BYTES = 2**20


def encode(
    id: Id,
    source: Input = "-",
    output: Output = None,
    binary: Binary = False,
    pad: Annotated[
        bool, Option("--pad", help="Binary, and fill the last message so that recover can undo it.")
    ] = False,
    pack: Annotated[
        bool, Option("--pack", help="As --pad, and spread the bits so that any file fits any field.")
    ] = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Turn messages into codewords.

    \b
      planecode encode ID messages.csv -o codewords.csv
      planecode encode ID photo.jpg --pad -o photo.coded
    """
    with open_encoder(url, id) as encoder:
        if not _is_binary(source, output, binary or pad or pack, as_json):
            messages = _read_rows(source, shapes.read_messages, encoder.k)
            with progress_bar("encoding", None), located({"messages": (source, messages)}):
                codewords = encoder.encode(messages)
            return write_array(codewords, "codewords", encoder.order, output, as_json)
        from planecode.algorithms.notation.symbols import SymbolError
        from planecode.app.files import padding

        row_bytes = None if pad or pack else encoder.k * encoder.symbol_bytes
        with _chunks(source, "encoding", row_bytes, "message", "; --pad fills the last one") as chunks:
            if pad or pack:
                chunks = padding.pad(chunks, *_layout(encoder, pack))
            try:
                size = _write(encoder.encode_bytes(chunks), output)
            except SymbolError as fault:
                raise InputError(f"{input_name(source)}: {fault}; --pack fits any file to this field") from None
        _report(size, output, as_json)


def recover(
    id: Id,
    source: Input = "-",
    output: Output = None,
    erased: Annotated[
        str | None, Option(metavar="PLACES", help="Places erased in every word, from 0: 3,17,40-47, or a file of them.")
    ] = None,
    binary: Binary = False,
    pad: Annotated[bool, Option("--pad", help="Binary, and undo encode's --pad.")] = False,
    pack: Annotated[bool, Option("--pack", help="Binary, and undo encode's --pack.")] = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Get messages back from words with erasures.

    In text, ?, null or an empty cell is an erased symbol. Wrong symbols are noticed, not corrected.

    \b
      planecode recover ID words.csv
      planecode recover ID photo.coded --erased 100-1099 --pad -o photo.jpg
    """
    if source == erased == "-":
        raise BadParameter("only one of INPUT and --erased can read standard input")
    with open_encoder(url, id) as encoder:
        places = read(erased, read_places, encoder.n, flag="--erased") if erased else None
        if not _is_binary(source, output, binary or pad or pack, as_json):
            words = _read_rows(source, shapes.read_words, encoder.n)
            with progress_bar("recovering", None), located({"words": (source, words)}):
                messages = encoder.recover(words, places)
            return write_array(messages, "messages", encoder.order, output, as_json)
        from planecode.app.files import padding

        with _chunks(source, "recovering", encoder.n * encoder.symbol_bytes, "word") as chunks:
            data = encoder.recover_bytes(chunks, places)
            size = _write(padding.unpad(data, *_layout(encoder, pack)) if pad or pack else data, output)
        _report(size, output, as_json)


def _is_binary(source: str, output: Path | None, asked: bool, as_json: bool) -> bool:
    if not asked and not source.lower().endswith(".bin"):
        return False
    if is_standard(output) and (as_json or os.isatty(1)):
        raise BadParameter("binary output needs -o FILE" + (", since --json is given" if as_json else ", or a pipe"))
    return True


def _read_rows(source: str, reader: Callable[..., Any], width: int) -> Any:
    try:
        return read(source, reader, width)
    except NotTextError as fault:
        raise InputError(f"{fault}; give --binary for raw symbols, or --pad for any file") from None


def _layout(encoder: "RemoteEncoder", pack: bool) -> tuple[int, int, int]:
    """The bytes of a message, those of a symbol, and how many bits of a file a symbol takes."""
    bits = encoder.order.bit_length() - 1 if pack else 8 * encoder.symbol_bytes
    return encoder.k * encoder.symbol_bytes, encoder.symbol_bytes, bits


@contextmanager
def _chunks(source: str, label: str, row_bytes: int | None, noun: str, hint: str = "") -> Iterator[Iterable[bytes]]:
    """The input, with a progress bar. A size that is no multiple of `row_bytes` is refused as soon as it is known."""
    from planecode.app.readers.byte_batches import not_whole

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


def _write(chunks: Iterable[bytes], output: Path | None) -> int:
    with open_output(output) as file:
        return sum(map(file.write, chunks))


def _report(size: int, output: Path | None, as_json: bool) -> None:
    if as_json:
        write_json({"output": str(output), "bytes": size})
    elif not is_standard(output):
        tell(f"wrote {size:,} bytes to {output}")
