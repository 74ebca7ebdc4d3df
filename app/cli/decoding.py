"""planecode recover, decode and list-decode."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from planecode.algorithms.errors import InputError
from planecode.algorithms.progress import part_of
from planecode.app.cli.byte_files import Interleave, ShortLast, layout
from planecode.app.cli.files import input_name, located, read
from planecode.app.cli.mending import Mending, counted, mend_bytes, recover_each, write_decoded
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder, output_path
from planecode.app.cli.parameters import BadParameter, Option
from planecode.app.cli.rows import (
    Binary,
    Bits,
    Input,
    read_rows,
)
from planecode.app.cli.style import BigEndian, Hex, Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import wants_json, write_array, write_json
from planecode.app.readers import shapes
from planecode.app.readers.positions import read_positions

if TYPE_CHECKING:
    from planecode.app.library.base import BaseEncoder


Erased = Annotated[
    list[str] | None,
    Option(metavar="POSITIONS", help="Erased in every word, counted from 0: 3,17,40-47, a mask, or a file of either."),
]
Unpad = Annotated[bool, Option("--pad", help="Binary, and undo encode's --pad.")]
Unpack = Annotated[bool, Option("--pack", help="Binary, and undo encode's --pack.")]
KeepGoing = Annotated[
    bool, Option("--keep-going", help="Write a word that fails as it was received, go on, and exit with 3 at the end.")
]
Codewords = Annotated[bool, Option("--codewords", help="Write the mended words, and not their messages.")]
Report = Annotated[
    Path | None,
    Option(metavar="FILE", parser=output_path, help="Write a line of JSON there for each word that was not clean."),
]


def recover(
    id: Id,
    source: Input = "-",
    output: Output = None,
    erased: Erased = None,
    binary: Binary = False,
    pad: Unpad = False,
    pack: Unpack = False,
    bits: Bits = False,
    interleave: Interleave = None,
    short_last: ShortLast = False,
    keep_going: KeepGoing = False,
    codewords: Codewords = False,
    report: Report = None,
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
    job = Mending(source, output, as_json, style, keep_going, codewords, report)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if job.is_on_bytes(binary or pad or pack or bits or short_last or interleave is not None):
            options = layout(style.byteorder, pad, pack, bits, interleave, short_last)
            return mend_bytes(encoder, job, options, positions)
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with located({"words": (source, words)}):
            if keep_going or report:
                return recover_each(encoder, job, words, positions)
            with progress_bar("recovering", None):
                messages = encoder.recover(words, positions)
        write_array(
            encoder.encode(messages) if codewords else messages, job.member, encoder.order, output, as_json, style
        )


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
    interleave: Interleave = None,
    short_last: ShortLast = False,
    keep_going: KeepGoing = False,
    codewords: Codewords = False,
    report: Report = None,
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
      planecode decode ccsds pass.bin --interleave 5 --keep-going --report damage.ndjson -o frames.bin
    """
    style = Style(hexadecimal, big_endian)
    job = Mending(source, output, as_json, style, keep_going, codewords, report)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if job.is_on_bytes(binary or pad or pack or bits or short_last or interleave is not None):
            options = layout(style.byteorder, pad, pack, bits, interleave, short_last)
            return mend_bytes(encoder, job, options, positions, beyond=beyond)
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with located({"words": (source, words)}):
            with progress_bar("decoding", 1) as progress:
                decoded = encoder.try_decode(words, positions, beyond, progress=progress)
            write_decoded(encoder, job, decoded, words, positions)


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
    tell(f"{counted(len(lists[0]), 'codeword')} within {counted(radius, 'error')}")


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
