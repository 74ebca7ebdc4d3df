"""planecode recover, decode and list-decode."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.algorithms.progress import part_of
from planecode.app.cli.byte_files import Interleave, ShortLast, input_chunks, layout, open_report, write_chunks
from planecode.app.cli.files import input_name, is_standard, located, read
from planecode.app.cli.options import Id, Json, Output, Url, open_encoder, output_path
from planecode.app.cli.parameters import BadParameter, Option
from planecode.app.cli.rows import (
    Binary,
    Bits,
    Input,
    holds_no_text,
    is_binary,
    read_rows,
    report_size,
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
KeepGoing = Annotated[
    bool, Option("--keep-going", help="Write a word that fails as it was received, go on, and exit with 3 at the end.")
]
Codewords = Annotated[bool, Option("--codewords", help="Write the mended words, and not their messages.")]
Report = Annotated[
    Path | None,
    Option(metavar="FILE", parser=output_path, help="Write a line of JSON there for each word that was not clean."),
]


class _Job(NamedTuple):
    """What recover and decode are to read and write."""

    source: str
    output: Path | None
    as_json: bool
    style: Style
    keep_going: bool
    codewords: bool
    report: Path | None

    @property
    def member(self) -> str:
        return "codewords" if self.codewords else "messages"

    def is_on_bytes(self, is_asked: bool) -> bool:
        if self.report and is_standard(self.report) and (self.as_json or is_standard(self.output)):
            raise BadParameter("--report needs a file's name, since standard output is taken")
        if self.report and os.path.realpath(self.report) in map(os.path.realpath, (self.source, self.output or "")):
            raise BadParameter("--report needs a file of its own: it would replace the input or the output")
        is_capture = self.keep_going or self.codewords or self.report is not None
        is_asked = is_asked or (is_capture and holds_no_text(self.source))
        return is_binary(self.source, self.output, is_asked, self.as_json, self.style)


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
    job = _Job(source, output, as_json, style, keep_going, codewords, report)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if job.is_on_bytes(binary or pad or pack or bits or short_last or interleave is not None):
            options = layout(style.byteorder, pad, pack, bits, interleave, short_last)
            return _mend_bytes(encoder, job, options, positions)
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with located({"words": (source, words)}):
            if keep_going or report:
                return _recover_each(encoder, job, words, positions)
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
    job = _Job(source, output, as_json, style, keep_going, codewords, report)
    with _with_erasures(url, id, source, erased) as (encoder, positions):
        if job.is_on_bytes(binary or pad or pack or bits or short_last or interleave is not None):
            options = layout(style.byteorder, pad, pack, bits, interleave, short_last)
            return _mend_bytes(encoder, job, options, positions, beyond=beyond)
        words = read_rows(source, shapes.read_words, encoder.n, style.spelling(encoder))
        with located({"words": (source, words)}):
            with progress_bar("decoding", 1) as progress:
                decoded = encoder.try_decode(words, positions, beyond, progress=progress)
            _write_decoded(encoder, job, _as_asked(encoder, job, decoded, words, positions))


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


def _mend_bytes(encoder: "BaseEncoder", job: _Job, options: dict[str, Any], erased: Any, **decoding: bool) -> None:
    """It decodes if it is given the options of `decoding`. What was corrected is told even if a later word fails."""
    from planecode.app.operations.decode import DECODE
    from planecode.app.operations.framing import Framing
    from planecode.app.operations.padding import EndError
    from planecode.app.operations.recover import RECOVER

    options = options | {"keep_going": job.keep_going, "codewords": job.codewords}
    form = encoder._format(DECODE if decoding else RECOVER, Framing(**options))
    mend: Callable[..., Iterable[bytes]] = encoder.decode_bytes if decoding else encoder.recover_bytes
    counts = {"messages": 0, "corrected": 0, "failed": 0} if decoding or job.keep_going else None
    faults = []

    def answers(chunks: Any, report: Any) -> Iterator[bytes]:
        try:
            yield from mend(chunks, erased, counts=counts, report=report, **options, **decoding)
        except EndError as fault:
            if not job.keep_going:
                raise
            faults.append(str(fault))

    try:
        with (
            open_report(job.report) as report,
            input_chunks(job.source, "decoding" if decoding else "recovering", form) as chunks,
        ):
            size = write_chunks(answers(chunks, report), job.output)
    except InputError as fault:
        if decoding and counts and (counts["corrected"] or counts["failed"]):
            raise InputError(f"{fault}; until then, {_corrections(counts)}") from None
        raise
    if counts and (counts["failed"] or faults):
        if job.as_json:
            report_size(size, job.output, job.as_json, **counts)
        raise InputError("; ".join([_corrections(counts) if decoding else _failures(counts), *faults, _written(job)]))
    if decoding and counts and not job.as_json:
        tell(_corrections(counts))
    report_size(size, job.output, job.as_json, **counts or {})


def _written(job: _Job) -> str:
    return f"all is written{'' if is_standard(job.output) else f' to {job.output}'}"


def _failures(counts: dict[str, int]) -> str:
    return f"{counts['failed']:,} of {_counted(counts['messages'], 'word')} failed"


def _corrections(counts: dict[str, int]) -> str:
    errors = f"{'at least ' if counts.get('uncounted') else ''}{_counted(counts['corrected'], 'error')}"
    failures = f"; {_counted(counts['failed'], 'word')} failed" if counts["failed"] else ""
    return f"corrected {errors} in {_counted(counts['messages'], 'word')}{failures}"


def _as_asked(encoder: "BaseEncoder", job: _Job, decoded: "Decoded", words: Any, erased: Any) -> "Decoded":
    """With what is to be written in the place of the messages. The report is written here."""
    import numpy as np

    from planecode.app.operations.mending import report_lines, stand_ins

    rows, ok, errors = decoded
    if job.report:
        write_chunks([report_lines(np.arange(len(ok)), ok, errors)], job.report)
    if job.codewords:
        rows = encoder.encode(rows)
    if job.keep_going and not ok.all():
        received = encoder._received(words, erased)[0].symbols
        rows[~ok] = stand_ins(received[~ok], job.codewords, encoder._message_positions)
    return decoded._replace(messages=rows)


def _recover_each(encoder: "BaseEncoder", job: _Job, words: Any, erased: Any) -> None:
    from planecode.algorithms.decoders.decoded import Decoded
    from planecode.app.operations.mending import no_errors

    received, _ = encoder._received(words, erased)
    with progress_bar("recovering", None):
        decoded = Decoded(*encoder._recover_each(received), no_errors(received))
    rows, ok, _ = _as_asked(encoder, job, decoded, words, erased)
    if not (job.keep_going or ok.all()):
        encoder.recover(words, erased)  # which says what is wrong with the word
    write_array(rows, job.member, encoder.order, job.output, job.as_json, job.style)
    if not ok.all():
        raise InputError(f"{_failures({'messages': len(ok), 'failed': int((~ok).sum())})}; {_written(job)}")


def _write_decoded(encoder: "BaseEncoder", job: _Job, decoded: "Decoded") -> None:
    """A word that failed is reported after the others are written, where the format can leave a gap."""
    from planecode.app.operations.decode import require_all

    rows, ok, errors = decoded
    output = job.output
    is_given = ok | job.keep_going
    counts = {"messages": len(ok), "corrected": int(errors.sum()), "failed": int((~ok).sum())}
    if output and not is_standard(output) and output.is_file():  # it may be the input, and the failed word's only copy
        try:
            require_all(is_given)
        except InputError as fault:
            raise InputError(f"{fault}; {output} is left as it was") from None
    if wants_json(output, job.as_json):
        written = job.style.written(rows, encoder.order)
        members = {
            job.member: [row if is_given[t] else None for t, row in enumerate(written)],
            "error_positions": [row.nonzero()[0].tolist() if ok[t] else None for t, row in enumerate(errors)],
        }
        write_json(members, output)
    elif is_given.all():
        write_array(rows, job.member, encoder.order, output, job.as_json, job.style)
        if ok.all():
            tell(_corrections(counts))
    elif ok.any() and (output is None or output.suffix.lower() in ("", ".csv", ".tsv", ".txt")):
        gaps = rows.astype(object)
        gaps[~ok] = "?"
        write_array(gaps, job.member, encoder.order, output, job.as_json, job.style)
    require_all(is_given)
    if not ok.all():
        raise InputError(f"{_corrections(counts)}; {_written(job)}")


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
