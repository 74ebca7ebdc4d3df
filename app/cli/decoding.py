"""planecode recover, decode and list-decode."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.progress import part_of
from planecode.app.cli.files import input_name, is_standard, located, read
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder
from planecode.app.cli.parameters import BadParameter, Option
from planecode.app.cli.rows import (
    Binary,
    Bits,
    Input,
    input_chunks,
    is_binary,
    read_rows,
    report_size,
    write_chunks,
)
from planecode.app.cli.style import BigEndian, Hex, Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import wants_json, write_array, write_json
from planecode.app.readers import shapes
from planecode.app.readers.positions import read_positions

if TYPE_CHECKING:
    from planecode.algorithms.decoders.decoded import Decoded
    from planecode.app.library.base import BaseEncoder


Erased = Annotated[
    list[str] | None,
    Option(metavar="POSITIONS", help="Erased in every word, counted from 0: 3,17,40-47, a mask, or a file of either."),
]
Unpad = Annotated[bool, Option("--pad", help="Binary, and undo encode's --pad.")]
Unpack = Annotated[bool, Option("--pack", help="Binary, and undo encode's --pack.")]


def recover(
    id: Id,
    source: Input = "-",
    output: Output = None,
    erased: Erased = None,
    binary: Binary = False,
    pad: Unpad = False,
    pack: Unpack = False,
    bits: Bits = False,
    hexadecimal: Hex = False,
    big_endian: BigEndian = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Get messages back from words with erasures.

    In text, ?, --, NaN, null or an empty cell is an erased symbol. Wrong symbols are noticed: decode corrects them.

    \b
      planecode recover ID words.csv
      planecode recover ID photo.coded --erased 100-1099 --pad -o photo.jpg
    """
    style = Style(hexadecimal, big_endian)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if is_binary(source, output, binary or pad or pack or bits, as_json, style):
            options = {"erased": positions, "byteorder": style.byteorder, "pad": pad, "pack": pack, "bits": bits}
            size = _mend_bytes(encoder, encoder.recover_bytes, "recovering", source, output, options)
            return report_size(size, output, as_json)
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with progress_bar("recovering", None), located({"words": (source, words)}):
            messages = encoder.recover(words, positions)
        write_array(messages, "messages", encoder.order, output, as_json, style)


