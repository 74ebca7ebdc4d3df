"""From words with errors and erasures to messages."""

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import orjson

from planecode.algorithms.decoders.decoded import Decoded
from planecode.algorithms.errors import DecodingError
from planecode.algorithms.fields.base import Array, Field
from planecode.algorithms.notation.elements import Elements
from planecode.algorithms.progress import Progress, ignore_progress
from planecode.app.operations import examples
from planecode.app.operations.forms import Dimensions, GappedWords, Messages, WireForm
from planecode.app.operations.record import Body, BodyMember, Effort, Operation, Option, Stream, StreamEffort
from planecode.app.operations.recover import WORDS

if TYPE_CHECKING:
    from planecode.algorithms.catalogue.prepared import PreparedCode

_POSITION_BYTES = 4  # of JSON, for each position of a word; at most half of them are listed as wrong
_NOT_DECODED = (
    "not decoded: no codeword is near enough (twice the errors plus the erasures must be below the designed distance)"
)


class SomeRows(NamedTuple):
    """Rows that hold zeros where `ok` is false. JSON has null for those."""

    rows: Array
    ok: Array

    @classmethod
    def joined(cls, parts: list["SomeRows"]) -> "SomeRows":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))


def _given(data: list[Any]) -> Array:
    return np.array([entry is not None for entry in data], bool)


class _MessagesOrNull(Messages):
    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        zeros = [0] * dimensions.message_length
        return SomeRows(super().read(elements, dimensions, [row or zeros for row in data], name), _given(data))

    def write(self, field: Field, value: Any) -> bytes:
        if value.ok.all():
            return super().write(field, value.rows)
        write = super().write
        return b"[%b]" % b",".join(write(field, row) if ok else b"null" for row, ok in zip(*value, strict=True))

    def symbol_count(self, value: Any) -> int:
        return int(value.rows.size)

    def join(self, parts: list[Any]) -> Any:
        return SomeRows.joined(parts)


class _PositionsOrNull(WireForm):
    """A boolean for each position, written as the list of those that are true."""

    def read(self, elements: Elements, dimensions: Dimensions, data: Any, name: str) -> Any:
        flags = np.zeros((len(data), dimensions.length), bool)
        for row, positions in zip(flags, data, strict=True):
            row[positions or []] = True
        return SomeRows(flags, _given(data))

    def write(self, field: Field, value: Any) -> bytes:
        return orjson.dumps([np.flatnonzero(row).tolist() if ok else None for row, ok in zip(*value, strict=True)])

    def join(self, parts: list[Any]) -> Any:
        return SomeRows.joined(parts)


def _decode(
    code: "PreparedCode", words: GappedWords, beyond: bool = False, progress: Progress = ignore_progress
) -> tuple[SomeRows, SomeRows]:
    messages, ok, errors = _attempt(code, words, beyond, progress)
    return SomeRows(messages, ok), SomeRows(errors, ok)


def _attempt(
    code: "PreparedCode", words: GappedWords, beyond: bool = False, progress: Progress = ignore_progress
) -> Decoded:
    return code.decode(words.symbols, words.erased, beyond, progress)


def require_all(ok: Array) -> None:
    if not ok.all():
        raise DecodingError.at(int(ok.argmin()), _NOT_DECODED)


def _all_messages(answer: tuple[SomeRows, SomeRows]) -> Array:
    require_all(answer[0].ok)
    return answer[0].rows


def _damage(answer: tuple[SomeRows, SomeRows]) -> dict[str, int]:
    errors, ok = answer[1]
    return {"corrected": int(np.count_nonzero(errors)), "failed": len(ok) - int(np.count_nonzero(ok))}


DECODE = Operation(
    name="decode",
    summary="The message of each word whose t errors and e erasures have 2t + e below the designed distance, "
    "and where its errors are. Both are null for any other word.",
    input=Body("DamagedWords", WORDS),
    example=[examples.DAMAGED_WORD],
    example_kind="norm-trace",
    options=(Option("beyond", bool, "Also accept a codeword that is further off, and may not be the nearest", False),),
    output=Body(
        "Decodings",
        BodyMember("messages", _MessagesOrNull("RowsOrNull")),
        BodyMember("error_positions", _PositionsOrNull("PositionsOrNull"), "Rising, and without the erased ones"),
    ),
    cost=lambda timings, demand: Effort(
        demand.rows * timings.decode,
        demand.rows * demand.message_length,
        demand.rows * demand.length * _POSITION_BYTES,
        in_kernels=False,
    ),
    run=_decode,
    reports_progress=True,
    require=lambda code: code.require_decoding(),
    word_error=DecodingError,
    damage=_damage,
    stream=Stream(
        summary="Decode words in the formats of recover-stream. A line is answered with its message and its error "
        "positions. A binary word that is not decoded breaks the answer off, unless keep_going is given.",
        example=(examples.DAMAGED_WORD, {"message": examples.MENDED, "error_positions": examples.ERROR_POSITIONS}),
        cost=lambda timings: StreamEffort(timings.decode, in_kernels=False),
        on_bits=lambda code, words, erased: code.decode_packed(words, erased),
        attempt=_attempt,
        failure=_NOT_DECODED,
        symbols=_all_messages,
        line_members=("message", "error_positions"),
        takes_null=True,
        refuses_unknown_parameters=True,
    ),
)
