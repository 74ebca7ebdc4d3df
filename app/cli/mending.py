"""What recover and decode write: messages or mended words, stand-ins for failed ones, the report and the counts."""

import os
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from planecode.algorithms.errors import InputError
from planecode.app.cli.byte_files import input_chunks, open_report, write_chunks
from planecode.app.cli.files import is_standard
from planecode.app.cli.parameters import BadParameter
from planecode.app.cli.rows import (
    holds_no_text,
    is_binary,
    report_size,
)
from planecode.app.cli.style import Style
from planecode.app.cli.terminal import progress_bar, tell
from planecode.app.cli.writing import wants_json, write_array, write_json

if TYPE_CHECKING:
    from planecode.algorithms.decoders.decoded import Decoded
    from planecode.app.library.base import BaseEncoder


class Mending(NamedTuple):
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
        taken = map(os.path.realpath, (self.source, self.output or ""))
        if self.report and not is_standard(self.report) and os.path.realpath(self.report) in taken:
            raise BadParameter("--report needs a file of its own: it would replace the input or the output")
        if self.keep_going and _is_same_file(self.source, self.output):
            raise BadParameter("--keep-going must not replace its input, which has the only copy of a word that fails")
        is_capture = self.keep_going or self.codewords or self.report is not None
        is_asked = is_asked or (is_capture and holds_no_text(self.source))
        return is_binary(self.source, self.output, is_asked, self.as_json, self.style)


def _is_same_file(source: str, output: Path | None) -> bool:
    if output is None or is_standard(output):
        return False
    return output.is_file() and os.path.realpath(source) == os.path.realpath(output)


def mend_bytes(encoder: "BaseEncoder", job: Mending, options: dict[str, Any], erased: Any, **decoding: bool) -> None:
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


def _written(job: Mending) -> str:
    return f"all is written{'' if is_standard(job.output) else f' to {job.output}'}"


def _failures(counts: dict[str, int]) -> str:
    return f"{counts['failed']:,} of {counted(counts['messages'], 'word')} failed"


def _corrections(counts: dict[str, int]) -> str:
    errors = f"{'at least ' if counts.get('uncounted') else ''}{counted(counts['corrected'], 'error')}"
    failures = f"; {counted(counts['failed'], 'word')} failed" if counts["failed"] else ""
    return f"corrected {errors} in {counted(counts['messages'], 'word')}{failures}"


def _as_asked(encoder: "BaseEncoder", job: Mending, decoded: "Decoded", words: Any, erased: Any) -> "Decoded":
    """With what is to be written in the place of the messages. The report is written here."""
    from planecode.app.operations.mending import Findings, stand_ins

    rows, ok, _ = decoded
    if job.report:
        findings = Findings(is_reported=True)
        findings.add(decoded, 0)
        write_chunks(findings.report or (), job.report)
    if job.codewords:
        rows = encoder.encode(rows)
    if job.keep_going and not ok.all():
        received = encoder._received(words, erased)[0].symbols
        rows[~ok] = stand_ins(received[~ok], job.codewords, encoder._message_positions)
    return decoded._replace(messages=rows)


def recover_each(encoder: "BaseEncoder", job: Mending, words: Any, erased: Any) -> None:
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


def write_decoded(encoder: "BaseEncoder", job: Mending, decoded: "Decoded", words: Any, erased: Any) -> None:
    """A word that failed is reported after the others are written, where the format can leave a gap."""
    from planecode.app.operations.decode import require_all

    rows, ok, errors = _as_asked(encoder, job, decoded, words, erased)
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


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