def decode(
    id: Id,
    source: Input = "-",
    output: Output = None,
    erased: Erased = None,
    beyond: Annotated[
        bool, Option("--beyond", help="Also accept a codeword past half the distance, which may not be the nearest.")
    ] = False,
    binary: Binary = False,
    pad: Unpad = False,
    pack: Unpack = False,
    bits: Bits = False,
    hexadecimal: Hex = False,
    big_endian: BigEndian = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """Get messages back from words with errors and erasures.

    A word is decoded when twice its errors plus its erasures are below the designed distance. Any other word makes
    the exit code 3, and is a row of ? among the messages of those that were decoded.

    \b
      planecode decode ID words.csv
      planecode decode ID photo.coded --pad -o photo.jpg
    """
    style = Style(hexadecimal, big_endian)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if is_binary(source, output, binary or pad or pack or bits, as_json, style):
            options = {"erased": positions, "byteorder": style.byteorder, "pad": pad, "pack": pack, "bits": bits}
            return _decode_bytes(encoder, source, output, as_json, options | {"beyond": beyond})
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with located({"words": (source, words)}):
            with progress_bar("decoding", 1) as progress:
                decoded = encoder.try_decode(words, positions, beyond, progress=progress)
            _write_decoded(decoded, encoder.order, output, as_json, style)


def list_decode(
    id: Id,
    radius: Annotated[int, Option(metavar="N", help="The most errors. It must be below the Johnson radius.")],
    source: Input = "-",
    output: Output = None,
    erased: Erased = None,
    hexadecimal: Hex = False,
    as_json: Json = False,
    url: Url = None,
) -> None:
    """List every message whose codeword is near a word, nearest first.

    It takes Reed–Solomon codes and curves. Several words need --json, which gives a list for each.

    \b
      planecode list-decode ID word.csv --radius 115
    """
    style = Style(hexadecimal)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        if len(words) != 1 and not wants_json(output, as_json):
            raise InputError(f"{input_name(source)} has {len(words)} words: give one, or --json for a list for each")
        lists = []
        with progress_bar("decoding", len(words)) as progress, located({"words": (source, words)}):
            for t, word in enumerate(words):
                try:
                    lists.append(encoder.list_decode(word, radius, positions, progress=part_of(progress, t, t + 1)))
                except InputError as fault:  # each word goes alone, and so is called the first
                    raise InputError(re.sub(r"^words\[0\]", f"words[{t}]", str(fault))) from None
    if wants_json(output, as_json):
        return write_json({"lists": [style.written(messages, encoder.order) for messages in lists]}, output)
    write_array(lists[0], "messages", encoder.order, output, as_json, style)
    tell(f"{_counted(len(lists[0]), 'codeword')} within {_counted(radius, 'error')}")


@contextmanager
def _with_erasures(
    url: str | None, id: str, source: str, erased: list[str] | None
) -> Iterator[tuple["BaseEncoder", Any]]:
    given = list(filter(None, erased or []))
    if [source, *given].count("-") > 1:
        raise BadParameter("only one of INPUT and --erased can read standard input")
    with open_encoder(url, id) as encoder:
        positions = {at for text in given for at in read(text, read_positions, encoder.n, flag="--erased")}
        yield encoder, sorted(positions) if given else None


def _mend_bytes(
    encoder: "BaseEncoder",
    mend: Callable[..., Iterable[bytes]],
    label: str,
    source: str,
    output: Path | None,
    options: dict[str, Any],
) -> int:
    from planecode.algorithms.notation.symbols import row_bytes

    with input_chunks(source, label, row_bytes(encoder.order, encoder.n, options["bits"]), "word") as chunks:
        return write_chunks(mend(chunks, **options), output)


def _decode_bytes(
    encoder: "BaseEncoder", source: str, output: Path | None, as_json: bool, options: dict[str, Any]
) -> None:
    """What was corrected is told even if a later word fails."""
    counts = {"messages": 0, "corrected": 0, "failed": 0}
    try:
        size = _mend_bytes(encoder, encoder.decode_bytes, "decoding", source, output, options | {"counts": counts})
    except InputError as fault:
        if counts["corrected"] or counts["failed"]:
            raise InputError(f"{fault}; until then, {_corrections(counts)}") from None
        raise
    if not as_json:
        tell(_corrections(counts))
    report_size(size, output, as_json, **counts)


def _corrections(counts: dict[str, int]) -> str:
    errors = f"{'at least ' if counts.get('uncounted') else ''}{_counted(counts['corrected'], 'error')}"
    failures = f"; {_counted(counts['failed'], 'word')} failed" if counts["failed"] else ""
    return f"corrected {errors} in {_counted(counts['messages'], 'word')}{failures}"


def _write_decoded(decoded: "Decoded", order: int, output: Path | None, as_json: bool, style: Style) -> None:
    """A word that failed is reported after the others are written, where the format can leave a gap."""
    from planecode.app.operations.decode import require_all

    messages, ok, errors = decoded
    if output and not is_standard(output) and output.is_file():  # it may be the input, and the failed word's only copy
        try:
            require_all(ok)
        except InputError as fault:
            raise InputError(f"{fault}; {output} is left as it was") from None
    if wants_json(output, as_json):
        members = {
            "messages": style.written(messages, order),
            "error_positions": [row.nonzero()[0].tolist() for row in errors],
        }
        gapped = {name: [row if ok[t] else None for t, row in enumerate(rows)] for name, rows in members.items()}
        write_json(gapped, output)
    elif ok.all():
        write_array(messages, "messages", order, output, as_json, style)
        tell(_corrections({"messages": len(ok), "corrected": int(errors.sum()), "failed": 0}))
    elif ok.any() and (output is None or output.suffix.lower() in ("", ".csv", ".tsv", ".txt")):
        gaps = messages.astype(object)
        gaps[~ok] = "?"
        write_array(gaps, "messages", order, output, as_json, style)
    require_all(ok)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
